"""Our own speed, acceleration and jerk, with a model to stand in for what is not measured."""

import math
from collections import deque

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.time import nanoseconds

CORRECTION_TIME = 0.5
"""How quickly the measured speed corrects the modelled acceleration, in s."""


class OwnMotion:
    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self._delay_ns = nanoseconds(config.actuator_delay)
        self._pending: deque[tuple[int, float]] = deque()
        self._driveline_input = self._driveline = self._disturbance = 0.0
        self._previous = math.nan
        self.speed = self.acceleration = self.jerk = 0.0
        self.heard = self.measured = False
        """Whether `speed` is measured. If not, it is reckoned from the last one that was."""

    def commanded(self, command: float, now: int) -> None:
        self._pending.append((now + self._delay_ns, command))

    def update(self, inputs: Inputs, now: int, dt: float) -> None:
        timeout = self._config.speed_input.timeout
        speed = inputs.speed.get(now, timeout)
        acceleration = inputs.acceleration.get(now, timeout)
        while self._pending and self._pending[0][0] < now:
            self._driveline_input = self._pending.popleft()[1]
        self._driveline = approach(self._driveline, self._driveline_input, self._config.tau, dt)

        was_measured, self.measured = self.measured, not math.isnan(speed)
        self.heard = self.heard or self.measured
        if math.isnan(acceleration):
            # Differencing the speed would be noisy, and filtering that would add lag to the loop.
            # The driveline model has neither fault; the speed only corrects it for slope and drag.
            if self.measured and was_measured and dt > 0.0:
                unexplained = (speed - self.speed) / dt - self._driveline
                self._disturbance = approach(self._disturbance, unexplained, CORRECTION_TIME, dt)
            acceleration = self._driveline + (self._disturbance if self.measured else 0.0)
        self.speed = speed if self.measured else max(0.0, self.speed + acceleration * dt)
        if dt > 0.0:
            self.jerk = 0.0 if math.isnan(self._previous) else (acceleration - self._previous) / dt
            self._previous = acceleration
        self.acceleration = acceleration
