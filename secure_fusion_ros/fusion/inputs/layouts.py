"""Where the objects are in a message, and their positions in an object."""

from dataclasses import dataclass, replace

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


def _at(field: str, position: str, **more: str) -> Layout:
    return Layout(field, f"{position}.x", f"{position}.y", **more)


_AUTOWARE = {"length": "shape.dimensions.x", "score": "existence_probability"}
KNOWN = {
    "radar_msgs/msg/RadarTracks": _at("tracks", "position", length="size.x"),
    "radar_msgs/msg/RadarScan": Layout(
        "returns", range="range", azimuth="azimuth", score="amplitude"
    ),
    "vision_msgs/msg/Detection3DArray": _at(
        "detections",
        "bbox.center.position",
        length="bbox.size.x",
        score="results[0].hypothesis.score",
    ),
    "autoware_perception_msgs/msg/DetectedObjects": _at(
        "objects", "kinematics.pose_with_covariance.pose.position", **_AUTOWARE
    ),
    "autoware_sensing_msgs/msg/RadarObjects": _at(
        "objects",
        "position",
        length="size.x",
        score="existence_probability",
        valid="measurement_status",
    ),
    "derived_object_msgs/msg/ObjectArray": _at(
        "objects", "pose.position", length="shape.dimensions[0]"
    ),
    "derived_object_msgs/msg/ObjectWithCovarianceArray": _at(
        "objects", "pose.pose.position", length="shape.dimensions[0]"
    ),
    "geometry_msgs/msg/PoseArray": _at("poses", "position"),
}


def configured(sensor: SensorConfig, base: Layout) -> Layout:
    """`base`, with the paths that the sensor's parameters give."""
    given = {name: path for name in OBJECT_FIELDS if (path := getattr(sensor, f"object_{name}"))}
    if sensor.object_x or sensor.object_range:
        base = replace(base, x="", y="", range="", azimuth="")
    return replace(
        base, field=sensor.field or base.field, rate=sensor.rate_field or base.rate, **given
    )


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
        paths = [known.x or known.range, known.valid, known.length.split("[")[0]]
        if known.field == field.split(".")[-1] and all(_has(objects[0], p) for p in paths if p):
            return replace(configured(sensor, known), field=field)
    return _with_position(configured(sensor, Layout(field)))


def _with_position(layout: Layout) -> Layout:
    if not (layout.x or layout.range):
        raise InputError("its objects are of no known kind; set object_x and object_y")
    return layout


def _has(value: object, path: str) -> bool:
    try:
        FieldPath(path).get(value)
    except (AttributeError, LookupError):
        return False
    return True
