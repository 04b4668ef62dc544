"""All the rules that limit our acceleration, in one place."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from secure_fusion_ros.cacc.braking.bends import Bends
from secure_fusion_ros.cacc.braking.caps import FIRM, Cap, Cause, Rule, least
from secure_fusion_ros.cacc.braking.drop_back import DropBack
from secure_fusion_ros.cacc.braking.hazards import Answer, Driving, Hazard, answer, hazards_of
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs

CRUISE_TIME = 2.5
"""In about so many s, the speed comes round to the set speed."""
EMERGENCY_FACTOR = 1.3
"""Braking harder than needed leaves room for the errors of the estimates."""


class Circumstances(NamedTuple):
    """What the supervisor adds. The first two are accelerations, and infinite if there is none."""

    following: float
    """What the law wants."""
    within_sight: float
    """What lets us stop within the road that a quorum sees."""
    gap_is_uncertain: bool
    stops: bool
    in_emergency: bool


class Wish:
    """In each step, call `watch` and then `cap`."""

    def __init__(self) -> None:
        self._bends, self._drop_back = Bends(), DropBack()
        self._answers: list[Answer] = []
        self._dropping_back = self._hardest_following = math.inf

    def watch(
        self,
        config: CaccConfig,
        inputs: Inputs,
        lead: Lead | None,
        we: Driving,
        now: int,
        dt: float,
    ) -> None:
        hazards = [*_of_lead(lead, we), *_of_other_objects(config, inputs, lead, we, now)]
        self._answers = [answer(hazard, we, config) for hazard in hazards]
        self._hardest_following = _hardest_following(config, lead, we)
        begins = we.in_emergency or (lead is not None and lead.has_cut_in)
        self._dropping_back = self._drop_back.acceleration(config, lead, we.speed, begins)
        if config.limits.lateral_acceleration:
            fused = inputs.round if inputs.age(now) <= config.gap_timeout else None
            yaw_rate = inputs.yaw_rate.get(now, config.speed_input.timeout)
            self._bends.watch(config, fused, we.speed, yaw_rate, dt)

    @property
    def needed_in_emergency(self) -> float:
        """The deceleration, in m/s², of the worst hazard that may begin or keep one up. Else 0."""
        return max((each.emergency for each in self._answers), default=0.0)

    def cap(self, config: CaccConfig, lead: Lead | None, own: OwnMotion, now: Circumstances) -> Cap:
        """The least acceleration that any rule asks for."""
        wish = least(*self._caps(config, lead, own, now))
        if now.in_emergency:
            wish = wish._replace(acceleration=max(wish.acceleration, -config.limits.deceleration))
            wish = least(wish, *self._emergency_caps(own))
        return wish

    def _caps(
        self, config: CaccConfig, lead: Lead | None, own: OwnMotion, now: Circumstances
    ) -> Iterator[Cap]:
        limits, lead_id = config.limits, lead.object_id if lead else 0
        cruising = (config.set_speed - own.speed) / max(CRUISE_TIME, config.speed_time)
        yield Cap(max(cruising, -limits.gentle), Cause(Rule.SET_SPEED))
        yield Cap(self._bends.acceleration(config, own.speed), Cause(Rule.BEND))
        yield Cap(now.within_sight, Cause(Rule.SIGHT))
        if lead:
            following = max(now.following, -self._hardest_following)
            yield Cap(following, Cause(Rule.FOLLOWING, lead_id))
        yield from (each.cap for each in self._answers)
        yield Cap(self._dropping_back, Cause(Rule.DROPPING_BACK, lead_id))
        if now.gap_is_uncertain or now.in_emergency:
            yield Cap(0.0, Cause(Rule.UNCERTAIN_GAP, lead_id))
        if now.stops:
            yield Cap(-config.stop_deceleration, Cause(Rule.STOP))

    def _emergency_caps(self, own: OwnMotion) -> Iterator[Cap]:
        for each in (each for each in self._answers if each.emergency):
            needed = each.emergency + max(own.disturbance, 0.0)
            yield Cap(-EMERGENCY_FACTOR * needed, each.cap.cause)


def _hardest_following(config: CaccConfig, lead: Lead | None, we: Driving) -> float:
    """The law is linear, and overreacts to a slower car. So with lists, the hazard decides on more.

    Ranges alone tell too little of the lead's speed for that. V2V tells more than the hazard, but
    may be false. While the proof holds, we can wait for the tracks to bear it out.
    """
    if lead is None or not lead.object_id:
        return math.inf
    if lead.cooperative and lead.confirmed and not we.proof_holds:
        return math.inf
    return FIRM * config.limits.deceleration


def _of_lead(lead: Lead | None, we: Driving) -> tuple[Hazard, ...]:
    if lead is None:
        return ()
    return (lead.feared,) if we.in_emergency and lead.feared else lead.hazards


def _of_other_objects(
    config: CaccConfig, inputs: Inputs, lead: Lead | None, we: Driving, now: int
) -> Iterator[Hazard]:
    """They are remembered for as long as the lead is."""
    age = inputs.age(now)
    if age <= config.gap_timeout + config.ride_through:
        for target in inputs.round.objects:
            if not (lead and target.id == lead.object_id):
                yield from hazards_of(target, age, we.speed, config.size)
