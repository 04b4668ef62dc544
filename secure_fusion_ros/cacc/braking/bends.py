"""The speed for bends: for the one that we are in, and for the one that the car ahead shows."""

import math

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.braking.caps import FIRM
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.numbers import approach
from secure_fusion_ros.common.time import NEVER, SECOND

SMOOTHING = 0.3
"""In s. Steering and sensors both jitter."""
CRAWL, WANDER = 1.0, 0.5
"""Below so many m/s, a car's turning shows no bend. It wanders by so many m in its lane."""


class Bends:
    def __init__(self) -> None:
        self._curvature = 0.0
        self._id, self._time = 0, NEVER
        self._aside = self._drift = 0.0
        """Of the car ahead, smoothed: to our left, and how fast that changes."""
        self._ahead = (0.0, 0.0)
        """The curvature of its bend, and how far away that begins."""

    def watch(
        self, config: CaccConfig, fused: Round | None, speed: float, yaw_rate: float, dt: float
    ) -> None:
        """A bend that begins d before the car puts it d² κ / 2 aside, and turns it by d κ."""
        crawl, yaw_rate = CRAWL * config.size, 0.0 if math.isnan(yaw_rate) else yaw_rate
        self._curvature = approach(self._curvature, yaw_rate / max(speed, crawl), SMOOTHING, dt)
        lead = fused and fused.lead
        if not (fused and lead and math.isfinite(lead.aside) and speed + lead.rate > crawl):
            self._id, self._ahead = 0, (0.0, 0.0)
            return
        elapsed = (fused.time_ns - self._time) / SECOND
        if lead.id != self._id or elapsed < 0.0:
            self._id, self._aside, self._drift = lead.id, lead.aside, 0.0
        elif elapsed:
            step = approach(0.0, lead.aside - self._aside, SMOOTHING, elapsed)
            self._aside += step
            self._drift = approach(self._drift, step / elapsed, SMOOTHING, elapsed)
        self._time = fused.time_ns
        heading = abs(self._drift + self._curvature * speed * lead.gap) / (speed + lead.rate)
        # The drift is smoothed twice, so both are taken as they were that long ago.
        aside = abs(self._aside - self._drift * SMOOTHING) + WANDER * config.size
        start = lead.gap - 2 * SMOOTHING * speed - 2 * aside / heading if heading else math.inf
        self._ahead = heading**2 / (2 * aside), max(start, 0.0)

    def acceleration(self, config: CaccConfig, speed: float) -> float:
        """The most that keeps within `limits.lateral_acceleration`."""
        lateral, braking = config.limits.lateral_acceleration, FIRM * config.limits.deceleration
        squares = [
            lateral / abs(curvature) + braking * distance
            for curvature, distance in [(self._curvature, 0.0), self._ahead]
            if lateral and curvature
        ]
        allowed = math.sqrt(min(squares, default=math.inf))
        return max((allowed - speed) / config.speed_time, -braking)
