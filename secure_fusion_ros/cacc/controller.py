"""The controller as `cacc_node` and the simulator both run it."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.law import demand, spacing_error
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.cacc.stack.speed_command import SpeedCommand
from secure_fusion_ros.cacc.supervisor import Supervisor
from secure_fusion_ros.common.numbers import approach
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
        self.overridden = False
        """Set this while a driver has the pedals."""
        self._restart()

    def reconfigure(self, config: CaccConfig) -> None:
        """Take over new values of the parameters that are `changeable`."""
        self.config = self.supervisor.config = config

    @property
    def proof(self) -> str:
        """What `cacc/proof` says: `holds`, `off`, or why it does not hold."""
        return self.supervisor.proof.state.value

    def resume(self) -> None:
        """Let the vehicle drive off, after it has stood for `resume_time`."""
        self.supervisor.stood_for = 0.0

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
        in_charge = self.enabled and not self.overridden
        own.hear_v2v(supervisor.leads.told.v2v.trust.mismatch, dt)
        own.update(self.inputs, self._driving and in_charge, now, dt)
        if config.supervisor:
            supervisor.step(self.inputs, own, in_charge, now, dt)
            mode, reason, command = supervisor.mode, supervisor.reason, supervisor.command
        elif in_charge and own.heard:
            mode, reason, command = Mode.CACC, "the bare law", self._bare_law(now, dt)
        else:
            mode, reason, command = Mode.STANDBY, "disabled, or waiting for our own speed", 0.0
            self._bare_command = 0.0
        if self.enabled and self.overridden:
            reason = "the driver has the pedals"

        if mode is not Mode.STANDBY and (ceiling := self._stack_ceiling(now)) < command:
            command = max(ceiling, -config.limits.emergency_deceleration)
            supervisor.command = command  # So that our command goes on from here.
        achieved = supervisor.acceleration if config.supervisor else command
        announced, measured = self._announced(mode, achieved), own.real_acceleration
        if not self._driving:
            self._speed.restart(own.speed)
            if mode is not Mode.STANDBY and config.supervisor:
                own.take_over()
        self._driving = mode is not Mode.STANDBY
        own.driveline.commanded(command if self._driving else 0.0, now)
        return Command(
            mode=mode,
            reason=reason,
            acceleration=command,
            speed=self._speed.step(achieved, own.speed, self._top_speed(now), dt),
            v2v=(announced, measured, own.speed) if own.measured else None,
            v2v_mismatch=supervisor.leads.told.v2v.trust.mismatch,
        )

    def _announced(self, mode: Mode, achieved: float) -> float:
        """What we tell the follower that we are about to do. A driver's doing counts too."""
        own = self.own
        if mode is Mode.STANDBY or own.driver_acts:
            return own.real_acceleration
        if not self.config.supervisor:
            return achieved
        if own.stands and achieved < 0.0:
            return 0.0  # Holding the brakes is no reason for the follower to brake.
        if own.is_surprised:
            real = own.real_acceleration
            return min(real, achieved) if mode is Mode.EMERGENCY else real
        return achieved

    def in_line(self, command: Command, now: int) -> tuple[float, float]:
        """Acceleration and speed for the stack's message: the stack's own if it brakes harder."""
        stack, ceiling = self._stack(now), self._stack_ceiling(now)
        if stack is None or stack.speed is None:
            return min(ceiling, command.acceleration), command.speed
        if stack.limit < math.inf and stack.speed < command.speed and not self.own.stands:
            return command.acceleration, command.speed  # We slow at its limit, in its place.
        if ceiling > command.acceleration:
            return command.acceleration, min(command.speed, stack.speed)
        return ceiling, stack.speed

    def turn_share(self, speed: float, now: int) -> float:
        """How much of the stack's yaw rate goes with the `speed` that `in_line` gave."""
        stack = self.inputs.stack
        return stack.turn_share(speed, self._stack(now) is not None) if stack else 1.0

    def _stack(self, now: int) -> StackCommand | None:
        """Its command, while that limits ours."""
        output = self.config.command_output
        fresh = now - self.inputs.stack_arrival <= output.input_timeout * SECOND
        return self.inputs.stack if fresh and output.stack_braking_wins else None

    def _stack_ceiling(self, now: int) -> float:
        stack, own = self._stack(now), self.own
        return stack.ceiling(self.config, own.speed, own.disturbance) if stack else math.inf

    def _top_speed(self, now: int) -> float:
        stack, top = self._stack(now), self.config.set_speed if self.config.supervisor else math.inf
        return min(top, max(stack.speed, 0.0)) if stack and stack.speed is not None else top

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
