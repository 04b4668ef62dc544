"""The law with what a real vehicle needs around it: modes, limits and fallbacks."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.guard import needed_deceleration
from secure_fusion_ros.cacc.law import approach, demand, spacing_error
from secure_fusion_ros.cacc.lead import Lead, LeadEstimator
from secure_fusion_ros.cacc.modes import Mode, Situation, emergency_threshold, next_mode
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND

OPENING_RATE, CLOSING_RATE = 0.1, 0.05
"""How fast the headway moves between that of CACC and that of ACC, in s/s."""
BACK_OFF_SPEED, BACK_OFF_TIME = 0.8, 0.9
"""While it opens, the law is asked to fall back by up to this many m/s, within about this many s.
Left to the spacing error, that would begin seconds later, although the gap is shortest now."""
APPROACH_DECELERATION, CATCH_UP_SPEED = 1.0, 3.0
"""A long gap is closed no faster than this many m/s² can undo, and we speed up for it only until
we gain this many m/s."""
CRUISE_GAIN, CRUISE_DECELERATION = 0.4, 1.0
GUARD_FACTOR = 1.3
"""Braking harder than needed leaves room for the errors of the guard's estimates."""
REST_SPEED, REST_ERROR, HOLD_DECELERATION = 0.15, 0.25, 0.3
"""Below this speed, and this near its place, a car holds its brakes."""
PULL_AWAY_SPEED, PULL_AWAY_COMMAND, PULL_AWAY_ERROR = 0.5, 0.2, 1.0
"""Any of these ends a standstill: the lead's speed or command, or a gap this much too long."""


