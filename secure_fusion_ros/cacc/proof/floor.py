"""The floors: the worst that each car ahead can do, given all that the fusion has proven.

A floor ages by itself, and only pieces move it up. A piece is the word of q + 1 sensors, so neither
a liar, nor V2V, nor an estimate, nor a lost message can lower a floor or take it away.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.bounds.round import MAX_GAP, Piece, Round
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION, MAX_SPEED, Motion
from secure_fusion_ros.safety.polygon import (
    Polygon,
    Span,
    around,
    box,
    later,
    nearest,
    nearest_stop,
    within,
)

ROUNDING = 0.01
"""In m and in m/s: room for the errors of summing up our own motion in steps."""


class Place(NamedTuple):
    """Our own motion at one instant, by the odometry."""

    time_ns: int
    odometer: float
    speed: float


class Box(NamedTuple):
    """A piece, with speeds over the ground."""

    gaps: Span
    speeds: Span


class Floor:
    """Of one car. While lies leave open where it is, it has a polygon in each piece."""

    def __init__(self, boxes: list[Box], time_ns: int) -> None:
        self.polygons: list[Polygon] = [box(*each) for each in boxes]
        """At the time of the last round. None are left once the car is gone or hidden."""
        self.boxes, self.since = boxes, time_ns
        self.motion = Motion(-math.inf, 0.0)
        """Now. The car is never behind one that starts like this and brakes as hard as it can."""
        self.binds = False
        """Whether we have been inside its envelope, and so must stay there."""
        self.hidden_by: Floor | None = None
        """The last car that has come between it and us."""

    def take(self, boxes: list[Box], tolerance: float = 0.0) -> list[Box]:
        """Keep to the pieces that this car can have reached, and give back the others."""
        found = {}
        for each in boxes:
            gaps, speeds = ((least - tolerance, most + tolerance) for least, most in each)
            if parts := [part for old in self.polygons if (part := within(old, gaps, speeds))]:
                found[each] = around(parts)
        if found:
            self.polygons = list(found.values())
        self.boxes = list(found)
        return [each for each in boxes if each not in found]


class Floors:
    """The first is that of the car ahead. Those of cars that are gone or hidden come last."""

    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self.all: list[Floor] = []
        self._seen = self._now = Place(NEVER, 0.0, 0.0)

    def age(self, now: Place) -> None:
        for floor in self.all:
            floor.motion = self._aged(floor.motion, self._now, now)
        self._now = now

    def take(self, fused: Round, then: Place) -> None:
        """`then` is our own motion at the time of the round."""
        if not fused.pieces or then.time_ns < self._seen.time_ns:
            return
        former = [floor for floor in self.all if not floor.polygons]
        known = [floor for floor in self.all if floor.polygons]
        self._carry(known, then)
        present = self._follow(known, [self._box(piece, then) for piece in fused.pieces], fused)
        for floor in present:
            self._raise(floor, self._aged(self._worst(floor.polygons), then, self._now))
        for floor in known:
            if floor not in present:
                floor.polygons = []
                former.append(floor)
        self.all = present + [
            floor for floor in former if floor.binds and not self._hand_over(floor, present[0])
        ]

    def is_hidden(self, floor: Floor) -> bool:
        """Whether q + 1 sensors have a nearer car between it and us, which we would hit first."""
        return floor.hidden_by is self.all[0]

    def _carry(self, floors: list[Floor], then: Place) -> None:
        duration = (then.time_ns - self._seen.time_ns) / SECOND
        travel = self._true(then.odometer - self._seen.odometer)
        accelerations = (-self._config.lead_deceleration, MAX_ACCELERATION)
        for floor in floors if duration else ():
            floor.polygons = [
                later(each, duration, accelerations, travel, slowest=0.0) for each in floor.polygons
            ]
        self._seen = then

    def _follow(self, known: list[Floor], boxes: list[Box], fused: Round) -> list[Floor]:
        """The floors of the cars that these pieces can be of.

        While a known car fits one piece, the others are a liar's or a new car's. A new car gets a
        floor of its own if it is nearer than a lie could make the known one look.
        """
        rest = boxes
        for floor in known:
            rest = floor.take(rest)
        if known and len(rest) == len(boxes):  # Real bounds fail now and then, by less than a car.
            rest = known[0].take(boxes, tolerance=self._config.margin / 2)
        present = [floor for floor in known if floor.boxes]
        if present:
            least = min(nearest(each) for floor in present for each in floor.polygons)
            width = fused.sight.width if fused.sight else math.inf
            rest = [each for each in rest if each.gaps[1] < least - width]
        return [*present, Floor(rest, fused.time_ns)] if rest else present

    def _hand_over(self, former: Floor, first: Floor) -> bool:
        """A former floor rises with the first, and is part of it once that has caught up."""
        if former.motion.position > first.motion.position:
            former.hidden_by = first
        self._raise(former, first.motion)
        caught_up = former.motion == first.motion
        first.binds = first.binds or (caught_up and former.hidden_by is not first)
        return caught_up

    def _box(self, piece: Piece, then: Place) -> Box:
        slowest, fastest = self._true(then.speed)
        high = piece.high if piece.high < MAX_GAP else MAX_GAP
        least = min(max(slowest + piece.least_rate - ROUNDING, 0.0), MAX_SPEED)
        most = min(max(fastest + piece.most_rate, 0.0), MAX_SPEED) + ROUNDING
        return Box((min(piece.low, high) - ROUNDING, high + ROUNDING), (least, most))

    def _true(self, measured: float) -> Span:
        """Our speed or travel, where the odometry shows `measured`."""
        error = self._config.odometry_error
        ends = measured / (1 + error), measured / (1 - error)
        return min(ends), max(ends)

    def _aged(self, motion: Motion, since: Place, now: Place) -> Motion:
        elapsed = (now.time_ns - since.time_ns) / SECOND
        gap, speed = motion.after(-self._config.lead_deceleration, elapsed)
        return Motion(gap - self._true(now.odometer - since.odometer)[1], speed)

    def _worst(self, polygons: list[Polygon]) -> Motion:
        braking = self._config.lead_deceleration
        stop = min(nearest_stop(each, braking) for each in polygons)
        return self._stopping_at(min(map(nearest, polygons)), stop)

    def _raise(self, floor: Floor, other: Motion) -> None:
        """Of two true floors, the farther position and the farther stop are true together."""
        braking, own = self._config.lead_deceleration, floor.motion
        if other.position >= own.position and other.stop(braking) >= own.stop(braking):
            floor.motion = other
        else:
            stop = max(own.stop(braking), other.stop(braking))
            floor.motion = self._stopping_at(max(own.position, other.position), stop)

    def _stopping_at(self, position: float, stop: float) -> Motion:
        return Motion(position, math.sqrt(2 * self._config.lead_deceleration * (stop - position)))
