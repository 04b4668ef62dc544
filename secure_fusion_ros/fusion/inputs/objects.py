"""The objects in a list, or in a stream of one message for each."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.config import Reference, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection
from secure_fusion_ros.fusion.inputs.footprints import nearest_face
from secure_fusion_ros.fusion.inputs.frames import Mounting
from secure_fusion_ros.fusion.inputs.ground import ABOVE_ROAD
from secure_fusion_ros.fusion.inputs.layouts import Layout, configured, recognise
from secure_fusion_ros.fusion.inputs.path import OwnPath, is_near
from secure_fusion_ros.fusion.inputs.placement import UNMOVED, Placement, Vector, from_quaternion
from secure_fusion_ros.fusion.inputs.returns import points_as_objects

POLYGON, MAX_CORNERS = 2, 1000
ROAD_RISE = 0.025
"""A car far ahead may be this share of its gap higher than we are, beyond our headroom."""
MAX_CYCLE_NS = SECOND // 5
CLOUD_FIELDS = ("x", "y", "z", "width", "rate")
"""In a cloud with a point for each object, these need no parameter."""
_path = cache(FieldPath)


class Cycle(NamedTuple):
    objects: Sequence[object]
    stamp_ns: int


class ObjectReader:
    def __init__(
        self, sensor: SensorConfig, path: OwnPath, mounting: Mounting, layout: Layout | None
    ) -> None:
        self._sensor, self._own_path, self._layout = sensor, path, layout
        self._mounting = mounting
        self._gathered: dict[str, object] = {}
        self._began = self._stamp = 0

    def cycle(self, message: object, stamp: int, now: int) -> Cycle | None:
        """The whole list, once it is there. Single objects are gathered until an id comes again."""
        if hasattr(message, "point_step"):
            names, message = points_as_objects(message)
            paths: dict[str, Any] = {name: name for name in names if name in CLOUD_FIELDS}
            self._layout = configured(self._sensor, Layout("points", **paths))
        self._layout = layout = self._layout or recognise(self._sensor, message)
        if layout is None:
            return Cycle([], stamp)
        if not layout.id:
            objects = _path(layout.field).get(message)
            count = int(_path(layout.count).get(message)) if layout.count else len(objects)
            return Cycle(objects[: max(count, 0)], stamp)
        name, done = str(_path(layout.id).get(message)), None
        if name in self._gathered or not 0 <= now - self._began <= MAX_CYCLE_NS:
            done = Cycle(list(self._gathered.values()), self._stamp) if self._gathered else None
            self._gathered, self._began, self._stamp = {}, now, stamp
        self._gathered[name] = message
        return done

    def detections(self, objects: Sequence[object], place: Placement, now: int) -> list[Detection]:
        """In the vehicle's axes. Of those that are far from our path, only the place is read."""
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"it lists more than the limit of {MAX_OBJECTS} objects")
        layout, path, found = self._layout or Layout(), self._own_path, []
        curvature, speed = path.curvature(now), path.speed(now) if path.is_fresh(now) else math.nan
        for item in (each for each in objects if self._counts(each, layout)):
            x, y, z = middle = place.moved(*self._position(item, layout))
            corners = self._footprint(item, layout, place, middle)
            if not (corners or (x > 0.0 and is_near(x, y, curvature))):
                found.append(Detection(x, y))
                continue
            length, width, height = self._size(item, layout, place)
            if self._knows_height(layout) and z - height / 2 > ABOVE_ROAD[1] + ROAD_RISE * x:
                continue
            rate = self._rate(item, layout, place, middle, speed)
            if corners:
                found.append(nearest_face(corners, curvature, self._sensor)._replace(rate=rate))
            else:
                is_rear = self._sensor.object_reference is Reference.REAR
                found.append(Detection(x if is_rear else max(x - length / 2, 0.0), y, width, rate))
        return found

    def _knows_height(self, layout: Layout) -> bool:
        return self._mounting.knows_height and bool(layout.z or layout.elevation)

    def _position(self, item: object, layout: Layout) -> Vector:
        scale = self._sensor.position_scale
        z = _finite(_optional(layout.z, item)) * scale if layout.z else 0.0
        if not layout.range:
            x, y = float(_path(layout.x).get(item)), float(_path(layout.y).get(item))
            return x * scale, y * scale, z
        angle = float(_path(layout.azimuth).get(item)) * self._sensor.azimuth_scale
        distance = float(_path(layout.range).get(item)) * scale
        if layout.elevation:
            rise = _finite(_optional(layout.elevation, item))
            distance, z = distance * math.cos(rise), distance * math.sin(rise)
        angle = angle if math.isfinite(angle) else math.nan
        return distance * math.cos(angle), distance * math.sin(angle), z

    def _size(self, item: object, layout: Layout, place: Placement) -> Vector:
        """Length, width and height; 0 where there is none."""
        paths = (layout.length, layout.width, layout.height)
        x, y, z = (self._length(path, item) for path in paths)
        if self._mounting.is_optical:  # Some boxes have a car's axes, and some the camera's.
            rows = place.holding(_orientation(item, layout)).rotation
            x, y, z = (abs(a) * x + abs(b) * y + abs(c) * z for a, b, c in rows)
        return x, y, z

    def _footprint(
        self, item: object, layout: Layout, place: Placement, middle: Vector
    ) -> list[tuple[float, float]]:
        shape = _path(layout.shape).get(item) if layout.shape else None
        if shape is None or getattr(shape, "type", None) != POLYGON:
            return []
        own = place.holding(_orientation(item, layout))._replace(origin=middle)
        corners = (own.moved(p.x, p.y, 0.0)[:2] for p in shape.footprint.points[:MAX_CORNERS])
        return [corner for corner in corners if math.isfinite(sum(corner))]

    def _rate(
        self, item: object, layout: Layout, place: Placement, point: Vector, own_speed: float
    ) -> float | None:
        sight = complex(point[0] - place.origin[0], point[1] - place.origin[1])
        if self._sensor.rate_bound is None or not sight:
            return None
        if layout.has_velocity and not _path(layout.has_velocity).get(item):
            return None
        sight = abs(sight) / sight
        if layout.velocity:
            vector = _path(layout.velocity).get(item)
            velocity = vector.x, vector.y, _finite(getattr(vector, "z", 0.0))
            if layout.has_own_axes:
                velocity = _orientation(item, layout).turned(*velocity)
            rate = (complex(*place.turned(*velocity)[:2]) * sight).real
        else:
            rate = _optional(layout.rate, item) if layout.rate else math.nan
        ours = own_speed * sight.real if layout.over_ground else 0.0
        return rate * self._sensor.rate_scale - ours

    def _counts(self, item: object, layout: Layout) -> bool:
        sensor = self._sensor
        if layout.valid and _path(layout.valid).get(item) in sensor.invalid_values:
            return False
        if sensor.min_score is None:
            return True
        if not layout.score:
            raise InputError("min_score needs object_score, the path of the score")
        return not _optional(layout.score, item) < sensor.min_score

    def _length(self, path: str, item: object) -> float:
        """0 if there is none."""
        length = _optional(path, item) * self._sensor.position_scale if path else 0.0
        return length if 0.0 < length < math.inf else 0.0


def _orientation(item: object, layout: Layout) -> Placement:
    if not layout.orientation:
        return UNMOVED
    turn = _path(layout.orientation).get(item)
    return from_quaternion(*(_finite(getattr(turn, name, 0.0)) for name in "xyzw"))


def _finite(value: float) -> float:
    return value if math.isfinite(value) else 0.0


def _optional(path: str, item: object) -> float:
    """NaN where a list on the way is empty. A misspelt name still raises."""
    try:
        return float(_path(path).get(item))
    except IndexError:
        return math.nan
