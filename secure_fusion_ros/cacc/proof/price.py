"""The price of the proof: the gap at which steady following never touches the envelope."""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.safety.envelope import (
    RESERVE,
    Assumptions,
    Outlook,
    lag_free,
    least_gap,
    look_ahead,
)
from secure_fusion_ros.safety.kinematics import GRAVITY, Motion

_CRAWL = 1.0
"""Below this many m/s, a car's headway is that at this speed."""


def kept_margin(config: CaccConfig) -> float:
    return (1 + RESERVE) * config.margin


def assumptions(config: CaccConfig, disturbance: float = 0.0) -> Assumptions:
    """A measured `disturbance` counts where it is worse than `max_slope`.

    An odometry that reads low shows as one under braking, and a speed loop makes up for it.
    """
    limits, output = config.limits, config.command_output
    measured = disturbance - config.odometry_error * limits.emergency_deceleration
    if output.is_speed_only:
        measured = 0.0
    return Assumptions(
        lead_deceleration=config.lead_deceleration,
        deceleration=limits.emergency_deceleration,
        jerk=limits.emergency_jerk,
        push=max(GRAVITY * config.max_slope, min(measured, limits.emergency_deceleration / 2)),
        period=1 / config.rate,
        speed_loop=output.speed_preview if output.is_speed_only else 0.0,
    )


def our_point(config: CaccConfig, speed: float, acceleration: float) -> Motion:
    """The point that our bumper never passes, where the odometry shows `speed`."""
    return lag_free(max(speed, 0.0) / (1 - config.odometry_error), acceleration, config.tau)


def hidden_speed(sight: Sight, assumed: Assumptions) -> float:
    """How much speed a braking car can lose before the bounds show it."""
    return min(math.sqrt(2 * assumed.lead_deceleration * sight.width), sight.rate_width)


def learning_time(sight: Sight, assumed: Assumptions) -> float:
    """Until a new car's speed is known as well as it can be."""
    return hidden_speed(sight, assumed) / assumed.lead_deceleration


def provable_gap(config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0) -> float:
    """Behind a car at our own `speed`, while a liar pulls the bounds to and fro."""
    assumed, error = assumptions(config, disturbance), config.odometry_error * speed
    theirs = Motion(
        -sight.width / 2 - (speed + error) * sight.age,
        max(speed - error - hidden_speed(sight, assumed), 0.0),
    )
    theirs = theirs.after(-assumed.lead_deceleration, sight.age)
    ours = our_point(config, speed, assumed.push - disturbance)
    outlook = Outlook(ours, theirs, theirs.position - ours.position)
    outlook = look_ahead(outlook, [(-disturbance, config.actuator_delay)], assumed)
    return kept_margin(config) - least_gap(outlook, -disturbance, assumed)


def provable_spacing(
    config: CaccConfig, sight: Sight, speed: float, disturbance: float = 0.0
) -> tuple[float, float]:
    """That gap as the law takes it: a distance at rest, and a headway."""
    speed = max(speed, _CRAWL * config.size)
    at_rest = max(config.gap_at_rest, kept_margin(config) + sight.width / 2)
    return at_rest, max(provable_gap(config, sight, speed, disturbance) - at_rest, 0.0) / speed


def speed_within_sight(config: CaccConfig, sight: Sight, distance: float, push: float) -> float:
    """The speed from which we can stop for a car that stands just beyond `distance`."""
    assumed = assumptions(config, push)
    braking, ramp = assumed.deceleration - assumed.push, assumed.deceleration / assumed.jerk
    lags = config.actuator_delay + config.tau + assumed.speed_loop
    reaction = sight.age + assumed.period + lags + ramp
    room = max(distance - config.gap_at_rest, 0.0)
    speed = math.sqrt((braking * reaction) ** 2 + 2 * braking * room) - braking * reaction
    return speed * (1 - config.odometry_error)
