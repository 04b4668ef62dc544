"""Votes among closed intervals, each a sensor's claim of where the gap lies (after Marzullo)."""

import math
from collections.abc import Iterable, Sequence

Interval = tuple[float, float]
EVERYTHING = (-math.inf, math.inf)


def overlap(intervals: Sequence[Interval], votes: int) -> tuple[list[Interval], bool]:
    """The points that lie in at least `votes` of the intervals, and whether any lies in all.

    The points come as pieces in rising order.

    >>> overlap([(0, 2), (1, 5), (4, 6)], 2)
    ([(1, 2), (4, 5)], False)
    """
    starts = sorted(low for low, _ in intervals)
    ends = sorted(high for _, high in intervals)
    pieces: list[Interval] = []
    # A point has enough votes if, for some k, k + votes intervals have started and at most k ended.
    for ended, low in enumerate(starts[votes - 1 :]):
        high = ends[ended]
        if low > high:
            continue
        if pieces and low <= pieces[-1][1]:
            pieces[-1] = (pieces[-1][0], high)
        else:
            pieces.append((low, high))
    return pieces, not intervals or starts[-1] <= ends[0]


def union(intervals: Iterable[Interval]) -> list[Interval]:
    """The points that lie in any interval, as pieces in rising order. An empty one is left out."""
    pieces: list[Interval] = []
    for low, high in sorted(each for each in intervals if each[0] <= each[1]):
        if not pieces or low > pieces[-1][1]:
            pieces.append((low, high))
        elif high > pieces[-1][1]:
            pieces[-1] = (pieces[-1][0], high)
    return pieces


def touches(interval: Interval, pieces: Sequence[Interval]) -> bool:
    low, high = interval
    return any(start <= high and low <= end for start, end in pieces)


def hull(pieces: Sequence[Interval]) -> Interval:
    """The least interval around `pieces`, which are in rising order."""
    return pieces[0][0], pieces[-1][1]
