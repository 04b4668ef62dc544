"""The law with what a real vehicle needs around it: modes, limits and fallbacks."""

import math
from dataclasses import replace

from secure_fusion_ros.cacc.braking.caps import Cap, Cause, Rule
from secure_fusion_ros.cacc.braking.hazards import Driving
from secure_fusion_ros.cacc.braking.wish import Circumstances, Wish
from secure_fusion_ros.cacc.config import CaccConfig, Safety
from secure_fusion_ros.cacc.driver import MAX_DISTURBANCE
from secure_fusion_ros.cacc.following import follow, waits
from secure_fusion_ros.cacc.lead.estimator import LeadEstimator
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.modes import (
    PROOF_BRAKES,
    Mode,
    Situation,
    emergency_threshold,
    next_mode,
    proof_brakes_hard,
)
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.foresight import Foresight
from secure_fusion_ros.cacc.proof.kernel import Kernel
from secure_fusion_ros.cacc.proof.price import provable_spacing
from secure_fusion_ros.cacc.proof.sight import UsualSight
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.cacc.spacing import PREVIEW, Spacing
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.monitor import Proof


class Supervisor:
    """Every mode moves the one `command` from where it is, within the jerk limit.

    That command is also the law's only state. So changes of mode are bumpless, and a limit leaves
    nothing to wind up.
    """

    def __init__(
        self, config: CaccConfig, kernel: Kernel, expects_bounds: bool, shadow: bool
    ) -> None:
        self.config, self._shadow = config, shadow
        self._may_engage = expects_bounds or config.safety is Safety.REACTIVE
        self.leads, self.proof = LeadEstimator(config), kernel
        self.sight, self._foresight = UsualSight(config), Foresight(config)
        self._lead: Lead | None = None
        self.mode, self.reason = Mode.STANDBY, ""
        self.command, self.cause = 0.0, Cause(Rule.STANDBY)
        self._disturbance = 0.0
        """What `command` makes up for."""
        self._spacing = Spacing(config)
        self._gap_missing_for = self._inputs_good_for = 0.0
        self._safe_for = math.inf
        self._waiting, self._wish = False, Wish()
        self.stood_for = 0.0
        """With our brakes held, since we were last told to drive on, in s."""

    @property
    def headway(self) -> float:
        return self._spacing.headway

    @property
    def acceleration(self) -> float:
        """What `command` should achieve."""
        return self.command + self._disturbance

    @property
    def awaits_resume(self) -> bool:
        limit = self.config.resume_time
        return limit is not None and self.stood_for > limit and not self._shadow

    def step(self, inputs: Inputs, own: OwnMotion, enabled: bool, now: int, dt: float) -> None:
        config = self.config
        if not enabled and self.leads.unseen_for > config.ride_through:
            self.leads.forget()
        lead = self._lead = self.leads.update(inputs, own, now, dt) if own.heard else None
        self.sight.watch(inputs, now, dt)
        binding_sight = self.sight.value if config.safety is Safety.PROVEN else None
        self._foresight.watch(inputs, self.proof, binding_sight, own, now, dt)
        engaging = self.mode is Mode.STANDBY
        if lead and (engaging or self._shadow):  # Nobody has cut in: we have only just come.
            lead = replace(lead, has_cut_in=False)
        self._wish.watch(config, inputs, lead, self._driving(own), now, dt)
        needed = self._wish.needed_in_emergency
        needed += max(self._disturbance, 0.0) if needed else 0.0
        if self._waiting and own.stands and self.mode is not Mode.EMERGENCY:
            needed = 0.0  # The brakes hold us already.
        situation = self._situation(inputs, own, lead, needed, enabled, now, dt)
        self.mode, reason = next_mode(self.mode, situation, config)
        self.reason = reason or self.reason
        if self.mode is Mode.STANDBY:
            limits = config.limits
            self.command = clamp(own.acceleration, -limits.deceleration, limits.acceleration)
            self._disturbance = self.stood_for = 0.0
            self.cause = Cause(Rule.STANDBY)
            return

        anew = (
            engaging
            or self._shadow
            or (lead is not None and lead.has_cut_in and lead.object_id > 0)
        )
        self._spacing.move(config, lead, own.speed, self._least_spacing(own), anew, dt)
        if engaging and abs(own.speed) < config.rest_speed:
            self.command = -MAX_DISTURBANCE  # The slope is not known yet.
        self.command = self._next_command(own, lead, dt)
        if config.safety is Safety.PROVEN:
            monitor, wish = self.proof.monitor, self.command
            lowered = self._foresight.lowered(wish, monitor, self.sight, own, lead, now, dt)
            self.cause = Cause(Rule.RESERVE) if lowered < wish else self.cause
            self.lower_to(lowered)

    def lower_to(self, allowed: float) -> None:
        """The envelope allows no more. Our next command goes on from there."""
        if proof_brakes_hard(allowed, self.command, self.config):
            self.mode, self.reason = Mode.EMERGENCY, PROOF_BRAKES
            self._safe_for = 0.0
        self.command = allowed

    def doubt(self, inputs: Inputs, own: OwnMotion) -> Proof | None:
        """A reason not to say `holds` that the kernel cannot see."""
        if not own.measured:
            return Proof.NO_SPEED
        if own.driver_acts:
            return Proof.OFF
        is_clear = inputs.round.gap == math.inf and inputs.round.bounds_are_proven
        if is_clear and self._lead and self._lead.confirmed:
            return Proof.NO_BOUNDS  # They deny a car that q + 1 sensors saw a moment ago.
        return None

    def _driving(self, own: OwnMotion) -> Driving:
        return Driving(
            speed=max(own.speed, 0.0),
            acceleration=(own.acceleration + self.acceleration) / 2,
            in_emergency=self.mode is Mode.EMERGENCY,
            proof_holds=self.proof.state is Proof.HOLDS,
        )

    def _situation(
        self,
        inputs: Inputs,
        own: OwnMotion,
        lead: Lead | None,
        needed: float,
        enabled: bool,
        now: int,
        dt: float,
    ) -> Situation:
        config, output = self.config, self.config.command_output
        gap = inputs.fused_gap(now, config.gap_timeout)
        has_gap = not (math.isnan(gap) or (gap == math.inf and lead))
        # While `dt` is 0, a condition that has just changed must not look as if it had not.
        tick = dt or 1e-9
        self._gap_missing_for = 0.0 if has_gap else self._gap_missing_for + tick
        self._inputs_good_for = self._inputs_good_for + dt if has_gap and own.measured else 0.0
        self._safe_for = 0.0 if needed > emergency_threshold(config) else self._safe_for + tick
        silence = (now - inputs.stack_arrival) / SECOND
        return Situation(
            enabled=enabled,
            speed_known=own.measured,
            speed_fault=own.odometry.fault,
            lacks_bounds=not self._may_engage and self.sight.value is None,
            gap_missing_for=self._gap_missing_for,
            target_vanished=gap == math.inf and lead is not None,
            inputs_good_for=self._inputs_good_for,
            needed_deceleration=needed,
            safe_for=self._safe_for,
            has_target=lead is not None or math.isfinite(gap),
            cooperative=lead is not None and lead.cooperative,
            stack_silent=bool(output.input_topic) and silence > output.input_timeout,
            awaits_resume=self.awaits_resume,
            sender_doubt=self.leads.choice.doubt,
        )

    def _least_spacing(self, own: OwnMotion) -> tuple[float, float]:
        config, sight = self.config, self.sight.value
        if config.safety is Safety.PROVEN and sight:
            speed = own.speed + max(own.acceleration, 0.0) * PREVIEW
            return provable_spacing(config, sight, speed, own.disturbance)
        return config.gap_at_rest, 0.0

    def _next_command(self, own: OwnMotion, lead: Lead | None, dt: float) -> float:
        config, limits = self.config, self.config.limits
        standing = own.stands
        self._waiting = lead is not None and waits(config, lead, own, self._spacing, self._waiting)
        stopping = self._is_stopping(own)
        previous, achieved = self.command, self.acceleration
        if achieved < -limits.gentle / 2 and not standing:
            own.prepare_to_brake(dt)
        self._disturbance = 0.0 if config.command_output.is_speed_only else own.disturbance
        holds = self._waiting or (standing and (stopping or self._lacks_gap(lead)))
        self.stood_for = self.stood_for + dt * holds if standing else 0.0
        if holds:
            # At rest a brake moves nothing, so what the slope needs is applied at once.
            previous = min(previous, -abs(self._disturbance))
            wanted, self.cause = (
                -MAX_DISTURBANCE,
                Cause(Rule.HOLDING, lead.object_id if lead else 0),
            )
        else:
            held = standing and achieved < 0.0 and not stopping
            if held and self._cap(own, lead, 0.0, dt).acceleration > 0.0:
                previous, achieved = -self._disturbance, 0.0  # And it is let go at once.
            wanted, self.cause = self._cap(own, lead, achieved, dt)
            wanted -= self._disturbance
        braking, jerk = limits.deceleration, limits.jerk
        if self.mode is Mode.EMERGENCY:
            braking, jerk = limits.emergency_deceleration, limits.emergency_jerk
        wanted = clamp(wanted, -braking, limits.acceleration)
        command = clamp(wanted, previous - jerk * dt, previous + jerk * dt)
        return clamp(command, -limits.emergency_deceleration, limits.acceleration)

    def _cap(self, own: OwnMotion, lead: Lead | None, previous: float, dt: float) -> Cap:
        """Our wish, if the last acceleration was `previous`."""
        config = self.config
        is_unsure = lead is not None and not (lead.certain or self._may_be_ghost(lead))
        circumstances = Circumstances(
            following=follow(config, lead, own, self._spacing, previous, dt) if lead else math.inf,
            within_sight=self._foresight.within_sight,
            gap_is_uncertain=is_unsure or self._lacks_gap(lead),
            stops=self._is_stopping(own),
            in_emergency=self.mode is Mode.EMERGENCY,
        )
        return self._wish.cap(config, lead, own, circumstances)

    def _is_stopping(self, own: OwnMotion) -> bool:
        return self.mode is Mode.STOP or not own.measured or own.odometry.pauses

    def _may_be_ghost(self, lead: Lead | None) -> bool:
        """While the envelope guards us, a target that comes and goes must not hold us back."""
        return lead is not None and not lead.confirmed and self.proof.state is Proof.HOLDS

    def _lacks_gap(self, lead: Lead | None) -> bool:
        return self._gap_missing_for > 0.0 and not self._may_be_ghost(lead)
