"""Checks of our own odometry and IMU against each other, and against what we command."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.numbers import approach

BACKWARDS_SPEED, BACKWARDS_TIME = 1.0, 0.2
"""Our brakes keep a car from rolling backwards at this many m/s for so many s."""
STUCK_TIME = 2.0
"""Full acceleration for this many s moves any car that nobody holds."""
FADE_SPEED, FADE_TIME = 2.0, 3.0
"""No hill takes so many m/s off a car's mean speed of the last so many s, while it pulls."""
IMU_TIME, IMU_TOLERANCE, IMU_SHARE = 1.0, 0.5, 0.15
"""Over this many s, IMU and odometry agree within so many m/s², plus a share of the value."""


class Witness(NamedTuple):
    """What others say of the odometry."""

    has_imu: bool
    """Whether an IMU agrees with it."""
    doubted_for: float
    """Since the IMU, or else the predecessor's speed, began to contradict it, in s."""


class OdometryCheck:
    """A speed that stays or falls while we pull may be a driver's brake, so it takes a witness."""

    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self.fault = ""
        """Why the odometry is no longer believed. It stays until the controller is disabled."""
        self.pauses = False
        """Whether to brake away the speed that we have by now, if the odometry is dead."""
        self.usual_speed = math.nan
        self._backwards_for = self._stuck_for = self._hidden_speed = 0.0

    def checked(
        self, speed: float, commanded: float, measured: float, witness: Witness, dt: float
    ) -> float:
        """The speed, or NaN if it cannot be true. The others are two accelerations."""
        if self.fault or math.isnan(speed):
            return math.nan
        config = self._config
        backwards = speed < -BACKWARDS_SPEED * config.size
        self._backwards_for = self._backwards_for + dt if backwards else 0.0
        stands = speed < config.rest_speed
        self._stuck_for = self._stuck_for + dt if stands and commanded > 0.0 else 0.0
        usual = speed if math.isnan(self.usual_speed) else self.usual_speed
        self.usual_speed = approach(usual, speed, FADE_TIME, dt)
        pulls = commanded > config.limits.acceleration / 2
        fades = usual - speed > FADE_SPEED * config.size and measured < 0.0 and pulls
        if self._backwards_for > BACKWARDS_TIME:
            self.fault = "the odometry says that we drive backwards; check its sign"
        elif fades and witness.doubted_for < 2 * FADE_TIME:
            self.fault = "the odometry slows down while we pull, and the IMU or V2V contradicts it"
        elif self._stuck_for > max(STUCK_TIME, witness.doubted_for):
            self.fault = "the odometry shows no motion while we pull, and the IMU or V2V does"
        self._limit_hidden_speed(stands and not witness.has_imu, commanded, dt)
        return math.nan if backwards or self.fault else speed

    def _limit_hidden_speed(self, may_hide: bool, commanded: float, dt: float) -> None:
        """A vehicle that takes a speed cannot run away, as we ask for little more than it shows."""
        may_hide = may_hide and not self._config.command_output.is_speed_only
        self._hidden_speed = max(self._hidden_speed + commanded * dt, 0.0) if may_hide else 0.0
        most = 0.0 if self.pauses else STUCK_TIME * self._config.limits.acceleration
        self.pauses = self._hidden_speed > most


class ImuCheck:
    def __init__(self) -> None:
        self.failed = False
        """It stays so until the node is restarted."""
        self.bias = 0.0
        self._size = 0.0

    def compare(self, acceleration: float, speed_change: float, dt: float) -> None:
        self.bias = approach(self.bias, acceleration - speed_change / dt, IMU_TIME, dt)
        self._size = approach(self._size, abs(acceleration), IMU_TIME, dt)
        self.failed = self.failed or abs(self.bias) > IMU_TOLERANCE + IMU_SHARE * self._size

    def checked(self, acceleration: float) -> float:
        """The acceleration less its bias, or NaN once the IMU has failed."""
        return math.nan if self.failed else acceleration - self.bias
