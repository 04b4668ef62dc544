"""Our path, which is the arc of the reported odometry. Pure functions.

Points are in the bumper's axes: x forwards and y to the left. A gap is measured along the arc.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval
from secure_fusion_ros.safety.limits import FARTHEST, SensorLimits

HALF_VEHICLE = 1.3
"""No vehicle on a road reaches further to the side of its middle, in m."""
LONGEST_VEHICLE = 20.0
"""In m. Nothing longer is taken to hide our path."""
SIDE_SPEED = 2.0
"""An object that stays in our path crosses it at no more than this many m/s."""
STEEPEST_BEARING = 1.0
"""In rad. Further to the side, a rate says too little of the gap."""
BLIND_RESERVE = 1.1
"""In a bend, a sensor's blind zone is longer. We stay out of it until it is this much longer."""

Detected = tuple[float, float, float, float]
"""x, y, a width or 0, and a rate or NaN."""


class Sighting(NamedTuple):
    """Where a detected object can truly be."""

    gaps: Interval
    offsets: Interval
    """Of the middle of its nearest face, to the left of the arc."""
    half_width: float
    rates: Interval
    """At which its gap can grow."""
    is_in_view: bool
    """Whether it is listed within the sensor's view. Right beside us, its place is too vague."""

    def may_overlap(self, half_path: float) -> bool:
        reach = half_path + self.half_width
        return self.offsets[0] <= reach and self.offsets[1] >= -reach and self.gaps[1] >= 0.0


def sighting(
    x: float, y: float, width: float, rate: float, sensor: SensorLimits, curvature: float
) -> Sighting:
    """An error of the distance lies along the line of sight, and so moves it sideways too."""
    near, far = sensor.gaps_for(x, x)
    distance = math.hypot(x, y)
    aside = sensor.side_bound + sensor.side_fraction * max(far, 0.0)
    if distance:
        aside += sensor.error_at(sensor.gaps_for(distance, distance)[1]) * abs(y) / distance
    corners = [(ahead, y + side) for ahead in (near, far) for side in (-aside, aside)]
    gaps = [along(*corner, curvature) for corner in corners]
    offsets = [beside(*corner, curvature) for corner in corners]
    bearing = math.atan2(abs(y) + aside, near)
    return Sighting(
        (min(gaps), max(gaps)),
        (min(offsets), max(offsets)),
        width / 2,
        _rates(rate, sensor.rate_bound, bearing, abs(curvature) * max(*gaps, 0.0)),
        sensor.half_view is None or math.atan2(abs(y), x) <= sensor.half_view,
    )


def that_matter(listed: list[Detected], sensor: SensorLimits, curvature: float) -> list[Detected]:
    """Without those that can neither overlap our path nor hide it, even with the largest errors."""
    distance = max((math.hypot(x, y) for x, y, _, _ in listed), default=0.0)
    farthest = sensor.gaps_for(distance, distance)[1]
    errors = 2 * sensor.error_at(farthest) + sensor.side_bound + sensor.side_fraction * farthest
    bend = curvature if abs(curvature) * FARTHEST >= 1.0 else 0.0
    return [
        (x, y, width, rate)
        for x, y, width, rate in listed
        if (offset := beside(x, y, curvature)) * bend > 0.0
        or not abs(offset) > sensor.half_path + width / 2 + errors
    ]


def along(x: float, y: float, curvature: float) -> float:
    """How far along the arc a point lies."""
    if abs(curvature) * FARTHEST < 1.0:
        return x
    return math.atan2(abs(curvature) * x, 1 - curvature * y) / abs(curvature)


def beside(x: float, y: float, curvature: float) -> float:
    """How far to the left of the arc a point lies. This form also holds for a straight one."""
    radii = math.hypot(curvature * x, 1 - curvature * y)
    return (2 * y - curvature * (x * x + y * y)) / (1 + radii)


def _rates(rate: float, bound: float | None, bearing: float, turn: float) -> Interval:
    """A sensor measures along its line of sight, which is up to `bearing` off our heading.

    Up to the object, our path turns by `turn`. Motion across it there shows in the rate too.
    """
    if bound is None or math.isnan(rate) or bearing > STEEPEST_BEARING:
        return EVERYTHING
    least, most, stretch = rate - bound, rate + bound, 1 / math.cos(bearing)
    crossing = SIDE_SPEED * min(bearing + turn, 1.0) * stretch
    return min(least, least * stretch) - crossing, max(most, most * stretch) + crossing


def blind_zone(sensor: SensorLimits) -> float:
    """Nearer than this, an object at the edge of our path may be out of the sensor's sight."""
    of_view = BLIND_RESERVE * sensor.half_path / sensor.half_view if sensor.half_view else 0.0
    return max(sensor.min_range, of_view)


def sight(sensor: SensorLimits, listed: list[Sighting], curvature: float) -> float:
    """From the blind zone up to this gap, the sensor sees whatever is in our path."""
    span = _end_of_span(sensor, abs(curvature))
    shadows = (shadow(each, sensor.half_path, curvature) for each in listed if each.is_in_view)
    return min(span, _end_of_view(sensor, abs(curvature)), *shadows)


def _end_of_span(sensor: SensorLimits, curvature: float) -> float:
    """At a gap g and an offset o, the squared distance is at most g² (1 + curvature o) + o²."""
    span = max(sensor.gaps_for(sensor.max_range, sensor.max_range)[0], 0.0)
    offset = sensor.half_path + HALF_VEHICLE
    return math.sqrt(max(span * span - offset * offset, 0.0) / (1 + curvature * offset))


def _end_of_view(sensor: SensorLimits, curvature: float) -> float:
    """At a gap g, the edge of our path has a bearing of up to curvature g / 2 + half_path / g."""
    if sensor.half_view is None or curvature * FARTHEST < 1.0:
        return math.inf
    start = blind_zone(sensor)
    if curvature * start / 2 + sensor.half_path / start > sensor.half_view:
        return 0.0
    root = math.sqrt(max(sensor.half_view**2 - 2 * curvature * sensor.half_path, 0.0))
    return (sensor.half_view + root) / curvature


def shadow(seen: Sighting, half_path: float, curvature: float) -> float:
    """From which gap on an object on the inside of a bend may hide the middle of our path.

    The line of sight to a gap g lies curvature x (g - x) / 2 inside the arc at x. The object may be
    the longest lorry. If it is in our path, it is itself nearer than all that it hides.
    """
    least, most = seen.offsets if curvature > 0.0 else (-seen.offsets[1], -seen.offsets[0])
    if abs(curvature) * FARTHEST < 1.0 or most - seen.half_width < half_path:
        return math.inf
    inside = max(least - (seen.half_width or HALF_VEHICLE), half_path)
    tangent = math.sqrt(2 * inside / abs(curvature))
    worst_place = clamp(tangent, seen.gaps[0], max(seen.gaps[1], 0.0) + LONGEST_VEHICLE)
    return worst_place + 2 * inside / abs(curvature) / worst_place
