"""Our own motion, with a model to stand in for what is not measured."""

import math
from bisect import bisect_right
from collections import deque

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.driver import Disturbance
from secure_fusion_ros.cacc.inputs.checks import ImuCheck, OdometryCheck, Witness
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import approach, clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.driveline import Driveline
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION

CORRECTION_TIME, QUICK_TIME = 0.5, 0.1
"""How quickly the measured speed corrects the modelled acceleration, in s; and after a surprise."""
SURPRISE = 1.0
"""In m/s²: a follower tolerates so much between what we command and what we do."""


class OwnMotion:
    def __init__(self, config: CaccConfig, shadow: bool = False) -> None:
        """In `shadow`, the acceleration is what our commands would give, and nothing is learnt."""
        self._config, self._shadow = config, shadow
        self.driveline = Driveline(config.tau, config.actuator_delay)
        self.odometry, self.imu = OdometryCheck(config), ImuCheck()
        self.speed = self.acceleration = self.jerk = self.odometer = 0.0
        self.heard = self.measured = False
        """Whether `speed` is measured. If not, it is reckoned from the last one that was."""
        self._disturbance = Disturbance()
        self._correction = self._quick = 0.0
        self._has_imu, self._doubted_for, self._was_doubted = False, math.inf, False
        self._previous = math.nan
        self._log: deque[tuple[int, float, float]] = deque()
        """Time, odometer and speed of the recent steps."""

    @property
    def disturbance(self) -> float:
        """What the road adds to our commands, in m/s²."""
        return self._disturbance.value

    @property
    def driver_acts(self) -> bool:
        return self._disturbance.driver_acts

    @property
    def is_surprised(self) -> bool:
        """Whether the vehicle does something else than our commands and the road explain."""
        return self.driver_acts or abs(self._quick - self.disturbance) > SURPRISE

    @property
    def real_acceleration(self) -> float:
        """`acceleration`, or a noisier one while that lags behind."""
        if self._has_imu or not self.is_surprised or self._is_held(self.speed):
            return self.acceleration
        return clamp(self.driveline.acceleration + self._quick, -MAX_ACCELERATION, MAX_ACCELERATION)

    @property
    def stands(self) -> bool:
        return self.speed < self._config.rest_speed

    def motion_at(self, time: int) -> tuple[float, float]:
        """The odometer and the speed at a recent instant."""
        index = bisect_right(self._log, (time, math.inf))
        then, odometer, speed = self._log[max(index - 1, 0)]
        final = speed
        if 0 < index < len(self._log):
            after, _, next_speed = self._log[index]
            final += (next_speed - speed) * (time - then) / (after - then)
        return odometer + (speed + final) / 2 * (time - then) / SECOND, final

    def take_over(self) -> None:
        """What someone else made the vehicle do is in the driveline, and no lasting error."""
        self.driveline.restart(self.acceleration)
        self._correction = self._quick = 0.0

    def prepare_to_brake(self, dt: float) -> None:
        self._disturbance.prepare_to_brake(dt)

    def hear_v2v(self, contradicts: bool, dt: float) -> None:
        """Whether the predecessor's speed does not fit ours and the gap. The IMU counts first."""
        doubted = not self._has_imu and (contradicts or self.imu.failed)
        is_new = doubted and not self._was_doubted
        self._doubted_for = 0.0 if is_new else self._doubted_for + dt if doubted else math.inf
        self._was_doubted = doubted

    def update(self, inputs: Inputs, driving: bool, now: int, dt: float) -> None:
        """`driving`: whether the vehicle is meant to follow our commands."""
        config, timeout = self._config, self._config.speed_input.timeout
        speed = inputs.speed.get(now, timeout)
        acceleration = inputs.acceleration.get(now, timeout)
        modelled = self.driveline.advance(now, dt)
        if config.supervisor and not self._shadow:
            reverses = inputs.stack is not None and (inputs.stack.speed or 0.0) < 0.0
            speed = self._checked_speed(speed, inputs.speed.age(now), driving and not reverses, dt)

        was_measured, self.measured = self.measured, not math.isnan(speed)
        # An older speed is mostly our own forecast, and learning from that would run away.
        is_news = was_measured and inputs.speed.age(now) < CORRECTION_TIME
        if self.measured and is_news and dt > 0.0 and not self._shadow:
            self._learn(speed, acceleration, modelled, dt)
        if not (driving and self.measured):
            self._disturbance = Disturbance()
        if config.supervisor:
            acceleration = self.imu.checked(acceleration)
        self._has_imu = not math.isnan(acceleration)
        if not self._has_imu:
            acceleration = self._modelled_acceleration()

        speed = speed if self.measured else max(0.0, self.speed + acceleration * dt)
        self.odometer += (self.speed + speed) / 2 * dt if self.heard else 0.0
        self.speed, self.heard = speed, self.heard or self.measured
        if self.heard:
            self._log.append((now, self.odometer, speed))
        while len(self._log) > 1 and self._log[1][0] < now - 2 * config.gap_timeout * SECOND:
            self._log.popleft()
        if dt > 0.0:
            self.jerk = 0.0 if math.isnan(self._previous) else (acceleration - self._previous) / dt
            self._previous = acceleration
        self.acceleration = acceleration

    def _checked_speed(self, speed: float, age: float, driving: bool, dt: float) -> float:
        """The speed by now, or NaN if it is not believed."""
        if speed > self._config.rest_speed:
            speed = max(speed + self.acceleration * age, 0.0)
        if not driving:
            self.odometry = OdometryCheck(self._config)
            return speed
        check, commanded = self.odometry, self.driveline.acceleration
        witness, was_sound = Witness(self._has_imu, self._doubted_for), not check.fault
        speed = check.checked(speed, commanded, commanded + self._correction, witness, dt)
        if was_sound and check.fault:
            self.speed = max(self.speed, check.usual_speed)
        return speed

    def _is_held(self, speed: float) -> bool:
        config = self._config
        return config.supervisor and speed < config.rest_speed and self.driveline.acceleration < 0.0

    def _learn(self, speed: float, acceleration: float, modelled: float, dt: float) -> None:
        change = speed - self.speed
        if not math.isnan(acceleration):
            self.imu.compare(acceleration, change, dt)
        if self._is_held(speed):
            return  # Brakes at rest show nothing of the road.
        unexplained = (change - modelled) / dt
        self._correction = approach(self._correction, unexplained, CORRECTION_TIME, dt)
        self._quick = approach(self._quick, unexplained, QUICK_TIME, dt)
        self._disturbance.learn(unexplained, self._correction, self.driveline.acceleration, dt)

    def _modelled_acceleration(self) -> float:
        """Differencing the speed would be noisy, and filtering that would add lag to the loop."""
        if self._is_held(self.speed):
            return 0.0
        return self.driveline.acceleration + (self._correction if self.measured else 0.0)
