"""The controller as `cacc_node` and the simulator both run it."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.kinematics import REST_SPEED
from secure_fusion_ros.cacc.law import approach, demand, spacing_error
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.cacc.stack.speed_command import SpeedCommand
from secure_fusion_ros.cacc.supervisor import Supervisor
from secure_fusion_ros.common.time import SECOND

MAX_STEP = 0.5
"""A longer pause between two steps counts as this many seconds."""


class Command(NamedTuple):
    mode: Mode
    reason: str
    acceleration: float
    """Desired, in m/s², and always finite. In `standby` it must not be applied."""
    speed: float
    """The speed that it leads to, for stacks that take a speed. Never negative."""
    v2v: tuple[float, float, float] | None
    """What to tell the follower, by `Signal`; `None` while our own speed is unknown."""
    v2v_mismatch: bool


class CaccController:
    """Set the `inputs` as they arrive, and call `step` at the configured rate.

    `safety: proven` waits for the fusion's first bounds, unless the caller `expects_bounds`.
    In `shadow` the vehicle does not follow the commands: each is what the controller would do,
    had it just been given the vehicle as it is.
    """

    def __init__(
        self, config: CaccConfig, expects_bounds: bool = False, shadow: bool = False
    ) -> None:
        self.config, self._expects_bounds, self._shadow = config, expects_bounds, shadow
        self.enabled = config.enabled
        self._restart()

    def reconfigure(self, config: CaccConfig) -> None:
        """Take over new values of the parameters that are `changeable`."""
        self.config = self.supervisor.config = config

    @property
    def proof(self) -> str:
        """What `cacc/proof` says: `holds`, `off`, or why it does not hold."""
        return self.supervisor.proof.state.value

    def _restart(self) -> None:
        self.inputs = Inputs()
        self.supervisor = Supervisor(self.config, self._expects_bounds, self._shadow)
        self.own = OwnMotion(self.config, self._shadow)
        self._speed = SpeedCommand(self.config)
        self._driving = False
        self._time: int | None = None
        self._bare_command = 0.0

    def step(self, now: int) -> Command:
        """`now` is in nanoseconds. When it goes backwards, the controller starts afresh."""
        config = self.config
        if self._time is not None and now < self._time:
            self._restart()
        dt = 1 / config.rate if self._time is None else min((now - self._time) / SECOND, MAX_STEP)
        self._time = now
        own, supervisor = self.own, self.supervisor
        self.inputs.collect_rounds(now, config.gap_timeout)
        by_speed = self._driving and config.command_output.is_speed_only
        own.asked_speed = self._speed.reference if by_speed else 0.0
        own.update(self.inputs, self._driving and self.enabled, now, dt)
        if config.supervisor:
            supervisor.step(self.inputs, own, self.enabled, now, dt)
            mode, reason, command = supervisor.mode, supervisor.reason, supervisor.command
        elif self.enabled and own.heard:
            mode, reason, command = Mode.CACC, "the bare law", self._bare_law(now, dt)
        else:
            mode, reason, command = Mode.STANDBY, "disabled, or waiting for our own speed", 0.0
            self._bare_command = 0.0

        if mode is not Mode.STANDBY and (ceiling := self._stack_ceiling(now)) < command:
            command = max(ceiling, -config.limits.emergency_deceleration)
            supervisor.command = command  # So that our command goes on from here.
        achieved = supervisor.acceleration if config.supervisor else command
        if not self._driving:
            self._speed.restart(own.speed)
        self._driving = mode is not Mode.STANDBY
        announced = achieved if self._driving else own.acceleration
        if self._driving and config.supervisor and own.speed < REST_SPEED and achieved < 0.0:
            announced = 0.0  # Holding the brakes is no reason for the follower to brake.
        own.driveline.commanded(command if self._driving else 0.0, now)
        set_speed = config.set_speed if config.supervisor else math.inf
        return Command(
            mode=mode,
            reason=reason,
            acceleration=command,
            speed=self._speed.step(achieved, own.speed, set_speed, dt),
            v2v=(announced, own.acceleration, own.speed) if own.measured else None,
            v2v_mismatch=supervisor.leads.told.v2v.trust.mismatch,
        )

    def in_line(self, command: Command, now: int) -> tuple[float, float]:
        """Acceleration and speed for the stack's message: the stack's own if it brakes harder."""
        stack, ceiling = self.inputs.stack, self._stack_ceiling(now)
        if stack is None or ceiling > command.acceleration:
            return command.acceleration, command.speed
        return ceiling, command.speed if stack.speed is None else stack.speed

    def _stack_ceiling(self, now: int) -> float:
        stack, output = self.inputs.stack, self.config.command_output
        fresh = now - self.inputs.stack_arrival <= output.input_timeout * SECOND
        if stack is None or not fresh or not output.stack_braking_wins:
            return math.inf
        return stack.ceiling(self.own.speed, output.speed_preview)

    def _bare_law(self, now: int, dt: float) -> float:
        """The paper's controller. A term whose input is missing is left out."""
        config, inputs, own = self.config, self.inputs, self.own
        timeout, (commands, accelerations, speeds) = config.v2v.timeout, inputs.v2v
        gap = inputs.fused_gap(now, config.gap_timeout)
        error = spacing_error(gap, own.speed, config.headway, config.standstill_distance)
        relative_speed = inputs.relative_speed.get(now, config.relative_speed.timeout)
        if math.isnan(relative_speed):
            relative_speed = speeds.get(now, timeout) - own.speed
        wish = demand(
            config.gains,
            config.headway,
            error=_or_zero(error),
            relative_speed=_or_zero(relative_speed),
            acceleration=own.acceleration,
            jerk=own.jerk,
            lead_acceleration=_or_zero(accelerations.get(now, timeout)),
            feedforward=_or_zero(commands.get(now, timeout)),
        )
        self._bare_command = approach(self._bare_command, wish, config.headway, dt)
        return self._bare_command


def _or_zero(value: float) -> float:
    return value if math.isfinite(value) else 0.0
