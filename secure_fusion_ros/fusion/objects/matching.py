"""Which sensors' tracks are of one and the same object.

The tracks of each two sensors are paired with no regard to a third, and a pair is never split. So
whatever a liar lists, the honest tracks of an object stay together.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, combinations
from typing import TypeVar

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.objects.track import LAG, Track, TrackState

A = TypeVar("A", bound=Hashable)
B = TypeVar("B", bound=Hashable)
Group = tuple[TrackState, ...]
"""At most one track of each sensor."""
LOYALTY = 0.25
"""Tracks that were of one object count as this much of their misfit."""


def best_pairs(fits: Iterable[tuple[float, A, B]]) -> Iterator[tuple[A, B]]:
    """The least misfit first, with each side used once.

    >>> list(best_pairs([(2, "a", 1), (1, "b", 1), (3, "a", 2)]))
    [('b', 1), ('a', 2)]
    """
    ones: set[A] = set()
    others: set[B] = set()
    for _, one, other in sorted(fits, key=lambda fit: fit[0]):
        if one not in ones and other not in others:
            ones.add(one)
            others.add(other)
            yield one, other


def groups(sensors: Sequence[Sequence[TrackState]], acceleration: float) -> list[Group]:
    """The largest first. `acceleration` is the most by which a rate ages, in m/s²."""
    partners = {track: [track] for tracks in sensors for track in tracks}
    for ones, others in combinations(sensors, 2):
        for one, other in best_pairs(_fits(ones, others, acceleration)):
            partners[one].append(other)
            partners[other].append(one)
    found: list[Group] = []
    grouped: dict[TrackState, list[Group]] = {track: [] for track in partners}
    for track, star in sorted(partners.items(), key=lambda each: -len(each[1])):
        if not all(any(other in group for group in grouped[track]) for other in star):
            found.append(tuple(star))
            for member in star:
                grouped[member].append(found[-1])
    return found


def _fits(
    ones: Sequence[TrackState], others: Sequence[TrackState], acceleration: float
) -> Iterator[tuple[float, TrackState, TrackState]]:
    others = sorted(others, key=lambda each: each.low)
    lows, reached = [each.low for each in others], list(accumulate((t.high for t in others), max))
    for one in ones:
        for other in others[bisect_left(reached, one.low) : bisect_right(lows, one.high)]:
            cost = misfit(one, other, acceleration)
            if cost is not None:
                were_one = one.track.object_id == other.track.object_id != 0
                yield cost * (LOYALTY if were_one else 1.0), one, other


def misfit(one: TrackState, other: TrackState, acceleration: float) -> float | None:
    """`None` if, within the sensors' bounds, the two cannot be of one object."""
    if one.low > other.high or other.low > one.high:
        return None
    near, far = (one, other) if one.x <= other.x else (other, one)
    ones, others = one.track.errors, other.track.errors
    # An error of distance moves a point along its bearing. Comparing the bearings takes that out
    # for one of the two.
    room = ones.aside + others.aside - max(ones.along_bearing, others.along_bearing)
    aside = abs(near.y - far.y)
    if near.x > 0.0:
        aside = min(aside, abs(near.y - far.y * near.x / far.x))
    if aside > room or _rates_differ(one.track, other.track, acceleration):
        return None
    ahead = 2 * (far.x - near.x) / (one.high - one.low + other.high - other.low)
    speeds = 0.5
    if one.track.has_speed and other.track.has_speed:
        speeds = math.hypot(one.speed - other.speed, one.side_speed - other.side_speed) / LAG
    return ahead**2 + (aside / room) ** 2 + min(speeds, 1.0) ** 2


def _rates_differ(one: Track, other: Track, acceleration: float) -> bool:
    if one.seen.rate is None or other.seen.rate is None:
        return False
    ageing = acceleration * abs(one.time - other.time) / SECOND
    bounds = (one.config.rate_bound or 0.0) + (other.config.rate_bound or 0.0)
    return abs(one.seen.rate - other.seen.rate) > 1.001 * bounds + ageing
