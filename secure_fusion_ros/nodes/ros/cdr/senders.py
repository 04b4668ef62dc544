"""Publishing the busiest messages as CDR bytes; `common.cdr` reads them, and says why."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Vector3Stamped
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Range

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.common.cdr import PREAMBLE, read_header
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import split_time
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros.messages import Send


class Sender:
    """Lets rclpy encode one message, and from then on changes its numbers in place."""

    def __init__(self, send: Send, message: Any, frame_id: str) -> None:
        message.header.frame_id = frame_id
        self._send, self._data = send, bytearray(serialize_message(message))
        self._encoding, _, self._frame_length = read_header(bytes(self._data))

    def _send_at(self, time_ns: int) -> None:
        self._encoding.stamp.pack_into(self._data, PREAMBLE, *split_time(time_ns))
        self._send(bytes(self._data))


class RangeSender(Sender):
    def __init__(self, send: Send, frame_id: str) -> None:
        super().__init__(send, Range(), frame_id)
        self._at = self._encoding.range_at(self._frame_length)

    def __call__(
        self, distance: float, time_ns: int, nearest: float = 0.0, farthest: float = MAX_GAP
    ) -> None:
        try:
            self._encoding.three_floats.pack_into(self._data, self._at, nearest, farthest, distance)
        except OverflowError:
            self(as_float32(distance), time_ns, as_float32(nearest), as_float32(farthest))
        else:
            self._send_at(time_ns)

    def reading(self, reading: Reading) -> None:
        self(reading.distance, reading.stamp_ns, reading.min_range, reading.max_range)


class RangeAndRateSender(Sender):
    def __init__(self, send: Send, frame_id: str) -> None:
        super().__init__(send, Vector3Stamped(), frame_id)
        self._at = self._encoding.doubles_at(self._frame_length)

    def reading(self, reading: Reading) -> None:
        rate = math.nan if reading.rate is None else reading.rate
        distance = as_float32(reading.distance)  # As in a `Range`, and so as in `simulate`.
        self._encoding.two_doubles.pack_into(self._data, self._at, distance, rate)
        self._send_at(reading.stamp_ns)


def reading_sender(
    sensor: SensorConfig, publisher: Callable[[type], Send]
) -> Callable[[Reading], None]:
    """Hands readings on as a `Range`, or as type `range_and_rate` if the sensor's rates count."""
    if sensor.rate_bound is None:
        return RangeSender(publisher(Range), sensor.name).reading
    return RangeAndRateSender(publisher(Vector3Stamped), sensor.name).reading


class ForwardSender(Sender):
    """Sends `linear.x` of an `AccelStamped` or a `TwistStamped`."""

    def __init__(self, send: Send, kind: type) -> None:
        super().__init__(send, kind(), "base_link")
        self._at = self._encoding.doubles_at(self._frame_length)

    def __call__(self, value: float, time_ns: int) -> None:
        self._encoding.double.pack_into(self._data, self._at, value)
        self._send_at(time_ns)
