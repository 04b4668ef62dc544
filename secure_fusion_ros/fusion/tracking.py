"""The `tracking` method: the gap cannot jump, so what was known a moment ago still counts."""

import math
from collections.abc import Sequence

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.intervals import Interval, clipped
from secure_fusion_ros.fusion.subset import tightest_run

MAX_ACCELERATION = 12.0
"""Of the gap, in m/s²: how fast an ageing relative speed loses its worth."""
MAX_JERK = 50.0
"""Of the gap, in m/s³: limits the error of integrating between two relative speeds."""
MAX_RATE = 1000.0
DISTRUST_NS = 3 * SECOND
"""How long the relative speed goes unused after the readings contradicted it."""


class Tracker:
    """Carries an interval that holds the gap, and a smoothed estimate within it."""

    def __init__(self, config: FusionConfig) -> None:
        self.config = config
        self._stamps = StampJudge()
        self._rate, self._rate_time = math.nan, NEVER
        self._distrust_until = NEVER
        self.forget()

    def forget(self) -> None:
        """Drop the track, as when the target is lost."""
        self.interval: Interval | None = None
        self._time = self._vouched_at = NEVER
        self._last_rate: tuple[float, float] | None = None
        self._smoothed, self._variance = math.nan, math.inf
        self._estimate = math.nan

    def add_rate(self, rate: float, stamp: int, now: int) -> None:
        if abs(rate) <= MAX_RATE:
            self._rate, self._rate_time = rate, self._stamps.time_of(stamp, now)

    def distrusts_rate(self, time: int) -> bool:
        return time < self._distrust_until

    def narrow(self, time: int, pieces: list[Interval]) -> list[Interval]:
        """Those of `pieces`, the gaps that a quorum vouches for, which the track allows too.

        If it allows none, a car has cut in or the relative speed is false. The two look alike,
        and have one cure: start again from the readings, and distrust that speed for a while.
        The track goes on meanwhile, unused, to see whether the speed has become right.
        """
        used_rate = self._carry(time)
        kept = clipped(pieces, self.interval) if self.interval else pieces
        if not kept:
            kept, self._variance = pieces, math.inf
            if used_rate:
                self._distrust_until = time + DISTRUST_NS
        self.interval, self._vouched_at = (kept[0][0], kept[-1][1]), time
        return pieces if self.distrusts_rate(time) else kept

    def estimate(self, hull: Interval, agreeing: Sequence[float], widest: float) -> float:
        """The gap, given the hull of what `narrow` returned and the readings that touch it.

        The midpoint is best while noise fills its bounds and keeps the hull narrow. Loose bounds
        leave it wide, and the smoothed readings then take over. `widest` is the largest bound.
        """
        low, high = hull
        estimate = middle = (low + high) / 2
        if self.distrusts_rate(self._time):
            self._variance = math.inf
        else:
            size = min(self.config.quorum, len(agreeing))
            self._smooth(tightest_run(sorted(agreeing), size).estimate, widest**2 / 9)
            self._smoothed = clamp(self._smoothed, low, high)
            width = high - low
            estimate += (self._smoothed - middle) * width**2 / (width**2 + widest**2 / 2)
            # Stay within one bound of every gap that is still possible, as the midpoint does.
            freedom = abs(widest - width / 2)
            estimate = clamp(estimate, middle - freedom, middle + freedom)
        self._estimate = estimate
        return estimate

    def bridge(self, time: int) -> float:
        """The carried estimate while no quorum speaks; NaN once that has lasted too long."""
        if self.interval is None or time - self._vouched_at > self.config.bridge_time * SECOND:
            self.forget()
        elif self.distrusts_rate(time):
            self._time, self._variance = time, math.inf
            self.interval = (-math.inf, math.inf)
        else:
            self._carry(time)
        return self._estimate

    def _carry(self, time: int) -> bool:
        """Move the track to `time`. Says whether the relative speed was there to do it."""
        config = self.config
        age = abs(time - self._rate_time) / SECOND
        before, after = self._last_rate, None
        if age <= config.range_rate.timeout:
            after = self._rate, config.range_rate.noise_bound + MAX_ACCELERATION * age
        dt = (time - self._time) / SECOND
        self._time, self._last_rate = time, after
        if self.interval is None:
            return False
        if before and after:
            shift = (before[0] + after[0]) / 2 * dt
            growth = (before[1] + after[1]) / 2 * abs(dt) + MAX_JERK * abs(dt) ** 3 / 12
        else:
            shift, growth = 0.0, config.max_range_rate * abs(dt)
        self.interval = (self.interval[0] + shift - growth, self.interval[1] + shift + growth)
        self._smoothed += shift
        self._estimate += shift
        self._variance += growth**2 / 3
        return bool(before and after)

    def _smooth(self, measured: float, variance: float) -> None:
        """One step of a scalar Kalman filter."""
        if self._variance == math.inf:
            self._smoothed, self._variance = measured, variance
        else:
            gain = self._variance / (self._variance + variance)
            self._smoothed += gain * (measured - self._smoothed)
            self._variance *= 1 - gain
