"""Gaps and speeds that one car can have, as a convex polygon. Pure functions.

A polygon is a list of corners (gap, speed), anticlockwise. An empty one means that
no car fits. Each function keeps all states that are possible, so the true one is never lost.
"""

import math
from itertools import pairwise

from secure_fusion_ros.common.numbers import clamp

Corner = tuple[float, float]
Polygon = list[Corner]
Span = tuple[float, float]
GAP, SPEED = 0, 1
MAX_CORNERS = 32
"""Each step adds two, and bounds that cut nothing off take none away."""


def box(gaps: Span, speeds: Span) -> Polygon:
    (near, far), (slow, fast) = gaps, speeds
    return [(near, slow), (far, slow), (far, fast), (near, fast)]


def later(
    polygon: Polygon,
    duration: float,
    accelerations: Span,
    our_travel: Span | None = None,
    slowest: float = -math.inf,
) -> Polygon:
    """After `duration`. With `slowest` at 0, the car does not reverse.

    Its mean speed differs from its first, and its last from its mean, by no more than half of what
    its acceleration can do in that time.
    """
    change = (accelerations[0] * duration / 2, accelerations[1] * duration / 2)
    mean = _beyond(_widened(polygon, SPEED, change), SPEED, slowest, +1)
    moved = [(gap + speed * duration, speed) for gap, speed in mean]
    if our_travel:
        moved = _widened(moved, GAP, (-our_travel[1], -our_travel[0]))
    return _simplified(_beyond(_widened(moved, SPEED, change), SPEED, slowest, +1))


def within(polygon: Polygon, gaps: Span, speeds: Span = (-math.inf, math.inf)) -> Polygon:
    """
    >>> within(box((0, 10), (0, 10)), (20, 30), (0, 10))
    []
    """
    for axis, (least, most) in [(GAP, gaps), (SPEED, speeds)]:
        polygon = _beyond(_beyond(polygon, axis, least, +1), axis, most, -1)
    return polygon


def around(polygons: list[Polygon]) -> Polygon:
    """The least polygon that holds them all."""
    if len(polygons) == 1:
        return polygons[0]
    return _hull([corner for polygon in polygons for corner in polygon])


def extent(polygon: Polygon, axis: int) -> Span:
    values = [corner[axis] for corner in polygon]
    return min(values), max(values)


def nearest(polygon: Polygon) -> float:
    return extent(polygon, GAP)[0]


def nearest_stop(polygon: Polygon, deceleration: float) -> float:
    """The least distance at which one of these cars can come to rest.

    >>> nearest_stop([(10, 20), (50, 0), (50, 20)], deceleration=5)
    40.0
    """
    least = min(gap + speed * speed / (2 * deceleration) for gap, speed in polygon)
    for (gap, speed), (next_gap, next_speed) in pairwise([*polygon, polygon[0]]):
        if next_speed < speed and next_gap > gap:  # It may be least between two corners.
            slope = (next_gap - gap) / (speed - next_speed)
            best = clamp(slope * deceleration, next_speed, speed)
            least = min(least, gap + slope * (speed - best) + best * best / (2 * deceleration))
    return least


def _simplified(polygon: Polygon) -> Polygon:
    """A little larger, with no more than `MAX_CORNERS`. It drops many sides at once, and seldom."""
    count = len(polygon)
    if count <= MAX_CORNERS:
        return polygon
    ring = [*polygon, *polygon[:3]]
    tips: dict[int, Corner] = {}
    """By the first corner of the side that each replaces. No two such sides are neighbours."""
    sides = sorted((*_tip(*ring[i : i + 4]), (i + 1) % count) for i in range(count))
    for area, tip, side in sides[: count // 2]:
        if area < math.inf and tips.keys().isdisjoint([(side - 1) % count, (side + 1) % count]):
            tips[side] = tip
    if not tips:  # Rounding has flattened it.
        return _hull(polygon)
    return _simplified(
        [tips.get(i, corner) for i, corner in enumerate(polygon) if (i - 1) % count not in tips]
    )


def _tip(a: Corner, b: Corner, c: Corner, d: Corner) -> tuple[float, Corner]:
    """The area that is added, and the new corner, if the sides ab and cd go on to meet."""
    first, side, last = _step(a, b), _step(b, c), _step(c, d)
    turn = _cross(first, last)
    if turn <= 0.0:
        return math.inf, b
    share = _cross(side, last) / turn
    return abs(share * _cross(first, side)), (b[0] + share * first[0], b[1] + share * first[1])


def _step(a: Corner, b: Corner) -> Corner:
    return b[0] - a[0], b[1] - a[1]


def _cross(a: Corner, b: Corner) -> float:
    """Positive if `b` turns to the left of `a`."""
    return a[0] * b[1] - a[1] * b[0]


def _beyond(polygon: Polygon, axis: int, limit: float, side: int) -> Polygon:
    """The part at or above `limit` on one axis; or at or below it, if `side` is -1."""
    if limit * side == -math.inf:
        return polygon
    keeps = [(corner[axis] - limit) * side >= 0.0 for corner in polygon]
    if all(keeps):
        return polygon
    part = []
    for index, corner in enumerate(polygon):
        if keeps[index] != keeps[index - 1]:
            before = polygon[index - 1]
            share = (limit - before[axis]) / (corner[axis] - before[axis])
            other = before[1 - axis] + share * (corner[1 - axis] - before[1 - axis])
            part.append((limit, other) if axis == GAP else (other, limit))
        if keeps[index]:
            part.append(corner)
    return part


def _widened(polygon: Polygon, axis: int, by: Span) -> Polygon:
    """Each state, moved along one axis by anything within `by`."""
    if axis == GAP:  # A quarter turn makes gaps of speeds.
        turned = _widened([(-speed, gap) for gap, speed in polygon], SPEED, by)
        return [(gap, -minus_speed) for minus_speed, gap in turned]
    if not polygon:
        return polygon
    start = polygon.index(min(polygon))
    ring = [*polygon[start:], *polygon[: start + 1]]
    middle = ring.index(max(ring))
    below, above = _without_upright_end(ring[: middle + 1]), _without_upright_end(ring[middle:])
    return [(gap, speed + by[0]) for gap, speed in below] + [
        (gap, speed + by[1]) for gap, speed in above
    ]


def _without_upright_end(chain: list[Corner]) -> list[Corner]:
    while len(chain) > 1 and chain[-1][GAP] == chain[-2][GAP]:
        chain.pop()
    return chain


def _hull(corners: list[Corner]) -> Polygon:
    rising = sorted(corners)
    return _half_hull(rising)[:-1] + _half_hull(rising[::-1])[:-1]


def _half_hull(corners: list[Corner]) -> list[Corner]:
    chain: list[Corner] = []
    for corner in corners:
        while len(chain) > 1 and _cross(_step(*chain[-2:]), _step(chain[-1], corner)) <= 0.0:
            chain.pop()
        chain.append(corner)
    return chain
