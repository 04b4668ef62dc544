"""The one answer to whose V2V counts: the lead's messages, or why there are none."""

import math
from collections.abc import Hashable

from secure_fusion_ros.bounds.round import Round, Target
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.lead.plausibility import Claims, Message
from secure_fusion_ros.cacc.senders.fit import SPEED_ERROR, Rear
from secure_fusion_ros.cacc.senders.matcher import Matcher
from secure_fusion_ros.cacc.senders.odds import LEAD
from secure_fusion_ros.cacc.senders.sole_sender import SoleSender
from secure_fusion_ros.cacc.senders.succession import LASTING, Change, Succession
from secure_fusion_ros.cacc.signals import Inputs, Signal
from secure_fusion_ros.common.time import NEVER, SECOND

PERIOD = 0.095
"""In s. Senders are matched about ten times a second."""
PLACE_ERROR = 0.5
"""Of an object, in m, for a vehicle of a car's size."""
BEARING_ERROR = 0.02
"""In rad. A range shows only that the lead is about on our arc."""

NO_LEAD = "there is no lead"
NEW_LEAD = "the lead is new, or not yet confirmed"
COMING_IN = "a car is coming in between us and the lead"
NO_PLACE = "our own place or heading is not known"
CONTESTED = "two vehicles send under the lead's id"


class SenderChoice:
    def __init__(self, config: CaccConfig) -> None:
        self.sender: Hashable | None = None
        """The id of the sender that is our lead."""
        self.doubt = ""
        """Why no sender counts, although one is heard. Else empty."""
        self._succession, self._matcher = Succession(config.size), Matcher()
        self._sole = SoleSender()
        self._sole_id: Hashable | None = None
        self._matched_at = NEVER
        self._in_between_for = 0.0
        """How long any object has been in our way before the lead, in s."""

    def start_afresh(self) -> None:
        """Whoever enables us says by that that a sender without a position is the lead."""
        self._sole = SoleSender()

    def message(
        self,
        config: CaccConfig,
        inputs: Inputs,
        lead: Lead | None,
        own_speed: float,
        now: int,
        dt: float,
    ) -> Message | None:
        """Call this in each step, with the lead as the sensors alone show it."""
        change = self._succession.update(lead, own_speed, dt)
        lasting = None if self._succession.is_changing else lead
        is_coming_in = self._watch_the_gap(inputs.round, dt)
        plain = _plain_message(config, inputs, now)
        self._follow_sole_sender(config, inputs, lasting, change, own_speed, now, dt)
        has_place = self._match(config, inputs, lasting, change, own_speed, now, dt)

        self.sender, self.doubt, message = None, "", None
        if plain and config.v2v.always_lead:
            self.sender, message = inputs.v2v_sender, plain
        elif plain:
            # At the start, the first lead need not last.
            is_new = lasting is None and self._succession.has_known_a_lead
            self.doubt = _doubt_of_lead(lead, is_new, is_coming_in) or self._sole.doubt
            if not self.doubt:
                self.sender, message = inputs.v2v_sender, plain
        elif now - inputs.heard.arrival <= config.v2v.timeout * SECOND or self._matcher.sender:
            is_new = lasting is None
            self.doubt = _doubt_of_lead(lead, is_new, is_coming_in) if has_place else NO_PLACE
            message = None if self.doubt else self._matched_message(config, now)
        return message

    def _watch_the_gap(self, fused: Round, dt: float) -> bool:
        """Gives whether a car is coming in. One that passes close by seems to, for a round or two.

        One sensor's word is enough only against a lead that has no more than that itself.
        """
        lead = fused.lead
        between = [each for each in fused.objects if lead and each.in_way and each.gap < lead.gap]
        self._in_between_for = self._in_between_for + dt if between else 0.0
        counts = any(each.is_confirmed for each in between) or bool(lead and not lead.is_confirmed)
        return counts and self._in_between_for >= LASTING

    def _follow_sole_sender(
        self,
        config: CaccConfig,
        inputs: Inputs,
        lead: Lead | None,
        change: Change,
        own_speed: float,
        now: int,
        dt: float,
    ) -> None:
        if inputs.v2v_sender != self._sole_id:
            self._sole, self._sole_id = SoleSender(), inputs.v2v_sender
        self._sole.reckon(
            config, inputs.v2v[Signal.SPEED].get(now, config.v2v.timeout), own_speed, dt
        )
        self._sole.follow(config, lead, change)

    def _match(
        self,
        config: CaccConfig,
        inputs: Inputs,
        lead: Lead | None,
        change: Change,
        own_speed: float,
        now: int,
        dt: float,
    ) -> bool:
        """Gives whether our own place is known."""
        matcher, heard = self._matcher, inputs.heard
        yaw_rate = inputs.yaw_rate.get(now, config.speed_input.timeout)
        inputs.place.advance(own_speed, yaw_rate, now, dt)
        if not heard.senders:
            return True
        if change is not Change.NONE:
            matcher.change_lead(change)
        matcher.follow_ids(config, heard, now)
        axes = inputs.place.axes(config.v2v.position_error, now)
        if (elapsed := (now - self._matched_at) / SECOND) >= PERIOD:
            self._matched_at = now
            if axes and lead:
                objects = _objects(config, inputs, lead, own_speed, yaw_rate, now)
                matcher.match(config, heard, axes, objects, now, min(elapsed, 2 * PERIOD))
            elif axes:
                heard.near = axes.plane.place_at(axes.front)
            matcher.forget_the_silent(config, heard, now)
        return axes is not None

    def _matched_message(self, config: CaccConfig, now: int) -> Message | None:
        sender = self._matcher.sender
        if sender is None or sender.is_contested(now):
            self.doubt = CONTESTED if sender else self._matcher.doubt
            return None
        beacon, age = sender.beacon, (now - sender.time) / SECOND
        self.sender = beacon.sender
        claims = Claims(beacon.wanted_acceleration, beacon.acceleration, beacon.speed)
        is_usable = age <= config.v2v.timeout and not math.isnan(claims.command)
        return Message(claims, age) if is_usable else None


