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


Choice = tuple[float, float, Sequence[int]]
"""As `Subset`, with the members' ranks among the sorted readings."""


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
    spread, estimate, ranks = search(sorted(values), size)
    return Subset(spread, estimate, sorted(finite[index] for index in members_of(values, ranks)))


def members_of(readings: Sequence[float], ranks: Sequence[int]) -> list[int]:
    """Indices into `readings` of those with these `ranks`."""
    order = sorted(range(len(readings)), key=readings.__getitem__)
    return [order[rank] for rank in ranks]


def tightest_run(ordered: Sequence[float], size: int) -> Choice:
    """The best `size` neighbours among readings in rising order."""
    least, estimate, best = math.inf, math.inf, 0
    for start, last in enumerate(ordered[size - 1 :]):
        mean = sum(ordered[start : start + size]) / size
        below, above = mean - ordered[start], last - mean
        if below < least > above:  # Means rise with the start, so a tie stays with the nearer.
            least, estimate, best = below if below > above else above, mean, start
    return least, estimate, range(best, best + size)


def search(ordered: Sequence[float], size: int) -> Choice:
    """Of finite readings in rising order, the `size` of least spread, exactly.

    The best run of neighbours is a good start but not always the answer: leaving out a reading in
    the middle can centre the mean. A subset's spread is at least half the distance between its
    ends, which rules out most pairs of ends without a look at what lies between them.
    """
    if size <= 2:
        return tightest_run(ordered, size)
    spread, estimate, ranks = tightest_run(ordered, size)
    count, inner = len(ordered), size - 2
    for first in range(count - size):
        for last in range(first + size, count):
            low, high = ordered[first], ordered[last]
            if ((high - low) / 2, (high + low) / 2) >= (spread, estimate):
                break
            least = (low + high + sum(ordered[first + 1 : first + 1 + inner])) / size
            most = (low + high + sum(ordered[last - inner : last])) / size
            if least - low > spread or high - most > spread:
                continue
            for total, chosen in zip(
                map(sum, combinations(ordered[first + 1 : last], inner)),
                combinations(range(first + 1, last), inner),
                strict=True,
            ):
                mean = (low + high + total) / size
                below, above = mean - low, high - mean
                if below <= spread >= above and (max(below, above), mean) < (spread, estimate):
                    spread, estimate = max(below, above), mean
                    ranks = [first, *chosen, last]
    return spread, estimate, ranks
