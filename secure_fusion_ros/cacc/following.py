"""The paper's law, made fit for long gaps and for standing still."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.law import demand, spacing_error
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.spacing import Spacing
from secure_fusion_ros.common.numbers import approach

CATCH_UP_SPEED = 3.0
"""A long gap is closed no faster than gentle braking can undo, and we speed up for it only until
we gain this many m/s."""
APPROACH_RESERVE = 1.5
"""If we close faster than that, we brake at this many times what would just do."""
REST_ERROR = 0.25
"""A car that stands this near its place, in m, holds its brakes."""
PULL_AWAY_SPEED, PULL_AWAY_COMMAND, PULL_AWAY_ERROR = 0.5, 0.2, 1.0
"""Any of these ends a standstill: the lead's speed or command, or a gap this much too long.
All these shrink with the vehicle's `size`."""


def waits(config: CaccConfig, lead: Lead, own: OwnMotion, spacing: Spacing, waiting: bool) -> bool:
    """Whether to stand. The law would creep forwards on every bit of noise."""
    gap = lead.lower_bound if waiting else lead.gap
    error = spacing_error(gap, max(own.speed, 0.0), spacing.headway, spacing.at_rest)
    error, size = error / config.size, config.size
    # The observer's speed is noisy at rest, and counts only once the gap bears it out.
    leaves = (
        (lead.speed >= PULL_AWAY_SPEED * size and (lead.cooperative or error > 0.0))
        or lead.feedforward >= PULL_AWAY_COMMAND * size
        or error >= (PULL_AWAY_ERROR if waiting else REST_ERROR)
    )
    return not leaves and (waiting or own.stands)


def follow(
    config: CaccConfig, lead: Lead, own: OwnMotion, spacing: Spacing, previous: float, dt: float
) -> float:
    """The acceleration that the law wants next, if it had `previous`."""
    error = spacing_error(lead.gap, own.speed, spacing.headway, spacing.at_rest)
    relative_speed = lead.speed - own.speed
    if own.stands and -REST_ERROR * config.size < error < 0.0:
        error = 0.0  # Having stopped a little close is no reason to pull away late.
    elif error > 0.0:
        # The law closes an error at kp / kd times its size, which is reckless for a large one.
        closing = _closing_speed(error, -relative_speed, spacing.headway, config.limits.gentle)
        error = min(error, closing * config.kd / config.kp)
    wish = demand(
        config.gains,
        spacing.headway,
        error,
        relative_speed - spacing.back_off,
        own.acceleration,
        own.jerk,
        lead.acceleration,
        min(lead.feedforward, config.limits.acceleration),
    )
    return approach(previous, wish, spacing.headway, dt)


def _closing_speed(error: float, present: float, headway: float, braking: float) -> float:
    """The closing speed to aim for. The law reaches it in about one headway."""
    gentle = min(math.sqrt(2 * braking * error), max(present, CATCH_UP_SPEED))
    even_braking = present**2 / (2 * error)
    return max(gentle, present - APPROACH_RESERVE * even_braking * headway)
