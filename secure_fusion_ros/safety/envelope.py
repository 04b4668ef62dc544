"""Which commands leave room to stop, whatever the car ahead does next. Pure functions."""

from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety.kinematics import Motion

RESERVE = 0.05
"""The envelope keeps this share more than the margin, so that rounding never eats into that."""
_HALVINGS = 20
"""Finds the greatest safe command to a millionth of the range that is searched."""


class Assumptions(NamedTuple):
    """Magnitudes, in SI units."""

    lead_deceleration: float
    deceleration: float
    jerk: float
    """Our vehicle delivers these two."""
    push: float
    """The most that a slope adds to our acceleration."""
    period: float
    """Between two commands."""
    speed_loop: float = 0.0
    """Of a vehicle that takes a speed: the lag with which it follows that."""


class Outlook(NamedTuple):
    """The worst case at some moment, and the least gap up to it."""

    ours: Motion
    theirs: Motion
    least_gap: float
    top_speed: float = 0.0


def lag_free(speed: float, acceleration: float, tau: float) -> Motion:
    """A point ahead of our bumper that answers a command with no lag. We never pass it."""
    return Motion(tau * speed, max(speed + tau * acceleration, 0.0))


def look_ahead(
    outlook: Outlook, commands: Iterable[tuple[float, float]], assumed: Assumptions
) -> Outlook:
    """Hold each command for its duration, while the car ahead brakes as hard as it can."""
    ours, theirs, least, top_speed = outlook
    top_speed = max(top_speed, ours.speed)
    braking = -assumed.lead_deceleration
    for command, duration in commands:
        acceleration = command + assumed.push
        if acceleration < braking:  # We come nearest when the speeds are equal.
            time = clamp((ours.speed - theirs.speed) / (braking - acceleration), 0.0, duration)
            gap = theirs.after(braking, time).position - ours.after(acceleration, time).position
            least = min(least, gap)
        ours, theirs = ours.after(acceleration, duration), theirs.after(braking, duration)
        least, top_speed = min(least, theirs.position - ours.position), max(top_speed, ours.speed)
    return Outlook(ours, theirs, least, top_speed)


def least_gap(outlook: Outlook, command: float, assumed: Assumptions) -> float:
    """The least gap that can follow if we give `command`, and from then on brake fully.

    Holding it for half the time that the brakes take to build up is no better than that ramp.
    """
    held = assumed.period + (command + assumed.deceleration) / (2 * assumed.jerk)
    outlook = look_ahead(outlook, [(command, held)], assumed)
    until_rest = outlook.ours.speed / (assumed.deceleration - assumed.push)
    outlook = look_ahead(outlook, [(-assumed.deceleration, until_rest)], assumed)
    return outlook.least_gap - roll_out(outlook.top_speed, assumed)


def roll_out(speed: float, assumed: Assumptions) -> float:
    """How much farther a vehicle rolls from `speed`, because it takes a speed.

    No speed below zero can be asked of it, so its braking fades out as it comes to rest.
    """
    fading = min(speed, assumed.deceleration * assumed.speed_loop)
    return fading * assumed.speed_loop - fading**2 / (2 * assumed.deceleration)


def hardest_command(previous: float, assumed: Assumptions) -> float:
    return max(previous - assumed.jerk * assumed.period, -assumed.deceleration)


def safe_command(
    outlook: Outlook, wanted: float, previous: float, margin: float, assumed: Assumptions
) -> float:
    """The greatest command up to `wanted` that keeps `margin`; or as much of it as we can."""
    safe, unsafe = hardest_command(previous, assumed), wanted
    least = least_gap(outlook, wanted, assumed)
    if wanted <= safe or least >= margin:
        return wanted
    margin = min(margin, least_gap(outlook, safe, assumed))
    if least >= margin:
        return wanted
    for _ in range(_HALVINGS):
        middle = (safe + unsafe) / 2
        if least_gap(outlook, middle, assumed) >= margin:
            safe = middle
        else:
            unsafe = middle
    return safe
