"""Where the objects are in a message, and their positions in an object.

These types need no field paths. Their velocities count if `rate_bound` is set.

- `radar_msgs` RadarTracks: sizes, and relative velocities. For Nebula's, set `rate_over_ground`.
- `radar_msgs` RadarScan: relative velocities.
- Autoware's DetectedObjects and RadarObjects, and `derived_object_msgs` ObjectArray: boxes, round
  shapes and polygons; and velocities over the ground, which need `odometry`.
- `vision_msgs` Detection3DArray: boxes. In an optical frame, a `bbox` with no depth is taken to be
  in pixels, as depthai's is. The position then comes from `results[0].pose`, and there is no size.
- PoseArray; and, as `message_type`, a PointCloud2 with a point for each object and optional fields
  `width` and `rate`.

A box's sizes are along its own axes, so a lorry across the road is as wide as it is long. With
`object_reference: rear` the heading is not used.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.fusion.inputs.config import OBJECT_FIELDS, SensorConfig


@dataclass(frozen=True)
class Layout:
    """Field paths, as in the `object_...` parameters. Empty: there is no such field."""

    field: str = ""
    x: str = ""
    y: str = ""
    range: str = ""
    azimuth: str = ""
    length: str = ""
    score: str = ""
    valid: str = ""
    id: str = ""
    count: str = ""
    rate: str = ""
    width: str = ""
    z: str = ""
    height: str = ""
    velocity: str = ""
    """Of a vector, which stands in for `rate`."""
    orientation: str = ""
    """Of a quaternion."""
    yaw: str = ""
    has_own_axes: bool = False
    """Whether the velocity is in those."""
    has_velocity: str = ""
    elevation: str = ""
    shape: str = ""
    """Of Autoware's `Shape`, which may be round or a polygon."""
    solid: str = ""
    """Of a `SolidPrimitive`, which may be round."""
    polygon: str = ""
    over_ground: bool = False

    @cached_property
    def has_sizes(self) -> bool:
        return bool(self.length or self.width or self.height or self.shape or self.polygon)


def _box(field: str, position: str, size: str = "", **more: Any) -> Layout:
    """`size` is the path of three numbers, with {0} for their index or {1} for x, y and z."""
    length, width, height = (size.format(index, axis) for index, axis in enumerate("xyz"))
    x, y, z = (f"{position}.{axis}" for axis in "xyz")
    if "." in position:
        more["orientation"] = position.removesuffix("position") + "orientation"
    return Layout(field, x, y, z=z, length=length, width=width, height=height, **more)


_OPTIONAL = "rate width z height velocity orientation yaw has_velocity elevation polygon".split()  # noqa: SIM905
PIXELS = 20.0
"""A flat box that lies this far from its own result is not in metres."""
_RESULT = "results[0].pose.pose.position"
_DIMENSIONS = "shape.dimensions[{0}]"
KNOWN = {
    "radar_msgs/msg/RadarTracks": _box("tracks", "position", "size.{1}", velocity="velocity"),
    "radar_msgs/msg/RadarScan": Layout(
        "returns",
        range="range",
        azimuth="azimuth",
        elevation="elevation",
        score="amplitude",
        rate="doppler_velocity",
    ),
    "vision_msgs/msg/Detection3DArray": _box(
        "detections", "bbox.center.position", "bbox.size.{1}", score="results[0].hypothesis.score"
    ),
    "autoware_perception_msgs/msg/DetectedObjects": _box(
        "objects",
        "kinematics.pose_with_covariance.pose.position",
        "shape.dimensions.{1}",
        score="existence_probability",
        velocity="kinematics.twist_with_covariance.twist.linear",
        has_own_axes=True,
        shape="shape",
        has_velocity="kinematics.has_twist",
        over_ground=True,
    ),
    "autoware_sensing_msgs/msg/RadarObjects": _box(
        "objects",
        "position",
        "size.{1}",
        score="existence_probability",
        valid="measurement_status",
        yaw="orientation",
        velocity="velocity",
        over_ground=True,
    ),
    "derived_object_msgs/msg/ObjectArray": _box(
        "objects",
        "pose.position",
        _DIMENSIONS,
        solid="shape",
        polygon="polygon",
        velocity="twist.linear",
        has_velocity="detection_level",
        over_ground=True,
    ),
    "derived_object_msgs/msg/ObjectWithCovarianceArray": _box(
        "objects",
        "pose.pose.position",
        _DIMENSIONS,
        solid="shape",
        polygon="polygon",
        velocity="twist.twist.linear",
        has_velocity="detection_level",
        over_ground=True,
    ),
    "geometry_msgs/msg/PoseArray": _box("poses", "position"),
}


