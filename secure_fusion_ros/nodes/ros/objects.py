"""`fused/objects`, and a sensor's own objects, as a `PointCloud2`."""

import math
import struct
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import PointCloud2, PointField

from secure_fusion_ros.bounds.cloud import FIELDS, NEEDED, Point, as_points, from_points
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.common.cdr import PREAMBLE, read_header
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent, as_list
from secure_fusion_ros.nodes.ros.cdr.senders import Sender, reading_sender
from secure_fusion_ros.nodes.ros.messages import Send

MAX_POINTS = 256
_AFTER_STAMP = PREAMBLE + 8


class _CloudSender(Sender):
    """For clouds of one size, whose fields are all float32."""

    def __init__(self, send: Send, frame_id: str, names: Sequence[str], count: int) -> None:
        self._point = struct.Struct(f"<{len(names)}f")
        fields = [
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(names)
        ]
        marker = b"\xff" * (count * self._point.size)
        cloud = PointCloud2(height=1, width=count, fields=fields, data=marker)
        cloud.point_step, cloud.row_step = self._point.size, len(marker)
        super().__init__(send, cloud, frame_id)
        self._at = self._data.index(marker)

    def __call__(self, points: Sequence[Point], stamp_ns: int) -> None:
        for index, point in enumerate(points):
            self._point.pack_into(self._data, self._at + index * self._point.size, *point)
        self._send_at(stamp_ns)


class RoundSender:
    def __init__(self, send: Send, frame_id: str) -> None:
        self._sender_for = lru_cache(partial(_CloudSender, send, frame_id, list(FIELDS)))

    def __call__(self, fused: Round, stamp_ns: int) -> None:
        points = as_points(fused)
        self._sender_for(len(points))(points, stamp_ns)


class ListSender:
    """A sensor's objects, as a cloud with the fields of a `Detection`."""

    def __init__(self, send: Send, frame_id: str) -> None:
        self._sender_for = lru_cache(partial(_CloudSender, send, frame_id, Detection._fields))

    def __call__(self, listed: Sequence[Detection], stamp_ns: int) -> None:
        points = [[as_float32(math.nan if n is None else n) for n in each] for each in listed]
        self._sender_for(len(points))(points, stamp_ns)


def read_list(sensor: int, cloud: PointCloud2, has_rates: bool) -> Sent:
    """Of a cloud from `ListSender`."""
    data, layout = bytes(cloud.data), struct.Struct(f"<{len(Detection._fields)}f")
    points = layout.iter_unpack(data[: len(data) - len(data) % layout.size])
    found = [Detection(x, y, width, rate if has_rates else None) for x, y, width, rate in points]
    return as_list(sensor, stamp_of(cloud), found)


class SensorSender:
    """Hands on what a sensor sent: as a range, and for a list also as a cloud of its objects."""

    def __init__(
        self,
        sensor: SensorConfig,
        ranges: Callable[[type], Send],
        lists: Callable[[type], Send],
        frame_id: str,
    ) -> None:
        """`frame_id` is that of the bumper, from which a list counts by now."""
        self._corridor, self._send_range = sensor.half_lane, reading_sender(sensor, ranges)
        self._send_list = ListSender(lists(PointCloud2), frame_id) if sensor.lists_objects else None

    def __call__(self, sent: Sent, curvature: float) -> None:
        if isinstance(sent, ObjectList):
            listed = sent.detections
            reading = sent.as_range(sent.nearest(curvature, self._corridor))
        else:  # Of a sensor with lists, this is one that could not be read.
            listed, reading = [Detection(math.nan, math.nan)], sent
        self._send_range(reading)
        if self._send_list:
            self._send_list(listed, sent.stamp_ns)


class RoundReader:
    """Finds the fields by their names. It does so again whenever a cloud is laid out anew."""

    def __init__(self) -> None:
        self._layout = b""
        """The last cloud's bytes, from its stamp to its points."""
        self._starts: list[list[int]] = []
        self._number = struct.Struct("<f")

    def __call__(self, data: bytes) -> Round:
        _, stamp, _ = read_header(data)
        if not (self._layout and data.startswith(self._layout, _AFTER_STAMP)):
            self._learn(data)
        try:
            points: list[Point] = [
                [self._number.unpack_from(data, start)[0] for start in starts]
                for starts in self._starts
            ]
        except struct.error:
            raise InputError("fused/objects: a cloud is shorter than it says") from None
        return from_points(stamp, points)

    def _learn(self, data: bytes) -> None:
        cloud = deserialize_message(data, PointCloud2)
        offsets = {f.name: f.offset for f in cloud.fields if f.datatype == PointField.FLOAT32}
        count, points = cloud.width * cloud.height, bytes(cloud.data)
        names = list(FIELDS) if offsets.keys() >= FIELDS.keys() else list(FIELDS)[:NEEDED]
        if missing := [name for name in names if name not in offsets]:
            raise InputError(f"fused/objects: the cloud has no float32 field '{missing[0]}'")
        if count > MAX_POINTS or count * cloud.point_step > len(points):
            raise InputError(
                f"fused/objects: expected up to {MAX_POINTS} points, each of them whole"
            )
        # Only `is_dense` follows the points, and at most three bytes of padding follow that.
        length = read_header(data)[0].size.pack(len(points))
        first = data.rindex(length + points, 0, len(data) - 1) + len(length)
        self._layout = data[_AFTER_STAMP:first]
        self._number = struct.Struct(">f" if cloud.is_bigendian else "<f")
        self._starts = [
            [first + index * cloud.point_step + offsets[name] for name in names]
            for index in range(count)
        ]
