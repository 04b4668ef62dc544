"""The pieces: where N - q sensors each have a box. The nearest object in our path is in one.

The honest sensors alone are N - q, and each has a box that holds the object. So nothing is matched,
and no sensor is judged. Pure functions.

The sensors measure at different times. A box without a rate would grow by all possible rates until
the time of the vote, and soon say little. So there is one vote for each band of rates.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from secure_fusion_ros.safety.boxes import Box, Held
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval, hull, overlap, touches, union

MAX_PIECES = 8
"""In one band. The last of them takes in all that lie farther."""


class Piece(NamedTuple):
    """Gaps that a quorum vouches for, in m, and the rates at which they may grow, in m/s."""

    low: float
    high: float
    least_rate: float = -math.inf
    most_rate: float = math.inf


class Reach(NamedTuple):
    """Some piece needs no detection of an object beyond these gaps.

    So if all known objects are farther, the pieces show a new one.
    """

    possible: float = math.inf
    """That piece may rest on a liar's word, and on road that others cannot see."""
    confirmed: float = math.inf
    """It has q + 1 detections, and so an honest one."""


def vote(
    held: Sequence[Sequence[Held]],
    quorum: int,
    time_ns: int,
    closing_acceleration: float,
    edges: Sequence[float],
) -> tuple[list[Piece], Reach]:
    """On each sensor's boxes, none of which is newer than `time_ns`.

    The bands lie between the `edges`, which rise from the least rate of any gap to the greatest.
    """
    in_step = all(each.time_ns == time_ns for own in held for each in own)
    bands = [EVERYTHING] if in_step else pairwise(edges)
    rates = edges[0], edges[-1]
    reaches = [[_reach(each, time_ns, closing_acceleration, rates) for each in own] for own in held]
    pieces, reach = [], Reach()
    for band in bands:
        grown = [[each.at(time_ns, closing_acceleration, band) for each in own] for own in held]
        for box in pieces_of([[each for each in own if each] for own in grown], quorum):
            pieces.append(Piece(max(box.gaps[0], 0.0), box.gaps[1], *box.rates))
            if box.gaps[0] < reach.confirmed:
                reach = Reach(*map(min, reach, _least_reach(box.gaps, grown, reaches, quorum)))
    return _joined(pieces), reach


def pieces_of(sensors: Sequence[Sequence[Box]], quorum: int) -> list[Box]:
    """Boxes that hold every state ahead of us which `quorum` of the sensors each have in a box."""
    shared = _shared([[box.gaps for box in own] for own in sensors], quorum)
    ahead = [gaps for gaps in shared if gaps[1] >= 0.0]
    if len(ahead) > MAX_PIECES:
        ahead[MAX_PIECES - 1 :] = [hull(ahead[MAX_PIECES - 1 :])]
    pieces = []
    for gaps in ahead:
        there = [[box.rates for box in own if touches(box.gaps, [gaps])] for own in sensors]
        if rates := _shared(there, quorum):
            pieces.append(Box(gaps, hull(rates)))
    return pieces


def _joined(pieces: list[Piece]) -> list[Piece]:
    """Those of neighbouring bands are one, if their gaps are the same."""
    joined: list[Piece] = []
    for piece in sorted(pieces):
        if joined and joined[-1][:2] == piece[:2] and joined[-1].most_rate == piece.least_rate:
            joined[-1] = joined[-1]._replace(most_rate=piece.most_rate)
        else:
            joined.append(piece)
    return joined


def _shared(sensors: Sequence[Sequence[Interval]], quorum: int) -> list[Interval]:
    """A sensor's own intervals are joined first, so that it has one vote at any point."""
    return overlap([each for own in sensors for each in union(own)], quorum)[0]


def _reach(held: Held, time_ns: int, closing_acceleration: float, rates: Interval) -> float:
    """How far away the detected object can be by now. The unseen road is no object."""
    if not held.is_seen:
        return -math.inf
    return (held.at(time_ns, closing_acceleration, rates) or held.box).gaps[1]


def _least_reach(
    gaps: Interval, boxes: list[list[Box | None]], reaches: list[list[float]], quorum: int
) -> Reach:
    """Of the boxes that vote for `gaps`. One of them at least must be a detection."""
    voters = [
        [reach for box, reach in zip(*own, strict=True) if box and touches(box.gaps, [gaps])]
        for own in zip(boxes, reaches, strict=True)
    ]
    any_box = sorted(min(own) for own in voters if own)
    seen = sorted(min((r for r in own if r > -math.inf), default=math.inf) for own in voters)
    tolerated = len(boxes) - quorum
    return Reach(max(any_box[quorum - 1], seen[0]), max(any_box[quorum - 1], seen[tolerated]))