def configured(sensor: SensorConfig, base: Layout) -> Layout:
    """`base`, with the paths that the sensor's parameters give."""
    given: dict[str, Any] = {
        name: path for name in OBJECT_FIELDS if (path := getattr(sensor, f"object_{name}"))
    }
    if sensor.object_x or sensor.object_range:
        base = replace(base, x="", y="", range="", azimuth="", elevation="", shape="", polygon="")
        # The position may now be in other axes than the orientation is.
        base = base if base.has_own_axes else replace(base, orientation="")
    if sensor.rate_field:
        base = replace(
            base, rate=sensor.rate_field, velocity="", has_velocity="", over_ground=False
        )
    if sensor.rate_over_ground is not None:
        base = replace(base, over_ground=sensor.rate_over_ground)
    return replace(base, field=sensor.field or base.field, **given)


def recognise(sensor: SensorConfig, message: object) -> Layout | None:
    """By the message's fields, which are alike in rclpy and in a bag.

    `None` while a known list is empty, and so does not show its kind.
    """
    if sensor.object_id:
        return _with_position(configured(sensor, Layout()))
    fields = [sensor.field] if sensor.field else [known.field for known in KNOWN.values()]
    field = next((name for name in fields if _has(message, name)), None)
    if field is None:
        raise InputError(f"it has no list called '{fields[0]}'; set 'field' to the list's path")
    objects = FieldPath(field).get(message)
    if not len(objects):
        return None
    for known in KNOWN.values():
        paths = [known.x or known.range, known.valid, known.length]
        if known.field == field.split(".")[-1] and all(_has(objects[0], p) for p in paths if p):
            optional = {name: path for name in _OPTIONAL if (path := getattr(known, name))}
            lacking: dict[str, Any] = {n: "" for n in optional if not _has(objects[0], optional[n])}
            return replace(configured(sensor, replace(known, **lacking)), field=field)
    return _with_position(configured(sensor, Layout(field)))


def in_metres(item: Any, layout: Layout, is_optical: bool) -> Layout:
    """`layout`; or, for a `Detection3D` whose box is in pixels, where its metres are."""
    if layout.x != "bbox.center.position.x" or getattr(item.bbox.center.position, "z", None) != 0:
        return layout
    box, results = item.bbox.center.position, getattr(item, "results", ())
    place = results[0].pose.pose.position if results and hasattr(results[0], "pose") else None
    if is_optical and (box.x or box.y):
        if place is None:
            raise InputError("its boxes have no depth, and it has no results[0].pose")
        # Where its stereo has found no depth, it writes zeros.
        return _box(layout.field, _RESULT, score=layout.score, valid=f"{_RESULT}.z")
    if place and place.z > 0.0 and math.hypot(box.x - place.x, box.y - place.y) > PIXELS:
        raise InputError(
            "its boxes are in pixels; give it a frame_id with 'optical' in it, or set object_x and "
            "object_y to the paths under results[0].pose that point forwards and left"
        )
    return layout


def _with_position(layout: Layout) -> Layout:
    if not (layout.x or layout.range):
        raise InputError("its objects are of no known kind; set object_x and object_y")
    return layout


def _has(value: object, path: str) -> bool:
    """A list on the way may be empty."""
    try:
        FieldPath(path.split("[")[0]).get(value)
    except (AttributeError, LookupError):
        return False
    return True