class Supervisor:
    """Every mode moves the one `command` from where it is, within the jerk limit.

    That command is also the law's only state. So changes of mode are bumpless, and a limit leaves
    nothing to wind up.
    """

    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.leads = LeadEstimator(config)
        self.mode, self.reason = Mode.STANDBY, ""
        self.command = 0.0
        self.headway = config.headway
        self._back_off = self._gap_missing_for = self._inputs_good_for = 0.0
        self._safe_for = math.inf
        self._at_rest = False

    def step(self, inputs: Inputs, own: OwnMotion, enabled: bool, now: int, dt: float) -> None:
        config, output = self.config, self.config.command_output
        in_emergency = self.mode is Mode.EMERGENCY
        lead = self.leads.update(inputs, own.speed, now, dt, in_emergency) if own.heard else None
        needed = self._needed_deceleration(lead, own) if lead else 0.0

        has_gap = not math.isnan(inputs.gap.get(now, config.gap_timeout))
        # While `dt` is 0, a condition that has just changed must not look as if it had not.
        tick = dt or 1e-9
        self._gap_missing_for = 0.0 if has_gap else self._gap_missing_for + tick
        self._inputs_good_for = self._inputs_good_for + dt if has_gap and own.measured else 0.0
        self._safe_for = 0.0 if needed > emergency_threshold(config) else self._safe_for + tick
        situation = Situation(
            enabled,
            own.measured,
            self._gap_missing_for,
            self._inputs_good_for,
            needed,
            self._safe_for,
            lead is not None,
            lead is not None and lead.cooperative,
            bool(output.input_topic) and now - inputs.stack_arrival > output.input_timeout * SECOND,
        )
        engaging = self.mode is Mode.STANDBY
        self.mode, self.reason = next_mode(self.mode, situation, config)
        if self.mode is Mode.STANDBY:
            limits = config.limits
            self.command = clamp(own.acceleration, -limits.deceleration, limits.acceleration)
            return
        self._move_headway(lead, own.speed, engaging, dt)
        self.command = self._limited(self._wanted(lead, own, needed, has_gap, dt), dt)

    def _needed_deceleration(self, lead: Lead, own: OwnMotion) -> float:
        config, limits = self.config, self.config.limits
        build_up = max(limits.emergency_deceleration + self.command, 0.0) / limits.emergency_jerk
        return needed_deceleration(
            lead.lower_bound - min(config.guard_margin, config.standstill_distance / 2),
            max(own.speed, 0.0),
            (own.acceleration + self.command) / 2,
            lead.least_speed,
            lead.deceleration,
            config.actuator_delay + config.tau + build_up / 2,
        )

    def _move_headway(self, lead: Lead | None, speed: float, engaging: bool, dt: float) -> None:
        config = self.config
        longest = max(config.headway, config.acc_headway)
        back_off = 0.0
        if lead is None:
            self.headway = longest
        elif engaging:
            present = (lead.gap - config.standstill_distance) / speed if speed > 1.0 else 0.0
            self.headway = clamp(present, config.headway, longest)
        else:
            change = (config.headway if lead.cooperative else longest) - self.headway
            self.headway += clamp(change, -CLOSING_RATE * dt, OPENING_RATE * dt)
            if not lead.cooperative and self.headway < longest:
                back_off = min(OPENING_RATE * speed, BACK_OFF_SPEED)
        self._back_off = approach(self._back_off, back_off, BACK_OFF_TIME, dt)

    def _wanted(
        self, lead: Lead | None, own: OwnMotion, needed: float, has_gap: bool, dt: float
    ) -> float:
        """The least of what the set speed, the law and the mode ask for."""
        config = self.config
        wanted = max(CRUISE_GAIN * (config.set_speed - own.speed), -CRUISE_DECELERATION)
        if lead:
            wanted = min(wanted, self._follow(lead, own, dt))
        if not has_gap or (lead and not lead.certain):
            wanted = min(wanted, 0.0)
        if self.mode is Mode.EMERGENCY:
            wanted = min(wanted, -GUARD_FACTOR * needed)
        if self.mode is Mode.STOP or not own.measured:
            standing = own.measured and own.speed < REST_SPEED
            wanted = -HOLD_DECELERATION if standing else min(wanted, -config.stop_deceleration)
        return wanted

    def _follow(self, lead: Lead, own: OwnMotion, dt: float) -> float:
        config, headway = self.config, self.headway
        error = spacing_error(lead.gap, own.speed, headway, config.standstill_distance)
        # The observer's speed is noisy at rest, and counts only once the gap bears it out.
        lead_stays = (
            (lead.speed < PULL_AWAY_SPEED or not (lead.cooperative or error > 0.0))
            and lead.feedforward < PULL_AWAY_COMMAND
            and error < (PULL_AWAY_ERROR if self._at_rest else REST_ERROR)
        )
        self._at_rest = lead_stays and (self._at_rest or own.speed < REST_SPEED)
        if self._at_rest:  # The law would creep forwards on every bit of noise.
            return -HOLD_DECELERATION

        relative_speed = lead.speed - own.speed
        if own.speed < REST_SPEED and -REST_ERROR < error < 0.0:
            error = 0.0  # Having stopped a little close is no reason to pull away late.
        elif error > 0.0:
            # The law closes an error at kp / kd times its size, which is reckless for a large one.
            closing = min(
                math.sqrt(2 * APPROACH_DECELERATION * error), max(-relative_speed, CATCH_UP_SPEED)
            )
            error = min(error, closing * config.kd / config.kp)
        wish = demand(
            config.gains,
            headway,
            error,
            relative_speed - self._back_off,
            own.acceleration,
            own.jerk,
            lead.acceleration,
            min(lead.feedforward, config.limits.acceleration),
        )
        # At rest the holding brake moves nothing, so it is let go without the law's delay.
        releasing = own.speed < REST_SPEED and wish > 0.0
        return approach(max(self.command, 0.0) if releasing else self.command, wish, headway, dt)

    def _limited(self, wanted: float, dt: float) -> float:
        limits = self.config.limits
        braking, jerk = limits.deceleration, limits.jerk
        if self.mode is Mode.EMERGENCY:
            braking, jerk = limits.emergency_deceleration, limits.emergency_jerk
        wanted = clamp(wanted, -braking, limits.acceleration)
        return clamp(wanted, self.command - jerk * dt, self.command + jerk * dt)
