"""The controller as `cacc_node` and the simulator both run it."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from secure_fusion_ros.cacc.bare_law import bare_command
from secure_fusion_ros.cacc.braking.caps import Cause, Rule
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.modes import PROOF_BRAKES, Mode, proof_brakes_hard
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.kernel import Kernel
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.cacc.stack.passing import passed_on, stacks_wish
from secure_fusion_ros.cacc.stack.speed_command import SpeedCommand
from secure_fusion_ros.cacc.supervisor import Supervisor
from secure_fusion_ros.common.breaker import Breaker
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.monitor import Proof

MAX_STEP = 0.5
"""A longer pause between two steps counts as this many seconds."""
FAILED = "an internal error has stopped the controller: disable and enable it to drive on"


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


class _Wish(NamedTuple):
    """What we would command if there were no kernel."""

    mode: Mode
    reason: str
    acceleration: float
    cause: Cause = Cause(Rule.STANDBY)
    doubt: Proof | None = None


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
        self.breaker = Breaker("the controller")
        self._restart()

    def reconfigure(self, config: CaccConfig) -> None:
        """Take over new values of the parameters that are `changeable`."""
        self.config = self.supervisor.config = config

    @property
    def proof(self) -> str:
        """What `cacc/proof` says: `holds`, `off`, or why it does not hold."""
        return self.kernel.state.value

    @property
    def sender(self) -> Hashable | None:
        """The id of the V2V sender that is our lead."""
        return None if self.breaker.is_tripped else self.supervisor.leads.choice.sender

    def why(self, command: Command) -> str:
        """The cause of the last command in words, with the reason for an emergency or a stop."""
        if command.mode is Mode.EMERGENCY:
            return f"{command.reason} ({self.cause})"
        return command.reason if command.mode is Mode.STOP else str(self.cause)

    def resume(self) -> None:
        """Let the vehicle drive off, after it has stood for `resume_time`."""
        self.supervisor.stood_for = 0.0

    def _restart(self) -> None:
        self.inputs, self.kernel = Inputs(), Kernel(self.config)
        self._speed = SpeedCommand(self.config)
        self._driving = self._holds_back = False
        self._time: int | None = None
        self._command = self._bare_command = 0.0
        self.cause = Cause(Rule.STANDBY)
        """Of the last command: which rule set it, and for which object."""
        self._restart_estimates()

    def _restart_estimates(self) -> None:
        self.breaker.reset()
        self.supervisor = Supervisor(self.config, self.kernel, self._expects_bounds, self._shadow)
        self.own = OwnMotion(self.config, self._shadow)

    def step(self, now: int) -> Command:
        """`now` is in nanoseconds. When it goes backwards, the controller starts afresh."""
        config = self.config
        if self._time is not None and now < self._time:
            self._restart()
        dt = 1 / config.rate if self._time is None else min((now - self._time) / SECOND, MAX_STEP)
        self._time = now
        self.inputs.collect_rounds(now, config.gap_timeout)
        if config.is_proven:
            self._inform_kernel(now)
        wish = self._wish(now, dt)
        mode, reason, command = self._limited(wish) if config.is_proven else wish[:3]
        self._command = command
        self.cause = Cause(Rule.KERNEL) if command < wish.acceleration else wish.cause
        self._holds_back = command < wish.acceleration or self.breaker.is_tripped
        return self._carried_out(mode, reason, command, now, dt)

    def _inform_kernel(self, now: int) -> None:
        self.kernel.watch(self.inputs, self.own.speed if self.own.heard else math.nan, now)
        if self._shadow:
            self.kernel.monitor.stand_by()
        by_speed = self._driving and self.config.command_output.is_speed_only
        self.kernel.monitor.advance(now, self._speed.reference if by_speed else 0.0)

    def _wish(self, now: int, dt: float) -> _Wish:
        """If the estimating code fails, a controlled stop until someone else drives."""
        in_charge = self.enabled and not self.overridden
        if self.breaker.is_tripped and not in_charge:
            self._restart_estimates()
        if not self.breaker.is_tripped:
            with self.breaker:
                wish = self._estimated_wish(in_charge, now, dt)
                if not math.isfinite(wish.acceleration + self.own.speed):
                    raise ArithmeticError(f"it wished for {wish.acceleration} m/s²")
                return wish
        if not in_charge:
            return _Wish(Mode.STANDBY, FAILED, 0.0)
        stop, step = -self.config.controlled_stop, self.config.limits.jerk * dt
        command = clamp(stop, self._command - step, self._command + step)
        return _Wish(Mode.STOP, FAILED, command, Cause(Rule.STOP))

    def _estimated_wish(self, in_charge: bool, now: int, dt: float) -> _Wish:
        config, own, supervisor = self.config, self.own, self.supervisor
        if not self.enabled:
            supervisor.leads.choice.start_afresh()
        own.hear_v2v(supervisor.leads.told.v2v.trust.mismatch, dt)
        own.update(self.inputs, self._driving and in_charge and config.follow, now, dt)
        if not config.follow:
            wish = self._stacks_wish(in_charge, now, dt)
        elif config.supervisor:
            supervisor.step(self.inputs, own, in_charge, now, dt)
            doubt = supervisor.doubt(self.inputs, own)
            wish = _Wish(
                supervisor.mode, supervisor.reason, supervisor.command, supervisor.cause, doubt
            )
        elif in_charge and own.heard:
            self._bare_command = bare_command(config, self.inputs, own, self._bare_command, now, dt)
            wish = _Wish(Mode.CACC, "the bare law", self._bare_command, Cause(Rule.FOLLOWING))
        else:
            wish = _Wish(Mode.STANDBY, "disabled, or waiting for our own speed", 0.0)
            self._bare_command = 0.0
        if self.enabled and self.overridden:
            return wish._replace(reason="the driver has the pedals")
        ceiling = self._stack_ceiling(now)
        if wish.mode is not Mode.STANDBY and ceiling < wish.acceleration:
            # Our command goes on from here.
            supervisor.command = max(ceiling, -config.limits.emergency_deceleration)
            return wish._replace(acceleration=supervisor.command, cause=Cause(Rule.STACK))
        return wish

    def _stacks_wish(self, in_charge: bool, now: int, dt: float) -> _Wish:
        stack = self._stack(now)
        if not in_charge:
            return _Wish(Mode.STANDBY, "disabled", 0.0)
        if not (stack or self._driving):
            return _Wish(Mode.STANDBY, "waiting for the stack's command", 0.0)
        speed = self._speed.reference if self._driving else max(self.own.speed, 0.0)
        mode, reason, acceleration = stacks_wish(self.config, stack, speed, dt)
        cause = Cause(Rule.STOP if mode is Mode.STOP else Rule.STACK)
        return _Wish(mode, reason, acceleration, cause)

    def _limited(self, wish: _Wish) -> tuple[Mode, str, float]:
        """The kernel has the last word."""
        if wish.mode is Mode.STANDBY:
            self.kernel.stand_by()
            return wish[:3]
        command = self.kernel.limit(wish.acceleration, wish.doubt)
        self.supervisor.lower_to(command)
        if proof_brakes_hard(command, wish.acceleration, self.config):
            return Mode.EMERGENCY, PROOF_BRAKES, command
        return wish.mode, wish.reason, command

    def _carried_out(self, mode: Mode, reason: str, command: float, now: int, dt: float) -> Command:
        """The command as a speed too, and what to tell the follower."""
        config, own, speed = self.config, self.own, self.own.speed
        is_supervised = config.supervisor and config.follow and not self.breaker.is_tripped
        achieved = self.supervisor.acceleration if is_supervised else command
        v2v = None
        if self.breaker.is_tripped:
            raw = self.inputs.speed.get(now, config.speed_input.timeout)
            speed = 0.0 if math.isnan(raw) else raw
        elif own.measured:
            v2v = (self._announced(mode, achieved), own.real_acceleration, speed)
        if not self._driving:
            self._speed.restart(speed)
            if mode is not Mode.STANDBY and config.supervisor:
                own.take_over()
        self._driving = mode is not Mode.STANDBY
        own.driveline.commanded(command if self._driving else 0.0, now)
        return Command(
            mode=mode,
            reason=reason,
            acceleration=command,
            speed=self._speed.step(achieved, speed, self._top_speed(now), dt),
            v2v=v2v,
            v2v_mismatch=self.supervisor.leads.told.v2v.trust.mismatch,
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
        if stack and (self.breaker.is_tripped or not self.config.follow):
            return passed_on(stack, command.acceleration, command.speed, self._holds_back)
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
        counts = output.stack_braking_wins or not self.config.follow
        return self.inputs.stack if fresh and counts else None

    def _stack_ceiling(self, now: int) -> float:
        stack, own = self._stack(now), self.own
        if stack is None or not self.config.follow or self.breaker.is_tripped:
            return math.inf
        return stack.ceiling(self.config, own.speed, own.disturbance)

    def _top_speed(self, now: int) -> float:
        if not self.config.follow:
            return math.inf
        stack, top = self._stack(now), self.config.set_speed if self.config.supervisor else math.inf
        return min(top, max(stack.speed, 0.0)) if stack and stack.speed is not None else top
