"""The price of the proof: the gap at which steady following never touches the envelope."""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.limits import assumptions
from secure_fusion_ros.safety.envelope import (
    Assumptions,
    Outlook,
    lag_free,
    least_gap,
    look_ahead,
)
from secure_fusion_ros.safety.kinematics import Motion
from secure_fusion_ros.safety.limits import kept_margin

_CRAWL = 1.0
"""Below this many m/s, a car's headway is that at this speed."""


def with_slope(config: CaccConfig, disturbance: float) -> Assumptions:
    """The kernel's assumptions, with a measured `disturbance` if that is worse than `max_slope`.

    An odometry that reads low shows as one under braking, and a speed loop makes up for it.
    """
    assumed = assumptions(config)
    if assumed.speed_loop:
        return assumed
    measured = disturbance - config.odometry_error * assumed.deceleration
    return assumed._replace(push=max(assumed.push, min(measured, assumed.deceleration / 2)))


def hidden_speed(sight: Sight, assumed: Assumptions) -> float:
    """How much speed a braking car can lose before the bounds show it."""
    return min(math.sqrt(2 * assumed.lead_deceleration * sight.width), sight.rate_width)


def learning_time(sight: Sight, assumed: Assumptions) -> float:
    """Until a new car's speed is known as well as it can be."""
    return hidden_speed(sight, assumed) / assumed.lead_deceleration


def provable_gap(config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0) -> float:
    """Behind a car at our own `speed`, while a liar pulls the bounds to and fro."""
    assumed, error = with_slope(config, disturbance), config.odometry_error * speed
    theirs = Motion(
        -sight.width / 2 - (speed + error) * sight.age,
        max(speed - error - hidden_speed(sight, assumed), 0.0),
    )
    theirs = theirs.after(-assumed.lead_deceleration, sight.age)
    ours = lag_free(speed / (1 - config.odometry_error), assumed.push - disturbance, config.tau)
    outlook = Outlook(ours, theirs, theirs.position - ours.position)
    outlook = look_ahead(outlook, [(-disturbance, config.actuator_delay)], assumed)
    return kept_margin(config.margin, sight.blind_zone) - least_gap(outlook, -disturbance, assumed)


def provable_spacing(
    config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0
) -> tuple[float, float]:
    """That gap as the law takes it: a distance at rest, and a headway."""
    speed = max(speed, _CRAWL * config.size)
    at_rest = max(
        config.gap_at_rest, kept_margin(config.margin, sight.blind_zone) + sight.width / 2
    )
    return at_rest, max(provable_gap(config, sight, speed, disturbance) - at_rest, 0.0) / speed


def speed_within_sight(config: CaccConfig, sight: Sight, distance: float, push: float) -> float:
    """The speed from which we can stop for a car that stands just beyond `distance`."""
    assumed = with_slope(config, push)
    braking, ramp = assumed.deceleration - assumed.push, assumed.deceleration / assumed.jerk
    lags = config.actuator_delay + config.tau + assumed.speed_loop
    reaction = sight.age + assumed.period + lags + ramp
    room = max(distance - max(config.gap_at_rest, sight.blind_zone), 0.0)
    speed = math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction
    return speed * (1 - config.odometry_error)
