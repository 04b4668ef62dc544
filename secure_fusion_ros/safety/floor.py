"""A floor: the worst that the objects ahead can do, given all pieces so far.

It keeps the states that fit the pieces, as polygons. They grow by all that an object can do
between two votes, and each vote cuts them down. So the true state is always in one of them, and a
piece that none of them reaches is not of this object.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.intervals import Interval, touches, union
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION, MAX_SPEED, Motion
from secure_fusion_ros.safety.limits import FARTHEST
from secure_fusion_ros.safety.polygon import GAP, SPEED, Polygon
from secure_fusion_ros.safety.vote import Piece

ROUNDING = 0.01
"""In m and in m/s: room for the errors of floating-point numbers, and of summing up our travel."""


class States(NamedTuple):
    """A piece, with speeds over the ground."""

    gaps: Interval
    speeds: Interval

    @classmethod
    def of(cls, piece: Piece, own_speeds: Interval) -> "States":
        gaps = min(piece.low, FARTHEST) - ROUNDING, min(FARTHEST, piece.high) + ROUNDING
        slowest = clamp(own_speeds[0] + piece.least_rate, -MAX_SPEED, MAX_SPEED) - ROUNDING
        fastest = clamp(own_speeds[1] + piece.most_rate, -MAX_SPEED, MAX_SPEED) + ROUNDING
        return cls(gaps, (slowest, fastest))

    @property
    def forwards(self) -> Interval:
        """Its speeds without those that reverse. If all do, the first is above the second."""
        return max(self.speeds[0], 0.0), self.speeds[1]


class Floor:
    def __init__(self, pieces: Sequence[States], braking: float, slowest: float = 0.0) -> None:
        """Of the states that are at least so fast. If there are none, all are taken to stand."""
        self._braking = braking
        boxes = [
            polygon.box(each.gaps, (max(each.speeds[0], slowest), each.speeds[1]))
            for each in pieces
            if each.speeds[1] > slowest
        ]
        self.polygons = _joined(boxes or [polygon.box(p.gaps, (0.0, ROUNDING)) for p in pieces])
        """Nearest first. None are left once its objects are gone."""
        self.motion = self._worst()
        """No object of this floor is ever behind one that starts so, and then brakes fully."""

    def motion_after(self, elapsed: float, travel: Interval) -> Motion:
        gap, speed = self.motion.after(-self._braking, elapsed)
        return Motion(gap - travel[1], speed)

    def move_on(self, elapsed: float, travel: Interval) -> None:
        accelerations = -self._braking, MAX_ACCELERATION
        self.polygons = [
            polygon.later(each, elapsed, accelerations, travel, slowest=0.0)
            for each in self.polygons
        ]
        self.motion = self.motion_after(elapsed, travel)

    def cut_down(self, pieces: Sequence[States]) -> None:
        """Of two true floors, the farther position and the farther stop are true together."""
        self.polygons = _joined([part for old in self.polygons for part in _parts(old, pieces)])
        if self.polygons:
            self.motion = self._combined(max, self._worst())

    def absorb(self, other: "Floor") -> None:
        self.polygons = _joined(self.polygons + other.polygons)
        self.motion = self._combined(min, other.motion)

    def is_beyond(self, other: "Floor") -> bool:
        """Now, or once both have braked to rest."""
        own, others, braking = self.motion, other.motion, self._braking
        return own.position > others.position or own.stop(braking) > others.stop(braking)

    def _worst(self) -> Motion:
        stop = min(polygon.nearest_stop(each, self._braking) for each in self.polygons)
        return self._stopping_at(polygon.nearest(self.polygons[0]), stop)

    def _combined(self, choose: Callable[[float, float], float], other: Motion) -> Motion:
        stop = choose(self.motion.stop(self._braking), other.stop(self._braking))
        return self._stopping_at(choose(self.motion.position, other.position), stop)

    def _stopping_at(self, position: float, stop: float) -> Motion:
        return Motion(position, (2 * self._braking * max(stop - position, 0.0)) ** 0.5)


def is_open(states: Polygon) -> bool:
    """Whether they take in the road beyond our sight, where nothing need be."""
    return polygon.extent(states, GAP)[1] > FARTHEST / 2


def _parts(states: Polygon, pieces: Sequence[States]) -> list[Polygon]:
    """Those of the states that lie in each piece."""
    gaps, speeds = [polygon.extent(states, GAP)], [polygon.extent(states, SPEED)]
    near = (each for each in pieces if touches(each.gaps, gaps) and touches(each.speeds, speeds))
    return [part for each in near if (part := polygon.within(states, each.gaps, each.forwards))]


def _joined(polygons: list[Polygon]) -> list[Polygon]:
    """One polygon around each group whose gaps overlap, nearest first."""
    extents = [polygon.extent(each, GAP) for each in polygons]
    return [
        polygon.around(
            [each for each, own in zip(polygons, extents, strict=True) if touches(own, [gaps])]
        )
        for gaps in union(extents)
    ]
