"""Checks of our own odometry and IMU against each other, and against what we command."""

import math

from secure_fusion_ros.cacc.kinematics import REST_SPEED
from secure_fusion_ros.cacc.law import approach

BACKWARDS_SPEED, BACKWARDS_TIME = 1.0, 0.2
"""We never drive backwards, and our brakes keep us from rolling at this many m/s for so many s."""
STUCK_TIME = 3.0
"""Full acceleration for this many s moves any car."""
IMU_TIME, IMU_TOLERANCE, IMU_SHARE = 1.0, 0.5, 0.15
"""Over this many s, IMU and odometry agree within so many m/s², plus a share of the value."""


class OdometryCheck:
    def __init__(self) -> None:
        self.fault = ""
        """Why the odometry is no longer believed. It stays until the controller is disabled."""
        self._backwards_for = self._stuck_for = 0.0

    def checked(self, speed: float, full_ahead: bool, dt: float) -> float:
        """The speed, or NaN if it cannot be true."""
        backwards = speed < -BACKWARDS_SPEED
        self._backwards_for = self._backwards_for + dt if backwards else 0.0
        self._stuck_for = self._stuck_for + dt if full_ahead and speed < REST_SPEED else 0.0
        if self._backwards_for > BACKWARDS_TIME:
            self.fault = "the odometry says that we drive backwards; check its sign"
        elif self._stuck_for > STUCK_TIME:
            self.fault = "the odometry shows no motion at full acceleration"
        return math.nan if backwards or self.fault else speed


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
