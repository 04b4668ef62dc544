"""The objects in a list, or in a stream of one message for each."""

import cmath
import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.config import Reference, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection
from secure_fusion_ros.fusion.inputs.layouts import Layout, configured, recognise
from secure_fusion_ros.fusion.inputs.path import OwnPath, is_near, mounted
from secure_fusion_ros.fusion.inputs.returns import ABOVE_ROAD, points_as_objects

MAX_CYCLE_NS = SECOND // 5
CLOUD_FIELDS = ("x", "y", "z", "width", "rate")
"""In a cloud with a point for each object, these need no parameter."""
_path = cache(FieldPath)


class Cycle(NamedTuple):
    objects: Sequence[object]
    stamp_ns: int


class ObjectReader:
    def __init__(self, sensor: SensorConfig, path: OwnPath, layout: Layout | None = None) -> None:
        self._sensor, self._own_path, self._layout = sensor, path, layout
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

    def detections(self, objects: Sequence[object], now: int) -> list[Detection]:
        """In the sensor's axes. Of those that are far from our path, only the place is read."""
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"it lists more than the limit of {MAX_OBJECTS} objects")
        layout, mount, found = self._layout or Layout(), self._sensor.mount, []
        curvature, ahead = self._own_path.curvature(now), cmath.rect(1.0, -mount.yaw)
        speed = self._own_path.speed(now) if self._own_path.is_fresh(now) else math.nan
        for item in (each for each in objects if self._counts(each, layout)):
            point = self._position(item, layout)
            x, y = mounted(point.real, point.imag, mount)
            if not (x > 0.0 and is_near(x, y, curvature)):
                found.append(Detection(point.real, point.imag))
            elif not self._is_overhead(item, layout):
                rate = self._rate(item, layout, point, speed * ahead)
                point -= min(self._to_rear(item, layout), x) * ahead
                width = self._length(layout.width, item)
                found.append(Detection(point.real, point.imag, width, rate))
        return found

    def _position(self, item: object, layout: Layout) -> complex:
        scale = self._sensor.position_scale
        if not layout.range:
            x, y = float(_path(layout.x).get(item)), float(_path(layout.y).get(item))
            return complex(x * scale, y * scale)
        angle = float(_path(layout.azimuth).get(item)) * self._sensor.azimuth_scale
        distance = float(_path(layout.range).get(item)) * scale
        return cmath.rect(distance, angle if math.isfinite(angle) else math.nan)

    def _rate(self, item: object, layout: Layout, point: complex, ours: complex) -> float | None:
        """`ours` is our own velocity in the sensor's axes."""
        if self._sensor.rate_bound is None or not point:
            return None
        if layout.has_velocity and not _path(layout.has_velocity).get(item):
            return None
        sight = abs(point) / point
        if layout.velocity:
            vector = _path(layout.velocity).get(item)
            turn = _direction(_path(layout.turn).get(item)) if layout.turn else 1.0
            rate = (complex(vector.x, vector.y) * turn * sight).real
        else:
            rate = _optional(layout.rate, item) if layout.rate else math.nan
        return rate * self._sensor.rate_scale - ((ours * sight).real if layout.over_ground else 0.0)

    def _is_overhead(self, item: object, layout: Layout) -> bool:
        sensor = self._sensor
        if sensor.mount.z is None or not layout.z:
            return False
        middle = sensor.mount.z + _optional(layout.z, item) * sensor.position_scale
        return middle - self._length(layout.height, item) / 2 > ABOVE_ROAD[1]

    def _counts(self, item: object, layout: Layout) -> bool:
        sensor = self._sensor
        if layout.valid and _path(layout.valid).get(item) in sensor.invalid_values:
            return False
        if sensor.min_score is None:
            return True
        if not layout.score:
            raise InputError("min_score needs object_score, the path of the score")
        return not _optional(layout.score, item) < sensor.min_score

    def _to_rear(self, item: object, layout: Layout) -> float:
        is_rear = self._sensor.object_reference is Reference.REAR
        return 0.0 if is_rear else self._length(layout.length, item) / 2

    def _length(self, path: str, item: object) -> float:
        """0 if there is none."""
        length = _optional(path, item) * self._sensor.position_scale if path else 0.0
        return length if 0.0 < length < math.inf else 0.0


def _direction(quaternion: Any) -> complex:
    """Its yaw."""
    half = complex(quaternion.w, quaternion.z) or 1.0
    return half * half / abs(half) ** 2


def _optional(path: str, item: object) -> float:
    """NaN where a list on the way is empty. A misspelt name still raises."""
    try:
        return float(_path(path).get(item))
    except IndexError:
        return math.nan
