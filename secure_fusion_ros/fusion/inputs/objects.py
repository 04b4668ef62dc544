"""The objects in a list, or in a stream of one message for each."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import parsed_path
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection
from secure_fusion_ros.fusion.inputs.footprints import nearest_face
from secure_fusion_ros.fusion.inputs.frames import Mounting
from secure_fusion_ros.fusion.inputs.ground import ABOVE_ROAD
from secure_fusion_ros.fusion.inputs.layouts import Layout, configured, in_metres, recognise
from secure_fusion_ros.fusion.inputs.path import OwnPath, is_near
from secure_fusion_ros.fusion.inputs.placement import UNMOVED, Placement, Vector
from secure_fusion_ros.fusion.inputs.returns import points_as_objects
from secure_fusion_ros.fusion.inputs.shapes import (
    finite,
    optional,
    orientation,
    polygon,
    read_shape,
)

ROAD_RISE = 0.025
"""A car far ahead may be this share of its gap higher than we are, beyond our headroom."""
MAX_CYCLE_NS = SECOND // 5
CLOUD_FIELDS = ("x", "y", "z", "width", "rate")
"""In a cloud with a point for each object, these need no parameter."""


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
            objects = parsed_path(layout.field).get(message)
            count = int(parsed_path(layout.count).get(message)) if layout.count else len(objects)
            return Cycle(objects[: max(count, 0)], stamp)
        name, done = str(parsed_path(layout.id).get(message)), None
        if name in self._gathered or not 0 <= now - self._began <= MAX_CYCLE_NS:
            done = Cycle(list(self._gathered.values()), self._stamp) if self._gathered else None
            self._gathered, self._began, self._stamp = {}, now, stamp
        self._gathered[name] = message
        return done

    def detections(self, objects: Sequence[object], place: Placement, now: int) -> list[Detection]:
        """In the vehicle's axes. Of those that are far from our path, no shape is read."""
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"it lists more than the limit of {MAX_OBJECTS} objects")
        layout, path, found = self._layout or Layout(), self._own_path, []
        curvature, speed = path.curvature(now), path.speed(now) if path.is_fresh(now) else math.nan
        is_optical, knows_height = self._mounting.is_optical, self._mounting.knows_height
        for item in objects:
            own = in_metres(item, layout, is_optical)
            if not self._counts(item, own):
                continue
            x, y, z = middle = place.moved(*self._position(item, own))
            width = height = 0.0
            if own.has_sizes:
                if not self._may_matter(item, own, x, y, curvature):
                    found.append(Detection(x, y))
                    continue
                shape = read_shape(item, own, self._sensor, place, middle)
                x, y, width, _ = nearest_face(x, y, shape, curvature, self._sensor)
                height = shape.height
            headroom = ABOVE_ROAD[1] + ROAD_RISE * middle[0]
            if not (knows_height and (own.z or own.elevation) and z - height / 2 > headroom):
                found.append(Detection(x, y, width, self._rate(item, own, place, middle, speed)))
        return found

    def _may_matter(self, item: object, layout: Layout, x: float, y: float, bend: float) -> bool:
        """Whether any part of it can be ahead, and near our path."""
        # A polygon's sizes need not hold its outline, and a bare width costs nothing to read.
        if polygon(item, layout) or not (layout.length or layout.shape):
            return True
        sides = (finite(optional(path, item)) for path in (layout.length, layout.width))
        reach = math.hypot(*sides) * self._sensor.position_scale
        return x + reach > 0.0 and is_near(x, y, bend, reach)

    def _position(self, item: object, layout: Layout) -> Vector:
        scale = self._sensor.position_scale
        z = finite(optional(layout.z, item)) * scale
        if not layout.range:
            x, y = float(parsed_path(layout.x).get(item)), float(parsed_path(layout.y).get(item))
            return x * scale, y * scale, z
        angle = float(parsed_path(layout.azimuth).get(item)) * self._sensor.azimuth_scale
        distance = float(parsed_path(layout.range).get(item)) * scale
        if layout.elevation:
            rise = finite(optional(layout.elevation, item))
            distance, z = distance * math.cos(rise), distance * math.sin(rise)
        angle = angle if math.isfinite(angle) else math.nan
        return distance * math.cos(angle), distance * math.sin(angle), z

    def _rate(
        self, item: object, layout: Layout, place: Placement, point: Vector, own_speed: float
    ) -> float | None:
        if self._sensor.rate_bound is None:
            return None
        if not (sight := complex(point[0] - place.origin[0], point[1] - place.origin[1])):
            return None
        if layout.has_velocity and not parsed_path(layout.has_velocity).get(item):
            return None
        sight = abs(sight) / sight
        if layout.velocity:
            vector = parsed_path(layout.velocity).get(item)
            velocity = vector.x, vector.y, finite(getattr(vector, "z", 0.0))
            if layout.has_own_axes:
                velocity = (orientation(item, layout, self._sensor) or UNMOVED).turned(*velocity)
            rate = (complex(*place.turned(*velocity)[:2]) * sight).real
        else:
            rate = optional(layout.rate, item)
        ours = own_speed * sight.real if layout.over_ground else 0.0
        return rate * self._sensor.rate_scale - ours

    def _counts(self, item: object, layout: Layout) -> bool:
        sensor = self._sensor
        if layout.valid and parsed_path(layout.valid).get(item) in sensor.invalid_values:
            return False
        if sensor.min_score is None:
            return True
        if not layout.score:
            raise InputError("min_score needs object_score, the path of the score")
        return not optional(layout.score, item) < sensor.min_score
