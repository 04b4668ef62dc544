"""Which commands leave room to stop, whatever the car ahead does next. Pure functions."""

from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.cacc.kinematics import Motion
from secure_fusion_ros.common.numbers import clamp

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


class Outlook(NamedTuple):
    """The worst case at some moment, and the least gap up to it."""

    ours: Motion
    theirs: Motion
    least_gap: float


def lag_free(speed: float, acceleration: float, tau: float) -> Motion:
    """A point ahead of our bumper that answers a command with no lag. We never pass it."""
    return Motion(tau * speed, max(speed + tau * acceleration, 0.0))


def look_ahead(
    outlook: Outlook, commands: Iterable[tuple[float, float]], assumed: Assumptions
) -> Outlook:
    """Hold each command for its duration, while the car ahead brakes as hard as it can."""
    ours, theirs, least = outlook
    braking = -assumed.lead_deceleration
    for command, duration in commands:
        acceleration = command + assumed.push
        if acceleration < braking:  # We come nearest when the speeds are equal.
            time = clamp((ours.speed - theirs.speed) / (braking - acceleration), 0.0, duration)
            gap = theirs.after(braking, time).position - ours.after(acceleration, time).position
            least = min(least, gap)
        ours, theirs = ours.after(acceleration, duration), theirs.after(braking, duration)
        least = min(least, theirs.position - ours.position)
    return Outlook(ours, theirs, least)


def least_gap(outlook: Outlook, command: float, assumed: Assumptions) -> float:
    """The least gap that can follow if we give `command`, and from then on brake fully.

    Holding it for half the time that the brakes take to build up is no better than that ramp.
    """
    held = assumed.period + (command + assumed.deceleration) / (2 * assumed.jerk)
    outlook = look_ahead(outlook, [(command, held)], assumed)
    until_rest = outlook.ours.speed / (assumed.deceleration - assumed.push)
    return look_ahead(outlook, [(-assumed.deceleration, until_rest)], assumed).least_gap


def hardest_command(previous: float, assumed: Assumptions) -> float:
    return max(previous - assumed.jerk * assumed.period, -assumed.deceleration)


def safe_command(
    outlook: Outlook, wanted: float, previous: float, margin: float, assumed: Assumptions
) -> float:
    """The greatest command up to `wanted` that keeps `margin`; or else the hardest braking."""
    safe, unsafe = hardest_command(previous, assumed), wanted
    if wanted <= safe or least_gap(outlook, wanted, assumed) >= margin:
        return wanted
    for _ in range(_HALVINGS):
        middle = (safe + unsafe) / 2
        if least_gap(outlook, middle, assumed) >= margin:
            safe = middle
        else:
            unsafe = middle
    return safe
