"""`fused/objects` as a `PointCloud2`."""

import struct

from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import PointCloud2, PointField

from secure_fusion_ros.bounds.cloud import FIELDS, Point, as_points, from_points
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.common.cdr import PREAMBLE, read_header
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import split_time
from secure_fusion_ros.nodes.ros.messages import Send

MAX_POINTS = 256
_POINT = struct.Struct(f"<{len(FIELDS)}f")
_AFTER_STAMP = PREAMBLE + 8


def _cloud(frame_id: str, data: bytes) -> PointCloud2:
    fields = [
        PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
        for index, name in enumerate(FIELDS)
    ]
    cloud = PointCloud2(height=1, width=len(data) // _POINT.size, fields=fields, data=data)
    cloud.header.frame_id, cloud.point_step, cloud.row_step = frame_id, _POINT.size, len(data)
    return cloud


class RoundSender:
    """Lets rclpy encode one cloud of each size, and from then on changes its numbers in place."""

    def __init__(self, send: Send, frame_id: str) -> None:
        self._send, self._frame_id = send, frame_id
        self._encoded: dict[int, tuple[bytearray, int]] = {}

    def __call__(self, fused: Round, stamp_ns: int) -> None:
        data = b"".join(_POINT.pack(*point) for point in as_points(fused))
        if len(data) not in self._encoded:
            marker = b"\xff" * len(data)
            encoded = bytearray(serialize_message(_cloud(self._frame_id, marker)))
            self._encoded[len(data)] = encoded, encoded.index(marker)
        encoded, start = self._encoded[len(data)]
        encoded[start : start + len(data)] = data
        read_header(bytes(encoded))[0].stamp.pack_into(encoded, PREAMBLE, *split_time(stamp_ns))
        self._send(bytes(encoded))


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
        if missing := [name for name in FIELDS if name not in offsets]:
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
            [first + index * cloud.point_step + offsets[name] for name in FIELDS]
            for index in range(count)
        ]
