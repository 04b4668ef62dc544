"""From a message to a reading or a list. Those of rclpy and of a bag serve alike."""

import math
from collections.abc import Sequence
from typing import Any

from secure_fusion_ros.common import cdr
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath, stamp_of
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Sent, as_list
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC, Frames, Mounting
from secure_fusion_ros.fusion.inputs.layouts import KNOWN, Layout
from secure_fusion_ros.fusion.inputs.messages import Measurement
from secure_fusion_ros.fusion.inputs.objects import ObjectReader
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.placement import Placement
from secure_fusion_ros.fusion.inputs.returns import from_cloud, from_scan
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.parameters.inputs import Bumper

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


class SensorReader:
    """Reads one sensor's messages. It shares only `path` and `frames` with the other sensors."""

    def __init__(
        self,
        index: int,
        sensor: SensorConfig,
        path: OwnPath,
        layout: Layout | None = None,
        frames: Frames | None = None,
    ) -> None:
        self._index, self._sensor, self._path = index, sensor, path
        self.mounting = Mounting(sensor, frames or Frames(Bumper()))
        self._field = FieldPath(sensor.field) if sensor.type is InputType.FIELD else None
        is_list = sensor.lists_objects
        self._objects = ObjectReader(sensor, path, self.mounting, layout) if is_list else None
        rate_field = "vector.y" if sensor.type is InputType.RANGE_AND_RATE else sensor.rate_field
        self._rate = FieldPath(rate_field) if rate_field and not is_list else None

    @property
    def problem(self) -> str:
        """What is wrong with its frame, if anything."""
        return self.mounting.problem and f"{self._sensor.name}: {self.mounting.problem}"

    def read(self, message: object, now: int) -> Sent | None:
        """`None` while a list is incomplete, or while it is not known where the sensor sits.

        It raises `InputError`, and nothing else, for a message that it cannot read. Callers count
        that as a reading of NaN.
        """
        self.mounting.see(getattr(getattr(message, "header", None), "frame_id", None))
        if (place := self.mounting.placement) is None:
            return None
        try:
            if self._objects is None:
                measured, rate = self._measure(message, place, now), self._rate_of(message)
                return Reading(self._index, stamp_of(message), *measured, rate, self.mounting.beam)
            cycle = self._objects.cycle(message, stamp_of(message), now)
            if cycle is None:
                return None
            found = self._objects.detections(cycle.objects, place, now)
            return as_list(self._index, cycle.stamp_ns, found)
        except (AttributeError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{self._sensor.name}: cannot read its message: {error}") from None

    def read_range(self, data: bytes) -> Reading | None:
        """Likewise, from the bytes of a `Range`."""
        fields = cdr.read_range(data)
        self.mounting.see(cdr.read_frame(data))
        if self.mounting.placement is None:
            return None
        return Reading(self._index, *fields, mount=self.mounting.beam)

    def _rate_of(self, message: object) -> float | None:
        try:
            return float(self._rate.get(message)) * self._sensor.rate_scale if self._rate else None
        except IndexError:  # There is no target.
            return None

    def _measure(self, message: Any, place: Placement, now: int) -> Measurement:
        sensor, curvature = self._sensor, self._path.curvature(now)
        if self._field:
            return _from_field(self._field, sensor.scale, message)
        if sensor.type is InputType.LASER_SCAN:
            bend = curvature if self._path.is_configured else None
            return from_scan(sensor, place, message, bend)
        if sensor.type is InputType.POINT_CLOUD:
            return from_cloud(sensor, place, self.mounting.knows_height, message, curvature)
        if sensor.type is InputType.RANGE_AND_RATE:
            return Measurement(float(message.vector.x))
        return Measurement(message.range, message.min_range, message.max_range)


class Readers:
    """One for each sensor of a vehicle, with what they share."""

    def __init__(self, sensors: Sequence[SensorConfig], path: OwnPath, bumper: Bumper) -> None:
        """Whoever owns the `path` gives it the odometry."""
        self.path, self.frames = path, Frames(bumper)
        self.all = [
            SensorReader(index, sensor, self.path, frames=self.frames)
            for index, sensor in enumerate(sensors)
        ]

    def problems(self) -> list[str]:
        """With frames and mounts."""
        of_tree = self.frames.problem and f"{TF_STATIC}: {self.frames.problem}"
        return [text for text in (*(each.problem for each in self.all), of_tree) if text]


def _from_field(path: FieldPath, scale: float, message: object) -> Measurement:
    try:
        value = path.get(message)
    except IndexError:  # An empty list of objects is how such sensors say that the road is clear.
        return Measurement(math.inf)
    if isinstance(value, str | bytes | bool):
        raise TypeError(f"'{path.text}' is not a number")
    return Measurement(float(value) * scale)
