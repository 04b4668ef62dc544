"""What is there: the one estimate of an object, from all of its tracks.

Up to `liars` of the tracks may be false. So each value is one that the honest tracks vouch for.
"""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.objects.matching import Group
from secure_fusion_ros.fusion.objects.track import KNOWN_SPEED, SIGMAS
from secure_fusion_ros.safety.intervals import Interval, hull, overlap, union

CAR_WIDTH = 1.2
"""In units of the corridor: 1.8 m."""
COARSE = 10.0
"""A track is coarse beside another if its bound is so many times as wide."""


class Estimate(NamedTuple):
    """NaN: not known."""

    x: float
    y: float
    least_rate: float
    rate: float
    """The growth of the gap. If too few tracks have it to outvote a liar, its range."""
    acceleration: float
    """The mildest that an honest track may have."""
    width: float
    """0 if no sensor gives one."""
    is_width_vouched: bool
    """Whether an honest sensor gives one."""


def estimate(tracks: Group, liars: int) -> Estimate:
    moving = [each for each in tracks if each.track.has_speed]
    least_rate = rate = acceleration = math.nan
    if moving and not liars:
        best = min(moving, key=lambda each: each.track.ahead.rate_variance)
        least_rate, rate, acceleration = best.rate, best.rate, best.track.acceleration
    elif moving:
        rates = vouched([each.rate for each in moving], liars)
        if not _awaits_a_casting_vote(tracks, rates):
            least_rate, rate = rates
            accelerations = vouched([each.track.acceleration for each in moving], liars)
            acceleration = clamp(0.0, *accelerations) if len(moving) > liars else 0.0
    widths = [each.track.seen.width for each in tracks if each.track.seen.width]
    usual_width = CAR_WIDTH * tracks[0].track.config.half_lane
    return Estimate(
        x=_gap(tracks, liars),
        y=statistics.median(each.y for each in tracks),
        least_rate=least_rate,
        rate=rate,
        acceleration=acceleration,
        width=clamp(usual_width, *vouched(widths, liars)) if widths else 0.0,
        is_width_vouched=len(widths) > liars,
    )


def _awaits_a_casting_vote(tracks: Group, rates: Interval) -> bool:
    """While the sensors start, two speeds that contradict each other are no speed at all.

    The proof cannot hold yet, so the false one could begin an emergency.
    """
    least, most = rates
    contradict = most - least > 2 * SIGMAS * KNOWN_SPEED * tracks[0].track.config.size
    return contradict and any(each.track.is_starting for each in tracks)


def vouched(values: Sequence[float], liars: int) -> Interval:
    """The middle of the values; or, if they are too few for that, a range with an honest one.

    >>> vouched([1, 50, 2], 1), vouched([1, 50], 1)
    ((2, 2), (1, 50))
    """
    if len(values) > 2 * liars:
        middle = statistics.median(values)
        return middle, middle
    return min(values), max(values)


def gap_bounds(tracks: Group, tolerated: int) -> Interval:
    """Those who lack it may be honest, so all q liars may be among these."""
    intervals = [(each.low, each.high) for each in tracks]
    pieces, _ = overlap(intervals, max(len(tracks) - tolerated, 1))
    return hull(pieces or union(intervals))


def _gap(tracks: Group, liars: int) -> float:
    """That of the most precise track, if the others bear it out; or else the middle one.

    A `COARSE` track alone does not overrule it, since the middle one would be no better.
    """
    best = min(tracks, key=lambda each: each.track.errors.ahead)
    bound = best.track.errors.ahead
    against = [
        each.track.errors.ahead
        for each in tracks
        if abs(each.x - best.x) > each.track.errors.ahead + bound
    ]
    has_support = len(tracks) - len(against) > liars
    if not against or (has_support and min(against) > COARSE * bound):
        return best.x
    return statistics.median(each.x for each in tracks)
