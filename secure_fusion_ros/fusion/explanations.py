"""Which gap to publish when some sensors cannot see that far, or that near.

Such a sensor vouches for everything outside its span. With its vote, a single liar can make a
second gap as likely as the true one. The nearer is then the one to drive by.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.readings import Claim, Kind
from secure_fusion_ros.safety.intervals import Interval, touches


class Explanation(NamedTuple):
    distances: list[float]
    """The readings behind the nearest explanation; none if that is "no target"."""
    pieces: list[Interval]
    """The gaps that it allows."""
    ambiguous: bool
    """Whether there is another."""


def nearest_explanation(
    distances: Sequence[float], intervals: Sequence[Interval], pieces: list[Interval]
) -> Explanation:
    """Split `pieces`, the gaps that a quorum vouches for, by the readings behind them.

    `intervals` are those of the `distances`. Readings whose intervals overlap tell one story.
    Honest readings all overlap, so a liar that feigns a short span cannot split them.
    """
    support = sorted(
        (interval, distance)
        for interval, distance in zip(intervals, distances, strict=True)
        if touches(interval, pieces)
    )
    if not support:
        return Explanation([], pieces, False)
    (low, high), _ = support[0]
    members = []
    for (start, end), distance in support:
        if start > high:
            break
        high = max(high, end)
        members.append(distance)
    nearest = clipped(pieces, (low, high))
    return Explanation(members, nearest, nearest != pieces)


def nearest_without_bounds(claims: Sequence[Claim], quorum: int) -> list[float] | None:
    """The readings to fuse where noise bounds are unknown: none for "no target", `None` for NaN.

    Nothing then shows whether two readings agree. Once out-of-span sensors are part of the quorum,
    the answer is the nearest reading that cannot be nearer than all honest ones by liars' votes.
    """
    distances = sorted(claim.low for claim in claims if claim.kind is Kind.DISTANCE)
    others = [claim for claim in claims if claim.kind is not Kind.DISTANCE]
    for rank, distance in enumerate(distances, start=1):
        abstaining = sum(claim.low <= distance <= claim.high for claim in others)
        if rank + abstaining >= quorum:
            return [distance] if abstaining else distances
    return [] if sum(claim.high == math.inf for claim in others) >= quorum else None


def clipped(pieces: Sequence[Interval], to: Interval) -> list[Interval]:
    """What lies of the pieces within `to`."""
    low, high = to
    return [(max(a, low), min(b, high)) for a, b in pieces if a <= high and low <= b]
