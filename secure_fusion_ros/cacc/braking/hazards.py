"""How hard do we brake for an object in our way? We stay able to stop behind it.

It is no reason to slow until that needs nearly `INTENDED` braking. Any hazard can get `FIRM`
braking. How much more it can get depends on how far we trust it.
"""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.cacc.braking.caps import FIRM, Cap, Cause, Rule
from secure_fusion_ros.cacc.braking.needed import needed_deceleration
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.modes import emergency_threshold
from secure_fusion_ros.safety.kinematics import MAX_SPEED

INTENDED = 0.6
"""Of `limits.deceleration`: the braking that we plan for. The rest makes up for errors."""
ONSET = 0.75
"""We begin to brake once this share of the intended braking is needed."""
LAST_MOMENT = 0.9
"""Of full braking. On one source's word, an emergency waits until so much is needed."""
TOO_LATE = 1.5
"""Of full braking. What needs more at once is, on one source's word, more likely a ghost."""
ONCOMING_RESERVE = 3.0
"""What comes towards us should still have so many s to stop, once we stand."""
BRAKING_NOISE = 1.5
"""In m/s². A listed object's braking counts beyond this."""
SPEED_NOISE = 1.5
"""In m/s. A listed object comes towards us if it does so faster than this."""
TRACK_LAG = 0.3
"""In s. The estimated speed of a listed object that brakes trails by so much."""


class Trust(Enum):
    CONFIRMED = Rule.HAZARD
    CLAIMED = Rule.CLAIMED_HAZARD
    """The car is confirmed. Its motion rests on V2V, or on a stand-in for missing bounds."""
    DOUBTFUL_PATH = Rule.DOUBTFUL_HAZARD
    ONE_SOURCE = Rule.UNCONFIRMED_HAZARD
    AVOIDED = Rule.AVOIDED_HAZARD
    """We steer round it, but a swerve may stop halfway, and a lane change may end behind it."""


class Hazard(NamedTuple):
    gap: float
    speed: float
    """Over the ground. Negative: it comes towards us."""
    braking: float
    """Its deceleration."""
    trust: Trust
    object_id: int = 0


class Driving(NamedTuple):
    """Our own state, as far as the answer to a hazard depends on it."""

    speed: float
    acceleration: float
    """Until a new command acts."""
    in_emergency: bool
    proof_holds: bool


class Answer(NamedTuple):
    cap: Cap
    """Within `limits.deceleration`."""
    emergency: float
    """The deceleration that it needs, if it may begin or keep up an emergency. Else 0."""


def answer(hazard: Hazard, we: Driving, config: CaccConfig) -> Answer:
    cap = Cap(-_ordinary_braking(hazard, we, config), Cause(hazard.trust.value, hazard.object_id))
    return Answer(cap, _emergency_braking(hazard, we, config))


def _ordinary_braking(hazard: Hazard, we: Driving, config: CaccConfig) -> float:
    """Up to `FIRM`, it aims at `gap_at_rest`. It is negative while we may still speed up."""
    limits, firm = config.limits, FIRM * config.limits.deceleration
    is_left_to_the_law = hazard.trust is Trust.CLAIMED and we.proof_holds
    if is_left_to_the_law and hazard.object_id:
        return -math.inf  # Its tracks will soon show whatever needs more than firm braking.
    if hazard.trust in (Trust.CONFIRMED, Trust.CLAIMED):
        hard = _needed(hazard, _room_for_hard_braking(hazard, config), we, config)
        if hard > firm:
            return min(hard, limits.deceleration)
    if is_left_to_the_law:
        return -math.inf  # The law follows a claim by itself, and more slowly if it is false.
    # Where little is left of the room, we make do with less rather than jab at the brakes.
    room = max(hazard.gap - config.gap_at_rest, (hazard.gap - config.margin) / 3)
    room += ONCOMING_RESERVE * min(hazard.speed, 0.0)
    needed = _needed(hazard, room, we, config, later=max(we.acceleration, 0.0) / limits.jerk)
    intended = limits.deceleration * (1.0 if hazard.trust is Trust.AVOIDED else INTENDED)
    return min(intended + (needed - intended) / (1 - ONSET), firm)


def _emergency_braking(hazard: Hazard, we: Driving, config: CaccConfig) -> float:
    """An emergency begins only for the margin itself, and then aims at a little more."""
    is_one_source = hazard.trust is Trust.ONE_SOURCE
    if is_one_source or hazard.trust is Trust.DOUBTFUL_PATH:
        # What comes towards us is then likely a lie, or in the other lane of a bend.
        hazard = hazard._replace(speed=max(hazard.speed, 0.0))
    room = _room_for_hard_braking(hazard, config) if we.in_emergency else hazard.gap - config.margin
    needed = _needed(hazard, room, we, config)
    is_sudden = needed > TOO_LATE * config.limits.emergency_deceleration and not we.in_emergency
    if needed <= _emergency_from(hazard.trust, we, config) or (is_sudden and is_one_source):
        return 0.0
    return needed


def _room_for_hard_braking(hazard: Hazard, config: CaccConfig) -> float:
    """It aims at halfway between `gap_at_rest` and the margin."""
    return hazard.gap - min((config.margin + config.gap_at_rest) / 2, hazard.gap / 2)


def _needed(
    hazard: Hazard, room: float, we: Driving, config: CaccConfig, later: float = 0.0
) -> float:
    """`later`: so many s pass, beyond our reaction time, before we brake."""
    speed, reaction = min(hazard.speed, MAX_SPEED), config.reaction_time + later
    return needed_deceleration(room, we.speed, we.acceleration, speed, hazard.braking, reaction)


def _emergency_from(trust: Trust, we: Driving, config: CaccConfig) -> float:
    limits = config.limits
    if trust is Trust.ONE_SOURCE:  # While the proof holds, the kernel guards us.
        return math.inf if we.proof_holds else LAST_MOMENT * limits.emergency_deceleration
    if we.in_emergency:
        return 0.0
    if trust is Trust.DOUBTFUL_PATH:
        return limits.deceleration + (limits.emergency_deceleration - limits.deceleration) / 3
    if trust is Trust.AVOIDED or (trust is Trust.CLAIMED and we.proof_holds):
        return math.inf
    return emergency_threshold(config)


def hazards_of(target: Target, age: float, own_speed: float, size: float) -> Iterator[Hazard]:
    """Of a listed object, as it was `age` seconds ago.

    Where too few tracks have it to outvote a liar, the slowest of them is one source's word.
    """
    if math.isnan(target.rate) or not (target.in_way or target.is_avoided):
        return
    trust = _trust(target)

    def hazard(rate: float, braking: float, trust: Trust) -> Hazard:
        speed = own_speed + rate
        # Without the fusion's odometry, a car that passes in a bend would seem to come at us.
        if not target.speed < -SPEED_NOISE * size:
            speed = max(speed - braking * (age + TRACK_LAG), 0.0)
        return Hazard(target.gap + rate * age, speed, braking, trust, target.id)

    brakes = target.acceleration < -BRAKING_NOISE * size and trust is not Trust.ONE_SOURCE
    yield hazard(target.rate, -target.acceleration if brakes else 0.0, trust)
    if target.in_way and target.least_rate < target.rate:
        yield hazard(target.least_rate, 0.0, Trust.ONE_SOURCE)


def _trust(target: Target) -> Trust:
    if target.is_avoided:
        return Trust.AVOIDED
    if not target.is_confirmed:
        return Trust.ONE_SOURCE
    return Trust.DOUBTFUL_PATH if target.is_doubtful else Trust.CONFIRMED
