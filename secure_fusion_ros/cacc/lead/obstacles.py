"""What is in our way, and is not simply followed: we stay able to stop for it.

Such are the cars beyond the lead, those on a doubtful path, those that we are steering round, and
those that few sensors vouch for. Each is no reason to slow until stopping for it needs ordinary
braking.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.bounds.round import Round, Target
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.following import APPROACH_RESERVE
from secure_fusion_ros.cacc.guard import LAST_MOMENT, needed_deceleration
from secure_fusion_ros.cacc.lead.estimator import Lead
from secure_fusion_ros.cacc.lead.observer import HEARING_TIME
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety.kinematics import MAX_SPEED

ORDINARY = 0.7
"""Of `limits.deceleration`."""
ONSET = 0.75
"""We begin to brake once this share of that is needed, and so never need more."""
NOISE, TRACK_LAG = 1.5, 0.3
"""An object's braking counts beyond so many m/s². Its estimated speed then trails by so many s."""


class Caution(NamedTuple):
    """In m/s²."""

    most: float = math.inf
    """The acceleration that they allow."""
    least: float = -math.inf
    """The hardest braking that the lead is worth, unless it announces more."""
    needed: float = 0.0
    """The deceleration that may be an emergency."""


def caution(
    config: CaccConfig,
    fused: Round,
    age: float,
    own: OwnMotion,
    mode: Mode,
    proven: bool,
) -> Caution:
    """`proven`: the envelope guards us, so that a single sensor's word is no emergency."""
    result, ordinary = Caution(), ORDINARY * config.limits.deceleration
    for target in fused.objects:
        if not (target.in_way or target.is_doubtful) or math.isnan(target.rate):
            continue
        needed = _needed(config, target, age, own, config.gap_at_rest)
        hardest = _needed(config, target, age, own, config.margin)
        worth = _worth(needed, ordinary)
        if not target.in_way:
            # A swerve may stop halfway, but a bend's parked cars look the same. So we only stop
            # speeding up; and brake, late, for a standing one that was just in our way.
            late = _worth(hardest, config.limits.deceleration) if target.is_confirmed else -math.inf
            worth = max(min(worth, 0.0), late)
        if target.is_doubtful or not target.is_confirmed:  # More waits until it is an emergency.
            worth = min(worth, ordinary)
        if target.is_lead and not target.is_doubtful:
            # The law is linear, and so overreacts to a slower car that is still far.
            most = max(APPROACH_RESERVE * needed, ordinary) if target.is_confirmed else ordinary
            result = result._replace(least=-most)
        else:
            result = result._replace(most=min(result.most, -worth))
        if hardest > _emergency_from(config, target, mode, proven):
            result = result._replace(needed=max(result.needed, hardest))
    return result


def falling_back(config: CaccConfig, lead: Lead, own: OwnMotion) -> float:
    """The deceleration that regains the room to answer the lead's full braking."""
    needed = needed_deceleration(
        lead.gap - config.margin,
        max(own.speed, 0.0),
        0.0,
        min(lead.speed, MAX_SPEED),
        config.lead_deceleration,
        config.actuator_delay + config.tau + HEARING_TIME,
    )
    limits = config.limits
    return clamp(_worth(needed, limits.emergency_deceleration), 0.0, limits.deceleration)


def _worth(needed: float, limit: float) -> float:
    """The braking that keeps `needed` within `limit`. Negative: we may speed up so much."""
    return min(needed, limit + (needed - limit) / (1 - ONSET))


def _needed(config: CaccConfig, target: Target, age: float, own: OwnMotion, room: float) -> float:
    speed = max(own.speed, 0.0)
    braking = -target.acceleration if target.is_confirmed and target.acceleration < -NOISE else 0.0
    return needed_deceleration(
        target.gap + target.rate * age - room,
        speed,
        own.acceleration,
        max(speed + target.rate - braking * (age + TRACK_LAG), 0.0),
        braking,
        config.actuator_delay + config.tau,
    )


def _emergency_from(config: CaccConfig, target: Target, mode: Mode, proven: bool) -> float:
    full = config.limits.emergency_deceleration
    if not target.in_way:
        return 0.0 if mode is Mode.EMERGENCY else math.inf
    if not target.is_confirmed:
        return math.inf if proven else LAST_MOMENT * full
    may_wait = target.is_doubtful and mode is not Mode.EMERGENCY
    return (2 * config.limits.deceleration + full) / 3 if may_wait else 0.0
