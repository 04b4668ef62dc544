"""Message types, stamps, and latched values."""

import importlib
import re
from collections.abc import Callable
from typing import TypeVar

from builtin_interfaces.msg import Time
from rclpy.qos import QoSProfile, ReliabilityPolicy

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import split_time

M = TypeVar("M")
"""A message, or the bytes of one."""
Send = Callable[[object], None]
"""Publishes a message, or the bytes of one."""
Handler = Callable[[M, int], None]
"""Takes a message and the time of its arrival."""
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For a reader that only shows the present state. Best effort, so no publisher waits for it."""


def message_class(name: str) -> type:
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


def set_time(stamp: Time, time_ns: int) -> None:
    stamp.sec, stamp.nanosec = split_time(time_ns)


class ChangeSender:
    """For a latched topic: sends the `data` of a `std_msgs` type when it changes."""

    def __init__(self, send: Send, kind: type) -> None:
        self._send, self._message = send, kind()
        self._sent: object = None

    def __call__(self, data: bool | str | list[bool]) -> None:
        if data != self._sent:
            self._sent = data
            self._message.data = [int(flag) for flag in data] if isinstance(data, list) else data
            self._send(self._message)
