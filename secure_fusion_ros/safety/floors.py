"""The floors: the worst that the objects ahead can do, given all pieces so far.

A floor keeps the states that fit the pieces, as polygons. They grow by all that an object can do
between two votes, and each vote cuts them down. So the true state is always in one of them, and a
piece that none of them reaches is not of this object.
"""

from collections.abc import Callable

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.boxes import Box
from secure_fusion_ros.safety.intervals import Interval, overlap, touches
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION, Motion
from secure_fusion_ros.safety.odometry import Place
from secure_fusion_ros.safety.polygon import GAP, Polygon
from secure_fusion_ros.safety.vote import Vote

ROUNDING = 0.001
"""In m and in m/s: room for the errors of floating-point numbers."""
DOUBT_NS = 2 * SECOND
"""For so long after an object has moved as none may, it is not trusted to keep the assumptions."""


class Floor:
    def __init__(self, pieces: list[Box], place: Place, braking: float) -> None:
        """What comes towards us is taken to stand."""
        self._braking, self.place = braking, place
        speeds = ((max(slowest, 0.0), max(fastest, 0.0)) for _, (slowest, fastest) in pieces)
        boxes = (
            _with_room(Box(piece.gaps, own)) for piece, own in zip(pieces, speeds, strict=True)
        )
        self.polygons = _joined([polygon.box(*each) for each in boxes])
        self._motion = self._worst()

    @property
    def gaps(self) -> Interval:
        """Of its nearest polygon."""
        return polygon.extent(self.polygons[0], GAP)

    def fits(self, box: Box) -> bool:
        return any(polygon.within(each, *_with_room(box)) for each in self.polygons)

    def motion_at(self, place: Place) -> Motion:
        """No object of this floor is ever behind one that starts so, and then brakes fully."""
        gap, speed = self._motion.after(-self._braking, place.seconds_since(self.place))
        return Motion(gap - place.travel_since(self.place)[1], speed)

    def move_on(self, place: Place) -> None:
        elapsed, travel = place.seconds_since(self.place), place.travel_since(self.place)
        accelerations = -self._braking, MAX_ACCELERATION
        self.polygons = [
            polygon.later(each, elapsed, accelerations, travel, slowest=0.0)
            for each in self.polygons
        ]
        self._motion, self.place = self.motion_at(place), place

    def cut_down(self, pieces: list[Box]) -> None:
        """Of two true floors, the farther position and the farther stop are true together."""
        parts = (polygon.within(old, *_with_room(each)) for old in self.polygons for each in pieces)
        self.polygons = _joined([part for part in parts if part])
        if self.polygons:
            self._motion = combined(max, self._motion, self._worst(), self._braking)

    def absorb(self, other: "Floor") -> None:
        self.polygons = _joined(self.polygons + other.polygons)
        self._motion = combined(min, self._motion, other._motion, self._braking)

    def _worst(self) -> Motion:
        stop = min(polygon.nearest_stop(each, self._braking) for each in self.polygons)
        return stopping_at(polygon.nearest(self.polygons[0]), stop, self._braking)


def stopping_at(position: float, stop: float, braking: float) -> Motion:
    return Motion(position, (2 * braking * max(stop - position, 0.0)) ** 0.5)


def combined(
    choose: Callable[[float, float], float], one: Motion, other: Motion, braking: float
) -> Motion:
    """With the chosen one of their positions, and the chosen one of their stops."""
    stop = choose(one.stop(braking), other.stop(braking))
    return stopping_at(choose(one.position, other.position), stop, braking)


def _with_room(box: Box) -> Box:
    """And with no state that reverses, so that every state of a floor has a future."""
    (near, far), (slowest, fastest) = box
    return Box(
        (near - ROUNDING, far + ROUNDING), (max(slowest - ROUNDING, 0.0), fastest + ROUNDING)
    )


def _joined(polygons: list[Polygon]) -> list[Polygon]:
    """One polygon around each group whose gaps overlap, nearest first."""
    extents = [polygon.extent(each, GAP) for each in polygons]
    return [
        polygon.around(
            [each for each, own in zip(polygons, extents, strict=True) if touches(own, [gaps])]
        )
        for gaps in overlap(extents, 1)[0]
    ]


class Floors:
    """There are two at most. Once there is room behind the new one, it joins the one that binds."""

    def __init__(self, braking: float, width_at: Callable[[float], float]) -> None:
        """`width_at` gives the width of the coarsest sensor's box at a gap."""
        self._braking, self._width_at = braking, width_at
        self.binding: Floor | None = None
        """We have been inside its envelope, and so must stay there."""
        self.new: Floor | None = None
        """Of what has cut in, or was there when we began to drive."""
        self.doubted_until = NEVER

    @property
    def all(self) -> list[Floor]:
        return [floor for floor in (self.binding, self.new) if floor]

    def bind(self) -> None:
        self.binding, self.new = _merged(self.binding, self.new), None

    def release(self) -> None:
        """Someone else drives, and may leave the envelope."""
        self.binding, self.new = None, _merged(self.binding, self.new)

    def take(self, vote: Vote) -> None:
        """The vote has pieces, and is no older than the last."""
        for floor in self.all:
            floor.move_on(vote.place)
        expected = self.binding.gaps if self.binding else None
        for floor in self.all:
            floor.cut_down(vote.pieces)
        self.binding, self.new = _if_possible(self.binding), _if_possible(self.new)
        if not (strangers := self._strangers(vote)):
            return
        self.new = _merged(self.new, Floor(vote.pieces, vote.place, self._braking))
        if expected and self._has_vanished(expected):
            around = (expected[0] - self._width_at(expected[0]), expected[1])
            if touches(around, [each.gaps for each in strangers]):
                # It is the same object, but it has reversed or has braked too hard.
                self.doubted_until = vote.place.time_ns + DOUBT_NS
                self.bind()

    def _has_vanished(self, expected: Interval) -> bool:
        return self.binding is None or self.binding.gaps[0] > expected[1]

    def _strangers(self, vote: Vote) -> list[Box]:
        """The pieces that are nearer than all known objects, and that those cannot explain."""
        if not self.all:
            return vote.pieces
        nearest = min(floor.gaps[0] for floor in self.all)
        if all(piece.gaps[0] >= nearest for piece in vote.pieces):
            return []
        others = vote.pieces_without(lambda box: any(floor.fits(box) for floor in self.all))
        return [piece for piece in others if piece.gaps[1] < nearest]


def _if_possible(floor: Floor | None) -> Floor | None:
    return floor if floor and floor.polygons else None


def _merged(one: Floor | None, other: Floor | None) -> Floor | None:
    if one and other:
        one.absorb(other)
    return one or other
