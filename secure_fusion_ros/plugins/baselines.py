"""What one might use in place of a secure fusion. They know no more than any plugin does."""

import math

from secure_fusion_ros.bounds.kalman import Kalman, even_variance
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.plugins.interface import Estimate, FusionMethod, Inputs, Measurement

USUAL_GAP = 30.0
"""In m. Sensors are compared by their noise at this gap."""


class SingleSensor(FusionMethod):
    """Believes the most accurate sensor."""

    name = "single"

    def fuse(self, inputs: Inputs) -> float | None:
        best = min(inputs.deviations, key=lambda name: inputs.deviations[name](USUAL_GAP))
        gaps = [each.gap for each in inputs.new if each.sensor == best]
        return gaps[-1] if gaps else None


class GatedKalman(FusionMethod):
    """A constant-velocity Kalman filter that rejects readings by their Mahalanobis distance.

    It is given what would help it most: each sensor's true standard deviation, the same relative
    speed as `tracking`, a start from the median, and a restart when all sensors stay rejected.
    """

    name = "kalman"
    RESTART_AFTER = 0.5
    """In s."""

    def __init__(self, gate: float, acceleration_noise: float) -> None:
        self._gate, self._acceleration_noise = gate, acceleration_noise
        self._time = self._accepted_at = NEVER
        self._filter = Kalman(math.nan, math.nan, 0.0, 0.0)
        self._rejected: set[str] = set()

    def fuse(self, inputs: Inputs) -> Estimate:
        now, distances = inputs.now, [each for each in inputs.new if math.isfinite(each.gap)]
        if now - self._accepted_at <= self.RESTART_AFTER * SECOND:
            dt = (now - self._time) / SECOND
            self._filter.predict(dt, self._acceleration_noise**2 * dt)
        elif distances:
            gap = sorted(each.gap for each in distances)[len(distances) // 2]
            widest = max(deviation(gap) for deviation in inputs.deviations.values())
            self._filter = Kalman(gap, widest**2, 0.0, 100.0)
        elif any(each.gap == math.inf for each in inputs.latest):
            self._rejected.clear()
            return Estimate(math.inf)
        else:
            return Estimate(math.nan, accused=self._rejected)
        self._time = now
        if not math.isnan(inputs.range_rate):
            self._filter.correct_rate(inputs.range_rate, even_variance(inputs.range_rate_bound))
        for each in distances:
            self._correct(each, inputs)
        return Estimate(self._filter.value, accused=self._rejected)

    def _correct(self, measured: Measurement, inputs: Inputs) -> None:
        state, age = self._filter, (inputs.now - measured.stamp_ns) / SECOND
        carried = measured.gap + (state.rate * age if 0 <= age < 1 else 0.0)
        variance = inputs.deviations[measured.sensor](max(state.value, 0.0)) ** 2
        if (carried - state.value) ** 2 > self._gate**2 * (state.variance + variance):
            self._rejected.add(measured.sensor)
        else:
            self._rejected.discard(measured.sensor)
            state.correct(carried, variance)
            self._accepted_at = inputs.now
