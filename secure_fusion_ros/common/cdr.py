"""The busiest messages, read directly from their CDR bytes.

Building a Python object for every part of a message takes several times as long as all else that
we do with it. These types are a header and then numbers, so the few that we need are easily found.
Whatever follows them is ignored, such as the `variance` that `Range` has had since Iron.
"""

import struct
from typing import Any, NamedTuple

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import SECOND

PREAMBLE = 4
"""Bytes before the data. The second names the encoding, and alignment counts from their end."""
_FRAME_ID = PREAMBLE + 12
_IMU_ACCELERATION = 8 * (4 + 9 + 3 + 9)
"""Past the orientation, the angular velocity and their covariances."""


class Encoding:
    def __init__(self, order: str, widest_alignment: int) -> None:
        self.header = struct.Struct(order + "iII")
        self.stamp = struct.Struct(order + "iI")
        self.three_floats = struct.Struct(order + "3f")
        self.size = struct.Struct(order + "I")
        self.two_doubles = struct.Struct(order + "2d")
        self.double = struct.Struct(order + "d")
        self._widest = widest_alignment

    def range_at(self, frame_length: int) -> int:
        """Of `min_range`, which follows the one-byte `radiation_type` and `field_of_view`."""
        return _FRAME_ID + (frame_length + 4) // 4 * 4 + 4

    def doubles_at(self, frame_length: int) -> int:
        end = _FRAME_ID + frame_length
        return end + (PREAMBLE - end) % self._widest


_ENCODINGS = {0: Encoding(">", 8), 1: Encoding("<", 8), 6: Encoding(">", 4), 7: Encoding("<", 4)}
"""Plain CDR in versions 1 and 2, in either byte order."""


def _numbers(layout: struct.Struct, data: bytes, start: int) -> tuple[Any, ...]:
    try:
        return layout.unpack_from(data, start)
    except struct.error:
        raise InputError(f"a message of {len(data)} bytes is too short for its type") from None


def read_header(data: bytes) -> tuple[Encoding, int, int]:
    """The encoding, the stamp, and the length of the frame id."""
    encoding = _ENCODINGS.get(data[1]) if len(data) >= PREAMBLE else None
    if encoding is None:
        raise InputError("a message is not in plain CDR")
    seconds, nanoseconds, length = _numbers(encoding.header, data, PREAMBLE)
    return encoding, seconds * SECOND + nanoseconds, length


def read_frame(data: bytes) -> str:
    """The frame id in the header."""
    return data[_FRAME_ID : _FRAME_ID + read_header(data)[2]].rstrip(b"\0").decode(errors="replace")


class RangeFields(NamedTuple):
    stamp_ns: int
    distance: float
    min_range: float
    max_range: float


def read_range(data: bytes) -> RangeFields:
    encoding, stamp, length = read_header(data)
    nearest, farthest, distance = _numbers(encoding.three_floats, data, encoding.range_at(length))
    return RangeFields(stamp, distance, nearest, farthest)


def read_distance(data: bytes) -> tuple[int, float]:
    """Stamp and `range` of a `Range`."""
    fields = read_range(data)
    return fields.stamp_ns, fields.distance


def read_forward(data: bytes) -> tuple[int, float]:
    """Stamp and `linear.x` of an `AccelStamped` or a `TwistStamped`."""
    encoding, stamp, length = read_header(data)
    return stamp, _numbers(encoding.double, data, encoding.doubles_at(length))[0]


def read_vector(data: bytes) -> tuple[int, float, float]:
    """Stamp, x and y of a `Vector3Stamped`."""
    encoding, stamp, length = read_header(data)
    x, y = _numbers(encoding.two_doubles, data, encoding.doubles_at(length))
    return stamp, x, y


def read_imu(data: bytes) -> tuple[int, float]:
    """Stamp and forward acceleration of an `Imu`; NaN if its covariance says that it has none."""
    encoding, stamp, length = read_header(data)
    start = encoding.doubles_at(length) + _IMU_ACCELERATION
    (value,), (variance,) = (_numbers(encoding.double, data, start + at) for at in (0, 24))
    return stamp, float("nan") if variance < 0 else value
