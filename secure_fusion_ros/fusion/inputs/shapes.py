"""The room that a listed object takes, from whichever kind of shape its message gives."""

import math
from typing import Any, NamedTuple

from secure_fusion_ros.common.fields import parsed_path
from secure_fusion_ros.fusion.inputs.config import Reference, SensorConfig
from secure_fusion_ros.fusion.inputs.layouts import Layout
from secure_fusion_ros.fusion.inputs.placement import Placement, Vector, from_quaternion
from secure_fusion_ros.safety.polygon import Polygon

MAX_CORNERS = 1000
AUTOWARE_CYLINDER, AUTOWARE_POLYGON = 1, 2
SPHERE, CYLINDER, CONE = 2, 3, 4
"""The kinds of a `SolidPrimitive` that are round."""
SQUARE = 1e-6
"""A box whose sides are off our axes by less than this many rad is not turned."""


class Shape(NamedTuple):
    """Its extents along our axes, in m; 0 where there is none."""

    length: float
    width: float
    height: float
    outline: Polygon
    """On the road, in our axes. Empty if the extents say it all."""


def read_shape(
    item: object, layout: Layout, sensor: SensorConfig, place: Placement, middle: Vector
) -> Shape:
    """`place` is that of the message's axes, and `middle` the object's position in ours."""
    size, is_round = _own_size(item, layout, sensor.position_scale)
    points = polygon(item, layout)
    if not (any(size) or points):
        return Shape(0.0, 0.0, 0.0, [])
    turn = orientation(item, layout, sensor)
    own = place.holding(turn or Placement())._replace(origin=middle)
    if points:
        axes = place if _is_in_message_axes(points, place, middle, layout) else own
        corners = (axes.moved(*point)[:2] for point in points)
        return Shape(*size, [corner for corner in corners if math.isfinite(sum(corner))])
    if is_round or turn is None or sensor.object_reference is Reference.REAR:
        return Shape(*size, [])
    return _box(size, own)


def orientation(item: object, layout: Layout, sensor: SensorConfig) -> Placement | None:
    """Of the object's own axes in those of the message; `None` if its type has none."""
    if layout.yaw:
        half = finite(optional(layout.yaw, item) * sensor.azimuth_scale) / 2
        return from_quaternion(0.0, 0.0, math.sin(half), math.cos(half))
    if not layout.orientation:
        return None
    turn = parsed_path(layout.orientation).get(item)
    return from_quaternion(*(finite(getattr(turn, name, 0.0)) for name in "xyzw"))


def _own_size(item: object, layout: Layout, scale: float) -> tuple[Vector, bool]:
    """Along its own axes; and whether it is round, so that its heading does not matter."""
    lengths = (
        optional(path, item) * scale for path in (layout.length, layout.width, layout.height)
    )
    first, second, third = (each if 0.0 < each < math.inf else 0.0 for each in lengths)
    if _kind(item, layout.shape) == AUTOWARE_CYLINDER:
        return (first, first, third), True
    if _kind(item, layout.solid) == SPHERE:
        return (2 * first, 2 * first, 2 * first), True
    if _kind(item, layout.solid) in (CYLINDER, CONE):
        return (2 * second, 2 * second, first), True
    return (first, second, third), False


def _kind(item: object, path: str) -> int | None:
    return getattr(parsed_path(path).get(item), "type", None) if path else None


def polygon(item: Any, layout: Layout) -> list[Vector]:
    """Its corners as the message has them; none if it is no polygon."""
    if _kind(item, layout.shape) == AUTOWARE_POLYGON:
        points = parsed_path(layout.shape).get(item).footprint.points
    else:
        points = parsed_path(layout.polygon).get(item).points if layout.polygon else []
    return [(point.x, point.y, getattr(point, "z", 0.0)) for point in points[:MAX_CORNERS]]


def _is_in_message_axes(
    points: list[Vector], place: Placement, middle: Vector, layout: Layout
) -> bool:
    """`derived_object_msgs` does not say. An outline lies about its object, or else about zero."""
    x, y, z = (sum(coordinates) / len(points) for coordinates in zip(*points, strict=True))
    return bool(layout.polygon) and math.dist(place.moved(x, y, z), middle) < math.hypot(x, y, z)


def _box(size: Vector, own: Placement) -> Shape:
    """Seen from above, it is the face whose axis is the most upright."""
    length, width, height = (
        sum(abs(share) * side for share, side in zip(row, size, strict=True))
        for row in own.rotation
    )
    upright = max(range(3), key=lambda axis: abs(own.rotation[2][axis]))
    one, other = (
        complex(own.rotation[0][axis], own.rotation[1][axis]) * size[axis] / 2
        for axis in range(3)
        if axis != upright
    )
    if all(min(abs(half.real), abs(half.imag)) <= SQUARE * abs(half) for half in (one, other)):
        return Shape(length, width, height, [])
    middle = complex(*own.origin[:2])
    corners = [middle + each for each in (one + other, other - one, -one - other, one - other)]
    return Shape(length, width, height, [(corner.real, corner.imag) for corner in corners])


def finite(value: float) -> float:
    return value if math.isfinite(value) else 0.0


def optional(path: str, item: object) -> float:
    """NaN with no path, or where a list on the way is empty. A misspelt name still raises."""
    try:
        return float(parsed_path(path).get(item)) if path else math.nan
    except IndexError:
        return math.nan
