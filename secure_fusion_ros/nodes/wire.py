"""The busiest messages, read and written as CDR bytes.

rclpy builds a Python object for every part of every message, which takes several times as long as
all else that a node does with it. These types are a header and then numbers, so the few numbers
that we need are found directly. Whatever follows them is ignored, such as the `variance` that
`Range` has had since Iron.
"""

import struct
from typing import Any

from rclpy.serialization import serialize_message
from sensor_msgs.msg import Range

from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.readings import MAX_DISTANCE, Reading
from secure_fusion_ros.nodes.messages import Send, split_time

_PREAMBLE = 4
"""Bytes before the data. The second names the encoding, and alignment counts from their end."""
_FRAME_ID = _PREAMBLE + 12
_IMU_ACCELERATION = 8 * (4 + 9 + 3 + 9)
"""Past the orientation, the angular velocity and their covariances."""


class _Encoding:
    def __init__(self, order: str, widest_alignment: int) -> None:
        self.header = struct.Struct(order + "iII")
        self.stamp = struct.Struct(order + "iI")
        self.three_floats = struct.Struct(order + "3f")
        self.double = struct.Struct(order + "d")
        self._widest = widest_alignment

    def range_at(self, frame_length: int) -> int:
        """Of `min_range`, which follows the one-byte `radiation_type` and `field_of_view`."""
        return _aligned(_FRAME_ID + frame_length + 1, 4) + 4

    def doubles_at(self, frame_length: int) -> int:
        return _aligned(_FRAME_ID + frame_length, self._widest)


_ENCODINGS = {
    0: _Encoding(">", 8),
    1: _Encoding("<", 8),
    6: _Encoding(">", 4),
    7: _Encoding("<", 4),
}
"""Plain CDR in versions 1 and 2, in either byte order."""


def _aligned(offset: int, size: int) -> int:
    return offset + (_PREAMBLE - offset) % size


def _open(data: bytes) -> tuple[_Encoding, int, int]:
    """The encoding, the stamp, and the length of the frame id."""
    encoding = _ENCODINGS[data[1]]
    seconds, nanoseconds, length = encoding.header.unpack_from(data, _PREAMBLE)
    return encoding, seconds * SECOND + nanoseconds, length


def read_range(sensor: int, data: bytes) -> Reading:
    encoding, stamp, length = _open(data)
    nearest, farthest, distance = encoding.three_floats.unpack_from(data, encoding.range_at(length))
    return Reading(sensor, stamp, distance, nearest, farthest)


def read_distance(data: bytes) -> tuple[int, float]:
    """Stamp and `range` of a `Range`."""
    return read_range(0, data)[1:3]


def read_forward(data: bytes) -> tuple[int, float]:
    """Stamp and `linear.x` of an `AccelStamped` or a `TwistStamped`."""
    encoding, stamp, length = _open(data)
    return stamp, encoding.double.unpack_from(data, encoding.doubles_at(length))[0]


def read_imu(data: bytes) -> tuple[int, float]:
    """Stamp and forward acceleration of an `Imu`; NaN if its covariance says that it has none."""
    encoding, stamp, length = _open(data)
    start = encoding.doubles_at(length) + _IMU_ACCELERATION
    (value,), (variance,) = (encoding.double.unpack_from(data, start + at) for at in (0, 24))
    return stamp, float("nan") if variance < 0 else value


class _Sender:
    """Lets rclpy encode one message, and from then on changes its numbers in place."""

    def __init__(self, send: Send, message: Any, frame_id: str) -> None:
        message.header.frame_id = frame_id
        self._send, self._data = send, bytearray(serialize_message(message))
        self._encoding, _, self._frame_length = _open(bytes(self._data))

    def _send_at(self, time_ns: int) -> None:
        self._encoding.stamp.pack_into(self._data, _PREAMBLE, *split_time(time_ns))
        self._send(bytes(self._data))


class RangeSender(_Sender):
    def __init__(self, send: Send, frame_id: str) -> None:
        super().__init__(send, Range(), frame_id)
        self._at = self._encoding.range_at(self._frame_length)

    def __call__(
        self, distance: float, time_ns: int, nearest: float = 0.0, farthest: float = MAX_DISTANCE
    ) -> None:
        try:
            self._encoding.three_floats.pack_into(self._data, self._at, nearest, farthest, distance)
        except OverflowError:
            self(as_float32(distance), time_ns, as_float32(nearest), as_float32(farthest))
        else:
            self._send_at(time_ns)

    def reading(self, reading: Reading) -> None:
        self(reading.distance, reading.stamp_ns, reading.min_range, reading.max_range)


class ForwardSender(_Sender):
    """Sends `linear.x` of an `AccelStamped` or a `TwistStamped`."""

    def __init__(self, send: Send, kind: Any) -> None:
        super().__init__(send, kind(), "base_link")
        self._at = self._encoding.doubles_at(self._frame_length)

    def __call__(self, value: float, time_ns: int) -> None:
        self._encoding.double.pack_into(self._data, self._at, value)
        self._send_at(time_ns)
