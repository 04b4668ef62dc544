"""The pieces: where N - q sensors each have a box. The nearest object in our path is in one.

The honest sensors alone are N - q, and each has a box that holds the object. So nothing is matched,
and no sensor is judged.

The sensors measure at different times. A box without a rate would grow by all possible speeds until
the time of the vote, and soon say little. So there is one vote for each band of speeds.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from secure_fusion_ros.safety.boxes import Box, Held
from secure_fusion_ros.safety.intervals import Interval, hull, overlap, touches
from secure_fusion_ros.safety.limits import FASTEST_RATE
from secure_fusion_ros.safety.odometry import Place

BAND_EDGES = (-20.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0, FASTEST_RATE)
"""In m/s above our own speed. Any rising list that ends so is safe."""
TOWARDS_US = (-FASTEST_RATE, -0.01)
"""The band of what the proof does not cover. It serves to notice such an object."""


class _Ballot(NamedTuple):
    boxes: list[Box | None]
    """What one box has grown to, in each band."""
    is_seen: bool

    def may_be(self, is_known: Callable[[Box], bool]) -> bool:
        return self.is_seen and any(is_known(box) for box in self.boxes if box)


class Vote:
    def __init__(
        self, held: Sequence[Sequence[Held]], quorum: int, place: Place, braking: float
    ) -> None:
        """Of each sensor's boxes, at a `place` that is no earlier than any of theirs."""
        self.place, self._quorum = place, quorum
        self._bands = bands(place.speeds[1])
        self._ballots = [
            [
                _Ballot([each.at(place, braking, band) for band in self._bands], each.is_seen)
                for each in own
            ]
            for own in held
        ]
        self.pieces = self._count(self._ballots)

    def pieces_without(self, is_known: Callable[[Box], bool]) -> list[Box]:
        """Those that are left if no detection votes which may be of a known object."""
        return self._count(
            [[each for each in own if not each.may_be(is_known)] for own in self._ballots]
        )

    def _count(self, ballots: list[list[_Ballot]]) -> list[Box]:
        pieces = []
        for band in range(len(self._bands)):
            boxes = [[box for each in own if (box := each.boxes[band])] for own in ballots]
            pieces += pieces_of(boxes, self._quorum)
        return [piece for piece in pieces if piece.gaps[1] >= 0.0]


def bands(own_speed: float) -> list[Interval]:
    edges = [own_speed + edge for edge in BAND_EDGES if own_speed + edge > 0.0]
    return [TOWARDS_US, *pairwise([0.0, *edges])]


def pieces_of(sensors: Sequence[Sequence[Box]], quorum: int) -> list[Box]:
    """Boxes that hold every state which `quorum` of the sensors each have in a box."""
    pieces = []
    for gaps in _shared([[box.gaps for box in own] for own in sensors], quorum):
        there = [[box.speeds for box in own if touches(box.gaps, [gaps])] for own in sensors]
        if speeds := _shared(there, quorum):
            pieces.append(Box(gaps, hull(speeds)))
    return pieces


def _shared(sensors: Sequence[Sequence[Interval]], quorum: int) -> list[Interval]:
    """A sensor's own intervals are joined first, so that it has one vote at any point."""
    return overlap([each for own in sensors for each in overlap(own, 1)[0]], quorum)[0]
