"""Rounds of the fusion, put together again from its four single topics."""

import math
from collections import deque

from secure_fusion_ros.bounds.round import MAX_GAP, Round, Sight
from secure_fusion_ros.cacc.inputs.latest import Latest
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.vote import Piece

PATIENCE_NS = SECOND // 10
"""How long a gap waits for bounds that are still on their way."""
KEPT = 32


class Topic(Latest):
    """It also keeps its last few messages."""

    def __init__(self) -> None:
        super().__init__(MAX_GAP, infinite=True)
        self.recent: deque[tuple[int, float, int]] = deque(maxlen=KEPT)
        """Time, value and arrival."""

    def set(self, value: float, stamp_ns: int, now: int) -> None:
        super().set(value, stamp_ns, now)
        self.recent.append((self.time, self.value, now))

    def at(self, time: int) -> float | None:
        return next((value for then, value, _ in reversed(self.recent) if then == time), None)


def paired(
    gap: Topic, lower: Topic, upper: Topic, widest: Topic, now: int, timeout: float
) -> list[Round]:
    """Takes the gaps that need wait no longer. A topic is silent after `timeout` seconds.

    A gap whose bounds do not come is passed on without them, unless a later one has its own.
    """
    speaking = [topic for topic in (lower, upper) if now - topic.arrival <= timeout * SECOND]
    sight = Sight(widest.value) if now - widest.arrival <= timeout * SECOND else None
    rounds: list[Round] = []
    waiting: list[tuple[int, float, int]] = []
    for time, value, arrival in gap.recent:
        if all(topic.at(time) is not None for topic in speaking):
            waiting = [earlier for earlier in waiting if earlier[0] > time]
        elif now - arrival < PATIENCE_NS:
            waiting.append((time, value, arrival))
            continue
        low, high = lower.at(time), upper.at(time)
        pieces = () if low is None else (Piece(low, math.nan if high is None else high),)
        rounds.append(Round(time, value, pieces, sight))
    gap.recent = deque(waiting, maxlen=KEPT)
    return rounds
