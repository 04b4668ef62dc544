"""The paper's fusion: the mean of the N - q readings that lie closest to their own mean."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from secure_fusion_ros.common.errors import InputError

MAX_SUBSETS = 200_000
"""Enough for any q with up to 20 sensors. The search can, at worst, visit every subset."""


class Subset(NamedTuple):
    """A choice of readings. Tuples order by spread, then by estimate: ties go to the nearer gap."""

    spread: float
    """Largest distance of a member from the estimate (pi in the paper), in m."""
    estimate: float
    members: Sequence[int]
    """Indices into the readings."""


def check_redundancy(sensors: int, max_attacked: int) -> None:
    if not 0 <= 2 * max_attacked < sensors:
        raise InputError(
            f"max_attacked: {max_attacked} of {sensors} sensors is not less than half. The liars "
            "could then agree on a false gap that no method can tell from the true one; "
            f"the most for {sensors} sensors is {(sensors - 1) // 2}"
        )


def check_subset_count(sensors: int, max_attacked: int) -> None:
    count = math.comb(sensors, max_attacked)
    if count > MAX_SUBSETS:
        raise InputError(
            f"max_attacked: {max_attacked} of {sensors} sensors gives {count} subsets, past the "
            f"limit of {MAX_SUBSETS}; use method median or interval, with the interval rules"
        )


def subset_fusion(readings: Sequence[float], max_attacked: int) -> Subset:
    """Fuse one reading of each sensor, of which `max_attacked` (q in the paper) may be false.

    The error is at most three times the largest noise, whose size need not be known. A reading
    that is not finite counts as false; with too many of them the estimate is NaN.

    >>> subset_fusion([20.0, 35.0, 20.5], max_attacked=1)
    Subset(spread=0.25, estimate=20.25, members=[0, 2])
    """
    check_redundancy(len(readings), max_attacked)
    check_subset_count(len(readings), max_attacked)
    finite = [index for index, reading in enumerate(readings) if math.isfinite(reading)]
    size = len(readings) - max_attacked
    if len(finite) < size:
        return Subset(math.nan, math.nan, [])
    values = [float(readings[index]) for index in finite]
    best = search(sorted(values), size)
    return best._replace(members=sorted(finite[i] for i in members_of(values, best.members)))


def members_of(readings: Sequence[float], ranks: Sequence[int]) -> list[int]:
    """Indices into `readings` of those with these `ranks`."""
    order = sorted(range(len(readings)), key=readings.__getitem__)
    return [order[rank] for rank in ranks]


def tightest_run(ordered: Sequence[float], size: int) -> Subset:
    """The best `size` neighbours among readings in rising order."""
    starts = range(len(ordered) - size + 1)
    return min(
        (_subset(ordered, range(start, start + size)) for start in starts),
        key=lambda run: run.spread,  # Means rise with the start, so a tie stays with the nearer.
    )


def _subset(ordered: Sequence[float], members: Sequence[int]) -> Subset:
    mean = sum(ordered[member] for member in members) / len(members)
    return Subset(max(mean - ordered[members[0]], ordered[members[-1]] - mean), mean, members)


def search(ordered: Sequence[float], size: int) -> Subset:
    """Of finite readings in rising order, the `size` of least spread, exactly.

    The best run of neighbours is a good start but not always the answer: leaving out a reading in
    the middle can centre the mean. A subset's spread is at least half the distance between its
    ends, which rules out most pairs of ends without a look at what lies between them.
    """
    best = tightest_run(ordered, size)
    if size <= 2:
        return best
    count, inner = len(ordered), size - 2
    for first in range(count - size):
        for last in range(first + size, count):
            low, high = ordered[first], ordered[last]
            if ((high - low) / 2, (high + low) / 2) >= (best.spread, best.estimate):
                break
            least = (low + high + sum(ordered[first + 1 : first + 1 + inner])) / size
            most = (low + high + sum(ordered[last - inner : last])) / size
            if least - low > best.spread or high - most > best.spread:
                continue
            for between in combinations(range(first + 1, last), inner):
                mean = (low + high + sum(ordered[member] for member in between)) / size
                spread = max(mean - low, high - mean)
                if (spread, mean) < (best.spread, best.estimate):
                    best = Subset(spread, mean, [first, *between, last])
    return best
