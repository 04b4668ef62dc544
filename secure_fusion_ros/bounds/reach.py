"""Every gap and speed that one car ahead can have, as a convex polygon. Pure functions.

A polygon is a list of corners (gap, speed over the ground), anticlockwise. An empty one means that
no car fits. Each function keeps all states that are possible, so the true one is never lost.
"""

from itertools import pairwise

from secure_fusion_ros.common.numbers import clamp

Corner = tuple[float, float]
Polygon = list[Corner]
Span = tuple[float, float]
GAP, SPEED = 0, 1


def box(gaps: Span, speeds: Span) -> Polygon:
    (near, far), (slow, fast) = gaps, speeds
    return [(near, slow), (far, slow), (far, fast), (near, fast)]


def later(polygon: Polygon, duration: float, accelerations: Span, our_travel: Span) -> Polygon:
    """After `duration`, for a car that does not reverse.

    Its mean speed differs from its first, and its last from its mean, by no more than half of what
    its acceleration can do in that time.
    """
    change = (accelerations[0] * duration / 2, accelerations[1] * duration / 2)
    mean = _beyond(_widened(polygon, SPEED, change), SPEED, 0.0, +1)
    moved = [(gap + speed * duration, speed) for gap, speed in mean]
    moved = _widened(moved, GAP, (-our_travel[1], -our_travel[0]))
    return _beyond(_widened(moved, SPEED, change), SPEED, 0.0, +1)


def within(polygon: Polygon, gaps: Span, speeds: Span) -> Polygon:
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
    corners = sorted(corner for polygon in polygons for corner in polygon)
    return _half_hull(corners)[:-1] + _half_hull(corners[::-1])[:-1]


def nearest(polygon: Polygon) -> float:
    return min(polygon)[GAP]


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


def _beyond(polygon: Polygon, axis: int, limit: float, side: int) -> Polygon:
    """The part at or above `limit` on one axis; or at or below it, if `side` is -1."""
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


def _half_hull(corners: list[Corner]) -> list[Corner]:
    chain: list[Corner] = []
    for corner in corners:
        while len(chain) > 1 and not _turns_left(chain[-2], chain[-1], corner):
            chain.pop()
        chain.append(corner)
    return chain


def _turns_left(a: Corner, b: Corner, c: Corner) -> bool:
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])
