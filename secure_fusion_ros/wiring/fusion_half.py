"""The half of a vehicle that `fusion_node` runs: readings in, rounds out."""

from collections import deque
from typing import Any, Protocol

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.inputs.pairing import KEPT
from secure_fusion_ros.common.time import NEVER
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.wiring.values import as_number, as_stamp, as_time


class Fusion(Protocol):
    """`SecureFusion`, or a rival to compare it with."""

    config: FusionConfig
    round: Round
    path: OwnPath

    def add(self, reading: Any, now: int) -> None: ...

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None: ...

    def add_own_speed(self, speed: float, now: int, yaw_rate: float = ...) -> None: ...

    def poll(self, now: int) -> Fused | None: ...


class FusionHalf:
    def __init__(self, fusion: Fusion) -> None:
        self.fusion = fusion
        self.fused: Fused | None = None
        """The newest result."""
        self._rounds: deque[Round] = deque(maxlen=KEPT)
        self._now, self._has_news = NEVER, False

    def add(self, sent: Sent, now: int) -> None:
        """As `SecureFusion.add` takes it."""
        self.fusion.add(sent, self._move_to(now))
        self._has_news = True

    def add_odometry(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        self.fusion.add_own_speed(as_number(speed), self._move_to(now), as_number(yaw_rate))

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        now = self._move_to(now)
        if self.fusion.config.range_rate.topic:
            self.fusion.add_range_rate(as_number(rate), as_stamp(stamp_ns), now)

    def poll(self, now: int) -> Fused | None:
        """Gives the result, if a round has ended."""
        return self.publish(self.fusion.poll(self._move_to(now)))

    def publish(self, fused: Fused | None) -> Fused | None:
        """Hand on what `fusion` has just given, for a caller that ends its rounds itself."""
        self._has_news = False
        if fused:
            self.fused = fused
            self._rounds.append(self.fusion.round)
        return fused

    def take_rounds(self) -> list[Round]:
        """Those that have ended since the last call."""
        rounds = list(self._rounds)
        self._rounds.clear()
        return rounds

    def _move_to(self, now: int) -> int:
        """What has come so far is fused as of its arrival, whenever the next `poll` is."""
        now = as_time(now)
        if now < self._now:
            self.fused, self._has_news = None, False
            self._rounds.clear()
        elif now > self._now and self._has_news:
            self.publish(self.fusion.poll(self._now))
        self._now = now
        return now
