"""What a caller hands in, made into numbers. A value that cannot be read counts as NaN."""

import math
from typing import Any

from secure_fusion_ros.common.errors import InputError


def as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def as_stamp(value: Any) -> int:
    """Zero, for which the arrival time is used, if it is no time."""
    return int(value) if math.isfinite(as_number(value)) and not isinstance(value, str) else 0


def as_time(now: Any) -> int:
    if not math.isfinite(as_number(now)):
        raise InputError(f"now: expected a time in nanoseconds, got {now!r}")
    return int(now)
