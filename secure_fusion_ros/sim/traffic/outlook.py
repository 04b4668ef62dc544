"""The other cars as they lie before our bumper. A point is a complex number: ahead + i left."""

import cmath
from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.road import Pose, Road

LEAST_VISIBLE = 0.25
"""A car is hidden if nearer ones leave less than this share of its angle."""
Angles = tuple[float, float]


class Seen(NamedTuple):
    body: Body
    face: complex
    """The middle of its nearest face."""
    rate: float
    """The growth of the distance to that."""
    angles: Angles
    """Of its right and left edges."""
    is_hidden: bool = False


class Viewpoint:
    """Our bumper, and its motion."""

    def __init__(self, road: Road, ours: Body, heading: float, speed: float) -> None:
        self._road, self._laps, self._speed = road, road.laps_behind(ours.front), speed
        pose = self._pose(ours.front)
        self._origin = pose.beside(ours.left)
        self._turn = cmath.rect(1.0, -heading) / pose.direction

    def _pose(self, along: float) -> Pose:
        return self._road.pose(along - self._laps)

    def point(self, along: float, left: float) -> complex:
        return (self._pose(along).beside(left) - self._origin) * self._turn

    def ahead(self, bodies: Iterable[Body]) -> list[Seen]:
        """Those whose nearest face is before our bumper, nearest first."""
        seen = sorted(filter(None, map(self._seen, bodies)), key=lambda each: abs(each.face))
        covered: list[Angles] = []
        for index, each in enumerate(seen):
            right, left = each.angles
            behind = sum(max(min(left, b) - max(right, a), 0.0) for a, b in covered)
            if behind > (1 - LEAST_VISIBLE) * (left - right):
                seen[index] = each._replace(is_hidden=True)
            if each.body.solid:
                covered = _joined(covered, each.angles)
        return seen

    def _seen(self, body: Body) -> Seen | None:
        pose = self._pose(body.rear)
        face = (pose.beside(body.left) - self._origin) * self._turn
        if face.real <= 0.0:
            return None
        along = pose.direction * self._turn
        velocity = complex(body.speed * (1 - pose.curvature * body.left), body.side_speed) * along
        half = 0.5j * body.width * along
        ends = (face, face + body.length * along)
        angles = [cmath.phase(end + side) for end in ends for side in (half, -half)]
        rate = ((velocity - self._speed) * face.conjugate()).real / abs(face)
        return Seen(body, face, rate, (min(angles), max(angles)))


def _joined(covered: list[Angles], new: Angles) -> list[Angles]:
    """`covered` do not overlap, and neither does the result."""
    right, left = new
    apart = []
    for start, end in covered:
        if end < right or start > left:
            apart.append((start, end))
        else:
            right, left = min(right, start), max(left, end)
    return [*apart, (right, left)]
