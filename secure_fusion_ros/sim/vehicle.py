"""A vehicle's motion along the road."""

import dataclasses
import math
import random
from collections import deque
from dataclasses import dataclass

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.parameters.groups import Group, parameter

COMMAND_TIMEOUT, FALLBACK_DECELERATION = 0.5, 3.0
"""Like a drive-by-wire system, a vehicle brakes (m/s²) when its commands stop coming (s)."""
GRAVITY = 9.81
CREEP_SPEED = 2.0
"""Idle creep fades linearly to nothing at this speed, in m/s."""


@dataclass(frozen=True)
class VehicleModel(Group):
    tau: float = parameter(0.1, "Lag of the driveline.", "s", above=0, maximum=10)
    actuator_delay: float = parameter(0.0, "Dead time before it.", "s", minimum=0, maximum=2)
    max_acceleration: float | None = parameter(None, "Unset: no limit.", "m/s²", above=0)
    max_deceleration: float | None = parameter(None, "Unset: no limit.", "m/s²", above=0)
    length: float = parameter(4.5, "Bumper to bumper.", "m", above=0, maximum=100)
    can_reverse: bool = parameter(False, "True: linear as in the paper, so braking reverses it.")
    grade: float = parameter(
        0.0, "Rise over run, positive uphill. An unbraked car rolls.", minimum=-0.5, maximum=0.5
    )
    idle_creep: float = parameter(
        0.0, "Forward push at rest, which fades out by 2 m/s.", "m/s²", minimum=0, maximum=5
    )
    brake_factor: float = parameter(1.0, "Delivered over commanded braking.", above=0, maximum=5)
    max_jerk: float | None = parameter(None, "Of drive and brakes. Unset: any.", "m/s³", above=0)
    odometry_scale: float = parameter(1.0, "Measured over true speed.", minimum=-10, maximum=10)
    odometry_noise: float = parameter(
        0.0, "Bound of uniform noise on the measured speed.", "m/s", minimum=0, maximum=10
    )
    imu_scale: float = parameter(
        1.0, "Measured over true acceleration. -1: mounted backwards.", minimum=-10, maximum=10
    )
    imu_bias: float = parameter(
        0.0, "Added to the measured acceleration.", "m/s²", minimum=-20, maximum=20
    )
    imu_gravity: bool = parameter(False, "True: the IMU also measures gravity along the slope.")
    width: float = parameter(1.8, "Among other cars.", "m", above=0, maximum=10)
    yaw_rate_bias: float = parameter(
        0.0, "Added to the measured yaw rate.", "rad/s", minimum=-1, maximum=1
    )
    yaw_rate_noise: float = parameter(
        0.0, "Bound of uniform noise on it.", "rad/s", minimum=0, maximum=1
    )

    @property
    def slope_deceleration(self) -> float:
        """g·sin(slope), in m/s²."""
        return GRAVITY * self.grade / math.hypot(1.0, self.grade)

    def undisturbed(self) -> "VehicleModel":
        """The same vehicle on a level road, delivering what is commanded."""
        return dataclasses.replace(self, grade=0.0, idle_creep=0.0, brake_factor=1.0, max_jerk=None)


class Vehicle:
    """The paper's model behind a delay and limits, stepped exactly for a held command.

    With grade, creep, a brake factor or a jerk limit, each step uses its mean forces instead.
    """

    def __init__(self, model: VehicleModel, position: float, speed: float, dt: float) -> None:
        self.model = model
        self.position = position
        """Of the rear bumper."""
        self.speed = speed
        self.acceleration = self._driveline = 0.0
        self.command = self._silent_for = 0.0
        self._dt = dt
        self._disturbed = model != model.undisturbed()
        self._decay = math.exp(-dt / model.tau)
        self._least = -(model.max_deceleration or math.inf)
        self._most = model.max_acceleration or math.inf
        steps, self._fraction = divmod(round(model.actuator_delay / dt, 9), 1.0)
        self._pipe = deque([0.0] * (int(steps) + 2), maxlen=int(steps) + 2)

    def step(self, command: float | None) -> None:
        """Move on by one step. `None`: no command came."""
        dt, pipe = self._dt, self._pipe
        if command is None:
            self._silent_for += dt
            command = (
                self.command if self._silent_for <= COMMAND_TIMEOUT else -FALLBACK_DECELERATION
            )
        else:
            self._silent_for = 0.0
        self.command = command
        pipe.append(clamp(command, self._least, self._most))
        applied = pipe[1] + self._fraction * (pipe[0] - pipe[1])
        if self._disturbed:
            self._move_disturbed(applied)
        else:
            self._move_exactly(applied)

    def measured_speed(self, rng: random.Random) -> float:
        noise = self.model.odometry_noise * rng.uniform(-1.0, 1.0)
        return self.model.odometry_scale * self.speed + noise

    def measured_acceleration(self) -> float:
        model = self.model
        gravity = model.slope_deceleration if model.imu_gravity else 0.0
        return model.imu_scale * (self.acceleration + gravity) + model.imu_bias

    def _move_exactly(self, applied: float) -> None:
        dt, tau = self._dt, self.model.tau
        transient = self._driveline - applied
        settled = tau * (1.0 - self._decay)
        speed = self.speed + applied * dt + transient * settled
        self.acceleration = self._driveline = applied + transient * self._decay
        if speed < 0.0 and not self.model.can_reverse:
            self.position += self.speed**2 / (self.speed - speed) * dt / 2
            self.speed = self.acceleration = 0.0
        else:
            travel = (self.speed + applied * dt / 2) * dt + transient * tau * (dt - settled)
            if travel > 0.0 or self.model.can_reverse:
                self.position += travel
            self.speed = speed

    def _move_disturbed(self, applied: float) -> None:
        dt, before = self._dt, self._driveline
        most = (self.model.max_jerk or math.inf) * dt
        self._driveline += clamp((applied - before) * (1.0 - self._decay), -most, most)
        effort = (before + self._driveline) / 2
        acceleration = self._net_acceleration(effort)
        speed = self.speed + acceleration * dt
        if speed * self.speed < 0.0:  # It comes to rest, and the forces at rest take over.
            stopping_time = -self.speed / acceleration
            self.position += self.speed * stopping_time / 2
            self.speed, dt = 0.0, dt - stopping_time
            speed = self._net_acceleration(effort) * dt
        self.position += (self.speed + speed) / 2 * dt
        self.speed = speed
        self.acceleration = self._net_acceleration(self._driveline)

    def _net_acceleration(self, effort: float) -> float:
        """A negative `effort` is friction: it opposes motion, and holds at rest up to its size."""
        model = self.model
        creep = model.idle_creep * clamp(1.0 - self.speed / CREEP_SPEED, 0.0, 1.0)
        push = max(effort, 0.0) + creep - model.slope_deceleration
        brake = max(-effort, 0.0) * model.brake_factor
        if model.can_reverse:
            return push - brake
        if self.speed == 0.0:
            return push - clamp(push, -brake, brake)
        return push - math.copysign(brake, self.speed)
