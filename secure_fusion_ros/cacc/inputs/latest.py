"""The newest value of one input, and its age."""

import math

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND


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
