"""An interval that holds the gap, carried forward by a measured relative speed.

That speed may be false, so it is used only for as long as the readings bear it out.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.readings import MAX_RATE
from secure_fusion_ros.safety.intervals import Interval

MAX_JERK = 50.0
"""Of the gap, in m/s³: limits the error of integrating between two relative speeds."""
DISTRUST_NS = 3 * SECOND
"""How long a contradiction is remembered."""


class Rate(NamedTuple):
    value: float
    bound: float


class RateTrack:
    def __init__(self, config: FusionConfig) -> None:
        self._config, self._stamps = config, StampJudge()
        self._measured, self._measured_at = math.nan, NEVER
        self._time = self._contradicted_at = self._distrust_until = NEVER
        self.confirmations = 0
        """How often the readings have agreed with it since they last did not."""
        self.rate: Rate | None = None
        """At the instant that the track was last carried to."""
        self.interval: Interval | None = None

    def add(self, rate: float, stamp: int, now: int) -> int | None:
        """Gives the time of the measurement, if it can be trusted."""
        if not abs(rate) <= MAX_RATE:
            return None
        self._measured, self._measured_at = rate, self._stamps.time_of(stamp, now)
        is_fresh = now - self._measured_at <= self._config.range_rate.timeout * SECOND
        return min(self._measured_at, now) if is_fresh and self.is_trusted(now) else None

    def is_trusted(self, time: int) -> bool:
        return time >= self._distrust_until

    @property
    def is_in_use(self) -> bool:
        return self.rate is not None and self.is_trusted(self._time)

    def carry(self, time: int) -> None:
        source, age = self._config.range_rate, abs(time - self._measured_at) / SECOND
        before, dt = self.rate, (time - self._time) / SECOND
        self._time, self.rate = time, None
        if age <= source.timeout:
            ageing = self._config.max_range_acceleration * age
            self.rate = Rate(self._measured, source.noise_bound + ageing)
        if self.interval and before and self.rate:
            shift = (before.value + self.rate.value) / 2 * dt
            growth = (before.bound + self.rate.bound) / 2 * abs(dt) + MAX_JERK * abs(dt) ** 3 / 12
            self.interval = (self.interval[0] + shift - growth, self.interval[1] + shift + growth)
        else:
            self.interval = None

    def begin(self, interval: Interval) -> None:
        if self._contradicted_at == NEVER:
            self._contradicted_at = self._time  # A new source has yet to prove itself.
        self.confirmations = self.confirmations + 1 if self.interval else 0
        self.interval = interval

    def contradict(self) -> None:
        """Once, this may be a cut-in. Twice in a short time, it is a false speed."""
        if self._time < self._contradicted_at + DISTRUST_NS:
            self._distrust_until = self._time + DISTRUST_NS
        self._contradicted_at = self._time
