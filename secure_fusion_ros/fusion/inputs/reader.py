"""From a message to a reading or a list. Those of rclpy and of a bag serve alike."""

import math
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath, stamp_of
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Sent, as_list
from secure_fusion_ros.fusion.inputs.layouts import KNOWN, Layout
from secure_fusion_ros.fusion.inputs.messages import Measurement
from secure_fusion_ros.fusion.inputs.objects import ObjectReader
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.returns import from_cloud, from_scan
from secure_fusion_ros.fusion.readings import Reading

MESSAGE_TYPES = {
    InputType.RANGE: "sensor_msgs/msg/Range",
    InputType.LASER_SCAN: "sensor_msgs/msg/LaserScan",
    InputType.POINT_CLOUD: "sensor_msgs/msg/PointCloud2",
    InputType.RANGE_AND_RATE: "geometry_msgs/msg/Vector3Stamped",
}
INPUT_TYPES = {
    name: kind.value for kind, name in MESSAGE_TYPES.items() if name.startswith("sensor_msgs")
}
INPUT_TYPES |= dict.fromkeys(KNOWN, InputType.OBJECTS.value)
"""The `type` that reads each message type with no further parameter."""
WORLD_FRAMES = frozenset(
    {"map", "odom", "odom_combined", "world", "earth", "utm", "enu", "ned", "camera_init"}
)


class WorldFrameError(InputError):
    """No later message of this sensor will be any better."""


class SensorReader:
    """Reads one sensor's messages. It shares only `path` with the other sensors."""

    def __init__(
        self, index: int, sensor: SensorConfig, path: OwnPath, layout: Layout | None = None
    ) -> None:
        self._index, self._sensor, self._path = index, sensor, path
        self._field = FieldPath(sensor.field) if sensor.type is InputType.FIELD else None
        is_list = sensor.lists_objects
        self._objects = ObjectReader(sensor, path, layout) if is_list else None
        rate_field = "vector.y" if sensor.type is InputType.RANGE_AND_RATE else sensor.rate_field
        self._rate = FieldPath(rate_field) if rate_field and not is_list else None

    def read(self, message: object, now: int) -> Sent | None:
        """`None` while a list is incomplete.

        It raises `InputError`, and nothing else, for a message that it cannot read. Callers count
        that as a reading of NaN.
        """
        if self._sensor.type in (InputType.OBJECTS, InputType.POINT_CLOUD):
            self._refuse_world_frame(message)
        try:
            if self._objects is None:
                measured = self._measure(message, now)
                return Reading(self._index, stamp_of(message), *measured, self._rate_of(message))
            cycle = self._objects.cycle(message, stamp_of(message), now)
            if cycle is None:
                return None
            found = self._objects.detections(cycle.objects, now)
            return as_list(self._index, cycle.stamp_ns, found, self._sensor.mount)
        except (AttributeError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{self._sensor.name}: cannot read its message: {error}") from None

    def _rate_of(self, message: object) -> float | None:
        try:
            return float(self._rate.get(message)) * self._sensor.rate_scale if self._rate else None
        except IndexError:  # There is no target.
            return None

    def _measure(self, message: Any, now: int) -> Measurement:
        sensor, curvature = self._sensor, self._path.curvature(now)
        if self._field:
            return _from_field(self._field, sensor.scale, message)
        if sensor.type is InputType.LASER_SCAN:
            return from_scan(sensor, message, curvature if self._path.is_configured else None)
        if sensor.type is InputType.POINT_CLOUD:
            return from_cloud(sensor, message, curvature)
        if sensor.type is InputType.RANGE_AND_RATE:
            return Measurement(float(message.vector.x))
        return Measurement(message.range, message.min_range, message.max_range)

    def _refuse_world_frame(self, message: object) -> None:
        frame = str(getattr(getattr(message, "header", None), "frame_id", ""))
        if frame.rpartition("/")[2].lower() in WORLD_FRAMES:
            raise WorldFrameError(
                f"{self._sensor.name}: its messages are in the world frame '{frame}', which says "
                "nothing of the gap; use a topic in a frame that is fixed to the vehicle"
            )


def _from_field(path: FieldPath, scale: float, message: object) -> Measurement:
    try:
        value = path.get(message)
    except IndexError:  # An empty list of objects is how such sensors say that the road is clear.
        return Measurement(math.inf)
    if isinstance(value, str | bytes | bool):
        raise TypeError(f"'{path.text}' is not a number")
    return Measurement(float(value) * scale)
