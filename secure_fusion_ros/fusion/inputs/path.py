"""Where we are about to drive: the arc that our speed and yaw rate describe."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput
from secure_fusion_ros.safety.kinematics import MAX_SPEED

Metres = TypeVar("Metres", float, np.ndarray)

SMOOTHING = 0.1
"""In s. The yaw rate also holds every small correction of the steering."""
LEAST_SPEED = 1.0
"""Below this many m/s, a yaw rate says little of the path."""
MAX_CURVATURE = 0.2
"""Of a car, in 1/m."""
NEAR = (5.5, 0.25)
"""Objects matter within so many m of our arc or of straight ahead, plus this share of their gap."""


class OwnPath:
    """All sensors share this, and nothing else. It is straight without fresh odometry."""

    def __init__(self, odometry: OdometryInput, sensors: Sequence[SensorConfig] = ()) -> None:
        size = min((sensor.size for sensor in sensors), default=1.0)
        self._least_speed, self._max_curvature = LEAST_SPEED * size, MAX_CURVATURE / size
        self.is_configured = bool(odometry.topic)
        self.timeout_ns = odometry.timeout * SECOND
        self._curvature = self._speed = 0.0
        self._time = NEVER

    def add(self, ego: EgoMotion, now: int) -> None:
        if not abs(ego.speed) <= MAX_SPEED:
            return
        yaw_rate = ego.yaw_rate if math.isfinite(ego.yaw_rate) and ego.speed >= 0.0 else 0.0
        measured = self.possible(yaw_rate, ego.speed) / max(ego.speed, self._least_speed)
        kept = math.exp((self._time - now) / SECOND / SMOOTHING) if self.is_fresh(now) else 0.0
        self._curvature = measured + kept * (self._curvature - measured)
        self._speed, self._time = ego.speed, now

    def possible(self, yaw_rate: float, speed: float) -> float:
        """The yaw rate, or as much of it as a vehicle of our size can have."""
        most = self._max_curvature * max(abs(speed), self._least_speed)
        return clamp(yaw_rate, -most, most)

    def is_fresh(self, now: int) -> bool:
        return 0 <= now - self._time <= self.timeout_ns

    def curvature(self, now: int) -> float:
        """In 1/m, positive to the left."""
        return self._curvature if self.is_fresh(now) else 0.0

    def curvature_for(self, yaw_rate: float) -> float:
        """What this yaw rate makes of our path at the present speed."""
        return yaw_rate / max(self._speed, self._least_speed) if self._speed >= 0.0 else 0.0

    def speed(self, now: int) -> float:
        return self._speed if self.is_fresh(now) else 0.0


def beside(x: Metres, y: Metres, curvature: float) -> Metres:
    """How far to the left of the arc a point lies. It is exact on the arc, and close near it."""
    return y - curvature / 2 * (x * x + y * y) if curvature else y


def on_arc(x: float, curvature: float) -> float:
    """About how far to the left the arc lies at `x`, or at its radius if that is less."""
    reach = x / max(abs(curvature) * x, 1.0)
    return curvature / 2 * reach * reach


def is_near(x: float, y: float, curvature: float, radius: float = 0.0) -> bool:
    """Whether an object can be in our way, or soon come into it."""
    reach = NEAR[0] + NEAR[1] * x + radius
    return abs(y) <= reach or abs(beside(x, y, curvature)) <= reach
