"""A vehicle's motion along the road."""

import math
from collections import deque
from dataclasses import dataclass

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.parameters.groups import Group, parameter

COMMAND_TIMEOUT, FALLBACK_DECELERATION = 0.5, 3.0
"""Like a drive-by-wire system, a vehicle brakes (m/s²) when its commands stop coming (s)."""


@dataclass(frozen=True)
class VehicleModel(Group):
    tau: float = parameter(0.1, "Lag of the driveline.", "s", above=0, maximum=10)
    actuator_delay: float = parameter(0.0, "Dead time before it.", "s", minimum=0, maximum=2)
    max_acceleration: float | None = parameter(None, "Unset: no limit.", "m/s²", above=0)
    max_deceleration: float | None = parameter(None, "Unset: no limit.", "m/s²", above=0)
    length: float = parameter(4.5, "Bumper to bumper.", "m", above=0, maximum=100)
    can_reverse: bool = parameter(False, "True: linear as in the paper, so braking reverses it.")


class Vehicle:
    """The paper's model behind a delay and limits, stepped exactly for a held command."""

    def __init__(self, model: VehicleModel, position: float, speed: float, dt: float) -> None:
        self.model = model
        self.position = position
        """Of the rear bumper."""
        self.speed = speed
        self.acceleration = self._driveline = 0.0
        self.command = self._silent_for = 0.0
        self._dt = dt
        self._decay = math.exp(-dt / model.tau)
        self._least = -(model.max_deceleration or math.inf)
        self._most = model.max_acceleration or math.inf
        steps, self._fraction = divmod(round(model.actuator_delay / dt, 9), 1.0)
        self._pipe = deque([0.0] * (int(steps) + 2), maxlen=int(steps) + 2)

    def step(self, command: float | None) -> None:
        """Move on by one step. `None`: no command came."""
        dt, tau, pipe = self._dt, self.model.tau, self._pipe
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
