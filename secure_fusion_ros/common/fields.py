"""Paths such as `objects[0].distance` into a message, be it from rclpy or from a bag."""

import math
import re
from collections.abc import Callable
from functools import cache, partial
from operator import attrgetter
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import SECOND

_PART = r"[A-Za-z]\w*(\[-?\d+\])?"


class FieldPath:
    """Reads and writes one field. An index past the end of its list raises `IndexError`."""

    def __init__(self, text: str) -> None:
        if not re.fullmatch(rf"{_PART}(\.{_PART})*", text):
            raise InputError(f"'{text}' is not a field path such as objects[0].distance")
        self.text = text
        self.steps: list[str | int] = [
            name or int(index) for name, index in re.findall(r"(\w+)|\[(-?\d+)\]", text)
        ]
        self.get: Callable[[object], Any] = (
            partial(_follow, steps=self.steps) if "[" in text else attrgetter(text)
        )

    def number(self, message: object) -> float:
        """The field's value; NaN if the message holds no number there."""
        try:
            return float(self.get(message))
        except (AttributeError, LookupError, TypeError, ValueError):
            return math.nan

    def set(self, message: object, value: object) -> None:
        parent, last = _follow(message, self.steps[:-1]), self.steps[-1]
        if isinstance(last, int):
            parent[last] = value
        else:
            setattr(parent, last, value)


def _follow(value: Any, steps: list[str | int]) -> Any:
    for step in steps:
        value = value[step] if isinstance(step, int) else getattr(value, step)
    return value


def _stamp(message: object) -> Any:
    return getattr(getattr(message, "header", message), "stamp", None)


def has_stamp(message: object) -> bool:
    return hasattr(_stamp(message), "nanosec")


def stamp_of(message: object) -> int:
    """The stamp of a message in nanoseconds, or 0 if it has none."""
    stamp = _stamp(message)
    return int(stamp.sec) * SECOND + int(stamp.nanosec) if has_stamp(message) else 0


parsed_path = cache(FieldPath)
"""For a path that is followed in every object of a list."""
