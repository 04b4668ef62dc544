"""From places on the road to points in the plane. A point is a complex number, x + iy."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from secure_fusion_ros.sim.traffic.config import RoadModel

PIECE = 2.0
"""A transition is made of arcs of up to this many m."""


class Pose(NamedTuple):
    point: complex
    direction: complex
    """Of length 1."""
    curvature: float

    def beside(self, left: float) -> complex:
        return self.point + 1j * left * self.direction

    def after(self, distance: float) -> "Pose":
        turn = self.curvature * distance
        chord = 2 * math.sin(turn / 2) / self.curvature if turn else distance
        half = cmath.rect(1.0, turn / 2)
        direction = self.direction * half
        return Pose(self.point + chord * direction, direction * half, self.curvature)


class Road:
    """It is straight before its start. Its memory does not depend on how far we drive."""

    def __init__(self, model: RoadModel) -> None:
        self.model = model
        self._starts, self._poses = [0.0], [Pose(0j, 1 + 0j, 0.0)]
        for lap in range(3 if model.repeat else 1):
            for start, curvature in _arcs(model):
                start += lap * (model.repeat or 0.0)
                self._poses.append(self.pose(start)._replace(curvature=curvature))
                self._starts.append(start)

    def pose(self, along: float) -> Pose:
        index = bisect_right(self._starts, along) - 1
        return self._poses[index].after(along - self._starts[index]) if along > 0 else _start(along)

    def laps_behind(self, along: float) -> float:
        """The length of whole laps to take off `along`, and off all that is near it."""
        repeat = self.model.repeat
        return max(along // repeat - 1, 0) * repeat if repeat else 0.0

    def pose_on_earth(self, along: float) -> Pose:
        """As `pose`, however many laps lie behind."""
        repeat, behind = self.model.repeat, self.laps_behind(along)
        near = self.pose(along - behind)
        if not (repeat and behind):
            return near
        lap, laps = self.pose(repeat), round(behind / repeat)
        turn = lap.direction**laps
        is_straight_on = abs(lap.direction - 1) < 1e-9
        start = lap.point * (laps if is_straight_on else (turn - 1) / (lap.direction - 1))
        return Pose(start + turn * near.point, turn * near.direction, near.curvature)

    def curvature(self, along: float) -> float:
        return self.pose(along - self.laps_behind(along)).curvature


def _start(along: float) -> Pose:
    return Pose(complex(along), 1 + 0j, 0.0)


def _arcs(model: RoadModel) -> Iterator[tuple[float, float]]:
    """Where each begins, and its curvature."""
    before, pieces = 0.0, math.ceil(model.transition / PIECE)
    for start, radius in model.bends:
        curvature = 1 / radius if radius else 0.0
        for piece in range(pieces):
            share = (piece + 0.5) / pieces
            yield start + piece / pieces * model.transition, before + share * (curvature - before)
        yield start + model.transition, curvature
        before = curvature
