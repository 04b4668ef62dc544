"""The controller's inputs."""

import math
from collections import deque
from collections.abc import Hashable
from enum import IntEnum
from typing import NamedTuple

from secure_fusion_ros.bounds.round import MAX_GAP, Round, Sight
from secure_fusion_ros.cacc.inputs.latest import Latest
from secure_fusion_ros.cacc.inputs.pairing import KEPT, Topic, paired
from secure_fusion_ros.cacc.senders.heard import Heard
from secure_fusion_ros.cacc.senders.own_place import OwnPlace
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.kinematics import MAX_SPEED
from secure_fusion_ros.safety.vote import Piece, Reach

MAX_ACCELERATION = MAX_YAW_RATE = 100.0


class Signal(IntEnum):
    """What vehicles tell their followers."""

    COMMAND = 0
    ACCELERATION = 1
    SPEED = 2


class V2VMessage(NamedTuple):
    signal: Signal
    stamp_ns: int
    value: float


class Inputs:
    def __init__(self) -> None:
        self.objects = Latest(MAX_GAP, infinite=True)
        """The gap of the last whole round that `set_round` took."""
        self.gap, self.lower, self.upper = Topic(), Topic(), Topic()
        self.widest = Topic()
        """These four count while no whole rounds come."""
        self.round = Round(NEVER, math.nan)
        self.new_rounds: list[Round] = []
        """Those of this step, in the order of their arrival. The last one so far is `round`."""
        self._whole: deque[Round] = deque(maxlen=KEPT)
        self._bounds_are_proven = True
        self.speed = Latest(MAX_SPEED)
        self.acceleration = Latest(MAX_ACCELERATION)
        self.yaw_rate = Latest(MAX_YAW_RATE)
        self.relative_speed = Latest(MAX_SPEED)
        """From an on-board sensor."""
        self.v2v = (Latest(MAX_ACCELERATION), Latest(MAX_ACCELERATION), Latest(MAX_SPEED))
        """By `Signal`. They are of one sender, whom someone else has chosen."""
        self.v2v_sender: Hashable | None = None
        """Its id, if it has one."""
        self.heard, self.place = Heard(), OwnPlace()
        """On a shared channel: all senders, and where we are ourselves."""
        self.stack: StackCommand | None = None
        self.stack_arrival = NEVER

    def set_round(self, fused: Round, now: int) -> None:
        """Take a round of the fusion, such as `SecureFusion.round`."""
        self.objects.set(fused.gap, fused.time_ns, now)
        self._bounds_are_proven = fused.bounds_are_proven
        self._whole.append(fused._replace(time_ns=self.objects.time, gap=self.objects.value))

    def collect_rounds(self, now: int, timeout: float) -> None:
        """Call this once in each step."""
        if self._whole or now - self.objects.arrival <= timeout * SECOND:
            rounds = list(self._whole)
            self._whole.clear()
            self.gap.recent.clear()
        else:
            rounds = paired(self.gap, self.lower, self.upper, self.widest, now, timeout)
            if not self._bounds_are_proven:  # They serve the law, but not the kernel.
                rounds = [r._replace(pieces=(), bounds=(r.lower, r.upper)) for r in rounds]
        self.new_rounds = [_checked(each) for each in rounds]
        self.round = self.new_rounds[-1] if rounds else self.round

    def age(self, now: int) -> float:
        """Of the newest round, in s."""
        return (now - self.round.time_ns) / SECOND

    def fused_gap(self, now: int, timeout: float) -> float:
        """NaN if it is older than `timeout` seconds."""
        return self.round.gap if now - self.round.time_ns <= timeout * SECOND else math.nan

    def set_stack(self, command: StackCommand, now: int) -> None:
        """Take the stack's own command. One that is not finite counts as silence."""
        if command.is_valid:
            self.stack, self.stack_arrival = command, now

    def named(self) -> dict[str, Latest]:
        inputs = {name: value for name, value in vars(self).items() if isinstance(value, Latest)}
        return inputs | {f"v2v_{signal.name.lower()}": self.v2v[signal] for signal in Signal}


def _checked(fused: Round) -> Round:
    """Without what no fusion could have said. An upper bound that is missing stays NaN."""
    pieces = tuple(sorted(piece._replace(low=max(piece.low, 0.0)) for piece in fused.pieces))
    sight = fused.sight
    if sight and not (0.0 <= sight.width <= MAX_GAP and 0.0 <= sight.age <= MAX_GAP):
        sight = Sight(math.nan)
    elif sight and not sight.rate_width >= 0.0:
        sight = Sight(sight.width, sight.age)
    objects = tuple(
        each
        for each in fused.objects
        if abs(each.gap) <= MAX_GAP
        and not (abs(each.rate) > MAX_SPEED or abs(each.acceleration) > MAX_ACCELERATION)
    )
    if not (all(map(_is_possible, pieces)) and 0.0 <= fused.blind_zone <= MAX_GAP):
        pieces = ()
    bounds, reach = fused.bounds, fused.reach
    if bounds is None and pieces and sight:  # A lie can make a known object look so much nearer.
        reach = Reach(pieces[0].high + sight.width)
    if bounds and not _is_possible(Piece(*bounds)):
        bounds = (math.nan, math.nan)
    return fused._replace(pieces=pieces, sight=sight, objects=objects, bounds=bounds, reach=reach)


def _is_possible(piece: Piece) -> bool:
    low, high, least_rate, most_rate = piece
    return low >= 0.0 and not low > high and least_rate <= most_rate
