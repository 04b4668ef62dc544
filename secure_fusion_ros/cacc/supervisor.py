"""The law with what a real vehicle needs around it: modes, limits and fallbacks."""

import math

from secure_fusion_ros.cacc.config import CaccConfig, Safety
from secure_fusion_ros.cacc.driver import MAX_DISTURBANCE
from secure_fusion_ros.cacc.following import follow, waits
from secure_fusion_ros.cacc.guard import LAST_MOMENT, needed_deceleration
from secure_fusion_ros.cacc.lead.bends import Bends
from secure_fusion_ros.cacc.lead.estimator import Lead, LeadEstimator, Threat
from secure_fusion_ros.cacc.lead.obstacles import Caution, caution, falling_back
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
from secure_fusion_ros.safety.kinematics import MAX_SPEED
from secure_fusion_ros.safety.monitor import Proof

CRUISE_TIME = 2.5
"""In about so many s, the speed comes round to the set speed."""
GUARD_FACTOR = 1.3
"""Braking harder than needed leaves room for the errors of the guard's estimates."""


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
        self.command = 0.0
        self._disturbance = 0.0
        """What `command` makes up for."""
        self._spacing = Spacing(config)
        self._gap_missing_for = self._inputs_good_for = 0.0
        self._safe_for = math.inf
        self._waiting, self._caution, self._bends = False, Caution(), Bends()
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
        self._caution = self._other_objects(inputs, own, now)
        if config.limits.lateral_acceleration:
            fused = inputs.round if inputs.age(now) <= config.gap_timeout else None
            yaw_rate = inputs.yaw_rate.get(now, config.speed_input.timeout)
            self._bends.watch(config, fused, own.speed, yaw_rate, dt)
        needed = max(self._needed_deceleration(lead, own) if lead else 0.0, self._caution.needed)
        if self._waiting and own.stands and self.mode is not Mode.EMERGENCY:
            needed = 0.0  # The brakes hold us already.
        engaging = self.mode is Mode.STANDBY
        situation = self._situation(inputs, own, lead, needed, enabled, now, dt)
        self.mode, reason = next_mode(self.mode, situation, config)
        self.reason = reason or self.reason
        if self.mode is Mode.STANDBY:
            limits = config.limits
            self.command = clamp(own.acceleration, -limits.deceleration, limits.acceleration)
            self._disturbance = self.stood_for = 0.0
            return

        anew = engaging or self._shadow or self.leads.is_new
        self._spacing.move(config, lead, own.speed, self._least_spacing(own), anew, dt)
        if engaging and abs(own.speed) < config.rest_speed:
            self.command = -MAX_DISTURBANCE  # The slope is not known yet.
        self.command = self._next_command(own, lead, needed, dt)
        if config.safety is Safety.PROVEN:
            monitor, wish = self.proof.monitor, self.command
            self.lower_to(self._foresight.lowered(wish, monitor, self.sight, own, lead, now, dt))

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

    def _other_objects(self, inputs: Inputs, own: OwnMotion, now: int) -> Caution:
        """They are remembered for as long as the lead is."""
        config, age = self.config, inputs.age(now)
        if age > config.gap_timeout + config.ride_through:
            return Caution()
        return caution(config, inputs.round, age, own, self.mode, self.proof.state is Proof.HOLDS)

    def _needed_deceleration(self, lead: Lead, own: OwnMotion) -> float:
        """Only what the bounds prove, or a believed source claims, can begin an emergency.

        Once it has begun, the worst credible motion says how hard to brake. Matching the lead's
        speed does not end it while we are so close that only V2V or the envelope could save us.
        For an unconfirmed lead we wait until the last moment, which leaves no room for hope.
        """
        config, limits = self.config, self.config.limits
        build_up = max(limits.emergency_deceleration + self.command, 0.0) / limits.emergency_jerk

        def needed(threat: Threat, margin: float) -> float:
            return needed_deceleration(
                lead.lower_bound - margin,
                max(own.speed, 0.0),
                (own.acceleration + self.acceleration) / 2,
                min(threat.speed, MAX_SPEED),
                threat.deceleration,
                config.actuator_delay + config.tau + build_up / 2,
            )

        if self.mode is Mode.EMERGENCY:
            roomy = min((config.margin + config.gap_at_rest) / 2, lead.lower_bound / 2)
            most = needed(lead.claimed or lead.feared, roomy)
            if lead.confirmed and not lead.cooperative and self.proof.state is not Proof.HOLDS:
                most = max(most, falling_back(config, lead, own))
        elif self.proof.state is Proof.HOLDS and (lead.claimed or not lead.bounded):
            return 0.0  # The envelope guards us, so neither a claim nor a guess is a reason.
        else:
            threat = lead.seen if lead.confirmed else lead.feared
            most = needed(lead.claimed or threat, config.margin)
        if not lead.confirmed and most < LAST_MOMENT * limits.emergency_deceleration:
            return 0.0
        return most + max(self._disturbance, 0.0) if most else 0.0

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
        )

    def _least_spacing(self, own: OwnMotion) -> tuple[float, float]:
        config, sight = self.config, self.sight.value
        if config.safety is Safety.PROVEN and sight:
            speed = own.speed + max(own.acceleration, 0.0) * PREVIEW
            return provable_spacing(config, sight, speed, own.disturbance)
        return config.gap_at_rest, 0.0

    def _next_command(self, own: OwnMotion, lead: Lead | None, needed: float, dt: float) -> float:
        config, limits = self.config, self.config.limits
        standing = own.stands
        self._waiting = lead is not None and waits(config, lead, own, self._spacing, self._waiting)
        stopping = self.mode is Mode.STOP or not own.measured or own.odometry.pauses
        previous, achieved = self.command, self.acceleration
        self._disturbance = 0.0 if config.command_output.is_speed_only else own.disturbance
        holds = self._waiting or (standing and (stopping or self._lacks_gap(lead)))
        self.stood_for = self.stood_for + dt * holds if standing else 0.0
        if holds:
            # At rest a brake moves nothing, so what the slope needs is applied at once.
            previous = min(previous, -abs(self._disturbance))
            wanted = -MAX_DISTURBANCE
        else:
            held = standing and achieved < 0.0 and not stopping
            if held and self._wanted(own, lead, needed, 0.0, dt) > 0.0:
                previous, achieved = -self._disturbance, 0.0  # And it is let go at once.
            wanted = self._wanted(own, lead, needed, achieved, dt)
            if stopping:
                wanted = min(wanted, -config.stop_deceleration)
            wanted -= self._disturbance
        braking, jerk = limits.deceleration, limits.jerk
        if self.mode is Mode.EMERGENCY:
            braking, jerk = limits.emergency_deceleration, limits.emergency_jerk
        wanted = clamp(wanted, -braking, limits.acceleration)
        command = clamp(wanted, previous - jerk * dt, previous + jerk * dt)
        return clamp(command, -limits.emergency_deceleration, limits.acceleration)

    def _wanted(
        self, own: OwnMotion, lead: Lead | None, needed: float, previous: float, dt: float
    ) -> float:
        """The least acceleration that the set speed, the law and an emergency ask for."""
        config = self.config
        wanted = (config.set_speed - own.speed) / max(CRUISE_TIME, config.speed_time)
        wanted = min(
            max(wanted, -config.limits.gentle), self._bends.acceleration(config, own.speed)
        )
        if sight := self.sight.value:
            wanted = min(wanted, self._foresight.within_sight(self.proof, sight, own))
        if lead:
            following = follow(config, lead, own, self._spacing, previous, dt)
            least = -math.inf if lead.cooperative and lead.confirmed else self._caution.least
            wanted = min(wanted, max(following, least))
        wanted = min(wanted, self._caution.most)
        if self._lacks_gap(lead) or (lead and not (lead.certain or self._may_be_ghost(lead))):
            wanted = min(wanted, 0.0)
        if self.mode is Mode.EMERGENCY:
            wanted = min(max(wanted, -config.limits.deceleration), -GUARD_FACTOR * needed)
        return wanted

    def _may_be_ghost(self, lead: Lead | None) -> bool:
        """While the envelope guards us, a target that comes and goes must not hold us back."""
        return lead is not None and not lead.confirmed and self.proof.state is Proof.HOLDS

    def _lacks_gap(self, lead: Lead | None) -> bool:
        return self._gap_missing_for > 0.0 and not self._may_be_ghost(lead)
