"""How well one sender fits one object."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.senders.heard import Sender
from secure_fusion_ros.cacc.senders.own_place import Axes
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION

SMOOTHING = 1.0
"""In s. The differences are means over about so long."""
SPEED_ERROR = 0.2
"""Of an object's mean speed, in m/s."""
SPEED_LAG = 0.3
"""In s. An object's estimated speed trails by about so much."""


class Rear(NamedTuple):
    """The middle of a vehicle's rear in our axes, as our sensors or its own messages have it."""

    point: complex
    errors: complex
    """Standard deviations: ahead + i aside, in m."""
    speed: float
    speed_error: float


def rear_of(sender: Sender, axes: Axes, config: CaccConfig, now: int) -> Rear:
    """A delay that no stamp shows is taken to be anything up to `v2v.max_delay`."""
    beacon, v2v = sender.beacon, config.v2v
    age = (now - sender.time) / SECOND + v2v.max_delay / 2
    acceleration = 0.0 if math.isnan(beacon.acceleration) else beacon.acceleration
    acceleration = clamp(acceleration, -MAX_ACCELERATION, MAX_ACCELERATION)
    speed = max(beacon.speed + acceleration * age, 0.0)
    driven = (beacon.speed + speed) / 2 * age
    point = axes.point(beacon.place) + axes.bearing(beacon.heading) * (driven - beacon.length)
    errors = complex(math.hypot(sender.error, speed * v2v.max_delay / 2), sender.error)
    lag = abs(acceleration) * (SPEED_LAG + v2v.max_delay / 2)
    return Rear(point, errors, speed, math.hypot(v2v.scale_tolerance * speed / 3, lag))


class Fit:
    """The sender's place and speed less the object's, and the variances of those differences."""

    def __init__(self) -> None:
        self.age = 0.0
        self.point = 0j
        self.ahead_variance = self.aside_variance = 0.0
        self._speed = self._speed_variance = 0.0

    def update(self, told: Rear, seen: Rear, dt: float) -> None:
        self.age += dt
        share = dt / min(self.age, SMOOTHING) if dt < min(self.age, SMOOTHING) else 1.0
        self.point += share * (told.point - seen.point - self.point)
        self.ahead_variance = told.errors.real**2 + seen.errors.real**2
        self.aside_variance = told.errors.imag**2 + seen.errors.imag**2
        self._speed += share * (told.speed - seen.speed - self._speed)
        variance = told.speed_error**2 + seen.speed_error**2
        self._speed_variance += share * (variance - self._speed_variance)

    @property
    def speed_likelihood(self) -> float:
        """A density, for each m/s."""
        variance = self._speed_variance
        return math.exp(-(self._speed**2) / (2 * variance)) / math.sqrt(math.tau * variance)