def _doubt_of_lead(lead: Lead | None, is_new: bool, is_coming_in: bool) -> str:
    if lead is None:
        return NO_LEAD
    if is_new:
        return NEW_LEAD
    return COMING_IN if is_coming_in else ""


def _plain_message(config: CaccConfig, inputs: Inputs, now: int) -> Message | None:
    claims = Claims(*(signal.get(now, config.v2v.timeout) for signal in inputs.v2v))
    if math.isnan(claims.command) or math.isnan(claims.speed):
        return None
    return Message(claims, inputs.v2v[Signal.SPEED].age(now))


def _objects(
    config: CaccConfig, inputs: Inputs, lead: Lead, own_speed: float, yaw_rate: float, now: int
) -> dict[int, Rear]:
    """The lead, and the other objects that move, by their ids."""
    error, speed_error = PLACE_ERROR * config.size, SPEED_ERROR * config.size
    ahead = math.hypot(error, (lead.gap - lead.lower_bound) / 2)
    listed = inputs.round.lead
    if listed and math.isfinite(listed.aside):
        aside, errors = listed.aside, complex(ahead, error)
    else:
        curvature = 0.0 if math.isnan(yaw_rate) else yaw_rate / max(own_speed, config.size)
        aside = curvature / 2 * lead.gap**2
        errors = complex(ahead, error + BEARING_ERROR * lead.gap + abs(aside) / 2)
        speed_error = math.hypot(speed_error, (lead.gap - lead.lower_bound) / 2)

    def rear(other: Target) -> Rear:
        gap = other.gap + other.rate * inputs.age(now)
        errors = complex(math.hypot(error, min((other.high - other.low) / 4, 4 * error)), error)
        return Rear(complex(gap, other.aside), errors, own_speed + other.rate, speed_error)

    others = {
        each.id: rear(each)
        for each in inputs.round.objects
        if not each.is_lead and math.isfinite(each.rate + each.aside + each.high - each.low)
    }
    return others | {LEAD: Rear(complex(lead.gap, aside), errors, lead.speed, speed_error)}
