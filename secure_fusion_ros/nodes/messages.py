"""Plain values to messages and back. Senders reuse one message, as making one costs more."""

import importlib
import re
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import AccelStamped, TwistStamped
from sensor_msgs.msg import Range

from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.readings import MAX_DISTANCE, Reading

Send = Callable[[Any], None]
V2V_TYPES = {
    Signal.COMMAND: AccelStamped,
    Signal.ACCELERATION: AccelStamped,
    Signal.SPEED: TwistStamped,
}


def message_class(name: str) -> Any:
    """The installed type `package/msg/Name` or `package/Name`."""
    match = re.fullmatch(r"([a-z]\w*)(?:/msg)?/([A-Z]\w*)", name)
    if not match:
        raise InputError(f"'{name}' is not a message type such as geometry_msgs/msg/Twist")
    try:
        return getattr(importlib.import_module(f"{match[1]}.msg"), match[2])
    except (ImportError, AttributeError):
        raise InputError(
            f"message type {name} is not installed: source the workspace that has it"
        ) from None


def set_time(stamp: Any, time_ns: int) -> None:
    seconds, stamp.nanosec = divmod(time_ns, SECOND)
    stamp.sec = seconds if -(2**31) <= seconds < 2**31 else 0


class RangeSender:
    """Never sets `variance`, which Humble's `Range` lacks."""

    def __init__(self, send: Send, frame_id: str) -> None:
        self._send, self._message = send, Range(max_range=MAX_DISTANCE)
        self._message.header.frame_id = frame_id

    def distance(self, distance: float, time_ns: int) -> None:
        message = self._message
        set_time(message.header.stamp, time_ns)
        message.range = as_float32(distance)
        self._send(message)

    def reading(self, reading: Reading) -> None:
        self._message.min_range = as_float32(reading.min_range)
        self._message.max_range = as_float32(reading.max_range)
        self.distance(reading.distance, reading.stamp_ns)


def _forward(message: Any) -> Any:
    return message.accel.linear if isinstance(message, AccelStamped) else message.twist.linear


class ForwardSender:
    """Sends the forward component of an `AccelStamped` or a `TwistStamped`."""

    def __init__(self, send: Send, kind: Any) -> None:
        self._send, self._message = send, kind()
        self._message.header.frame_id = "base_link"
        self._vector = _forward(self._message)

    def __call__(self, value: float, time_ns: int) -> None:
        set_time(self._message.header.stamp, time_ns)
        self._vector.x = float(value)
        self._send(self._message)


def forward_value(message: Any) -> float:
    return _forward(message).x


class ChangeSender:
    """For a latched topic: sends the `data` of a `std_msgs` type when it changes."""

    def __init__(self, send: Send, kind: Any) -> None:
        self._send, self._message, self._sent = send, kind(), None

    def __call__(self, data: Any) -> None:
        if data != self._sent:
            self._sent = data
            self._message.data = [int(flag) for flag in data] if isinstance(data, list) else data
            self._send(self._message)
