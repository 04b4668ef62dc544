"""The price of the proof: the gap at which steady following never touches the envelope."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.kinematics import GRAVITY, Motion
from secure_fusion_ros.cacc.proof.envelope import (
    Assumptions,
    Outlook,
    lag_free,
    least_gap,
    look_ahead,
)

_CRAWL = 1.0
"""Below this many m/s, the headway is that at this speed."""


class Sight(NamedTuple):
    """How well the fusion sees."""

    width: float
    """How wide, in m, lying sensors can make the bounds."""
    age: float
    """Of the bounds just before the next ones come, in s."""


def assumptions(config: CaccConfig, disturbance: float = 0.0) -> Assumptions:
    """A measured `disturbance` counts where it is worse than `max_slope`."""
    limits = config.limits
    measured = min(disturbance, limits.emergency_deceleration / 2)
    return Assumptions(
        lead_deceleration=config.lead_deceleration,
        deceleration=limits.emergency_deceleration,
        jerk=limits.emergency_jerk,
        push=max(GRAVITY * config.max_slope, measured),
        period=1 / config.rate,
    )


def provable_gap(config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0) -> float:
    """Behind a car at our own `speed`, while a liar pulls the bounds to and fro."""
    assumed, error = assumptions(config, disturbance), config.odometry_error * speed
    hidden = math.sqrt(2 * assumed.lead_deceleration * sight.width)
    theirs = Motion(
        -sight.width / 2 - (speed + error) * sight.age, max(speed - error - hidden, 0.0)
    )
    theirs = theirs.after(-assumed.lead_deceleration, sight.age)
    ours = lag_free(speed + error, assumed.push - disturbance, config.tau)
    outlook = Outlook(ours, theirs, theirs.position - ours.position)
    outlook = look_ahead(outlook, [(-disturbance, config.actuator_delay)], assumed)
    return config.margin - least_gap(outlook, -disturbance, assumed)


def provable_spacing(
    config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0
) -> tuple[float, float]:
    """That gap as the law takes it: a distance at rest, and a headway."""
    speed = max(speed, _CRAWL)
    at_rest = max(config.standstill_distance, config.margin + sight.width / 2)
    return at_rest, max(provable_gap(config, sight, speed, disturbance) - at_rest, 0.0) / speed


def speed_within_sight(config: CaccConfig, sight: Sight, distance: float, push: float) -> float:
    """The speed from which we can stop for a car that stands just beyond `distance`."""
    assumed = assumptions(config, push)
    braking = assumed.deceleration - assumed.push
    ramp = assumed.deceleration / assumed.jerk
    reaction = sight.age + assumed.period + config.actuator_delay + config.tau + ramp
    room = max(distance - config.standstill_distance, 0.0)
    speed = math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction
    return speed / (1 + config.odometry_error)
