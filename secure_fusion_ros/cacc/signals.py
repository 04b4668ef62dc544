"""The controller's inputs: the newest value of each, and its age."""

import math
from enum import IntEnum
from typing import NamedTuple

from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND

MAX_GAP = 1e6
MAX_SPEED = 200.0
MAX_ACCELERATION = 100.0


class Signal(IntEnum):
    """What vehicles tell their followers."""

    COMMAND = 0
    ACCELERATION = 1
    SPEED = 2


class V2VMessage(NamedTuple):
    signal: Signal
    stamp_ns: int
    value: float


class Latest:
    """One input. A value that no vehicle could have is kept as NaN."""

    def __init__(self, limit: float, infinite: bool = False) -> None:
        self._limit, self._infinite = limit, infinite
        self.stamps = StampJudge()
        self.value = math.nan
        self.time = self.arrival = NEVER

    def set(self, value: float, stamp_ns: int, now: int) -> None:
        if not (-self._limit <= value <= self._limit or (self._infinite and math.isinf(value))):
            value = math.nan
        self.value, self.time = value, self.stamps.time_of(stamp_ns, now)
        self.arrival = now

    def get(self, now: int, timeout: float) -> float:
        """The value, or NaN if it is older than `timeout` seconds."""
        return self.value if now - self.time <= timeout * SECOND else math.nan

    def lateness(self, now: int, timeout: float) -> float | None:
        """How old, in s, the messages are if they keep coming but are stale when they arrive."""
        lag = (self.arrival - self.time) / SECOND
        return lag if lag > timeout and now - self.arrival <= SECOND else None

    def age(self, now: int) -> float:
        return (now - self.time) / SECOND


class Inputs:
    def __init__(self) -> None:
        self.gap = Latest(MAX_GAP, infinite=True)
        self.lower = Latest(MAX_GAP, infinite=True)
        self.upper = Latest(MAX_GAP, infinite=True)
        self.widest = Latest(MAX_GAP, infinite=True)
        """How wide lying sensors could make the bounds. NaN without a quorum."""
        self.speed = Latest(MAX_SPEED)
        self.acceleration = Latest(MAX_ACCELERATION)
        self.relative_speed = Latest(MAX_SPEED)
        """From an on-board sensor."""
        self.v2v = (Latest(MAX_ACCELERATION), Latest(MAX_ACCELERATION), Latest(MAX_SPEED))
        """By `Signal`."""
        self.stack: StackCommand | None = None
        self.stack_arrival = NEVER

    def bounds(self) -> tuple[float, float] | None:
        """The fusion's bounds of the newest gap, if both have come."""
        low, high = self.lower.value, self.upper.value
        if self.lower.time == self.upper.time == self.gap.time and max(low, 0.0) <= high:
            return max(low, 0.0), high
        return None

    def has_lower_bound(self) -> bool:
        return self.lower.time == self.gap.time and self.lower.value < math.inf

    def set_stack(self, command: StackCommand, now: int) -> None:
        """Take the stack's own command. One that is not finite counts as silence."""
        if command.is_valid:
            self.stack, self.stack_arrival = command, now

    def named(self) -> dict[str, Latest]:
        inputs = {name: value for name, value in vars(self).items() if isinstance(value, Latest)}
        return inputs | {f"v2v_{signal.name.lower()}": self.v2v[signal] for signal in Signal}
