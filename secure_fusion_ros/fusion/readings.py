"""What a sensor sent, and what that claims about the gap."""

import math
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.fusion.config import SensorConfig

MAX_DISTANCE = 1e6
"""No sensor on a vehicle measures this many metres."""
ROUNDING = 2.0**-22
"""Relative room for a reading's trip through float32, and for that of the bounds on the way out."""


class Reading(NamedTuple):
    """One message of one sensor, in metres and before its offset."""

    sensor: int
    """Index into `FusionConfig.sensors`."""
    stamp_ns: int
    distance: float
    min_range: float = 0.0
    max_range: float = 0.0
    """The span that the message claims; 0 where it is unknown."""


class Kind(Enum):
    DISTANCE = "distance"
    BEYOND = "no target within its span"
    TOO_CLOSE = "nearer than its span"
    INVALID = "not a number"
    IMPOSSIBLE = "no possible distance"


class Claim(NamedTuple):
    """The gap lies between `low` and `high`, give or take the sensor's noise."""

    kind: Kind
    low: float = math.nan
    high: float = math.nan
    rounding: float = 0.0


def interpret(reading: Reading, sensor: SensorConfig) -> Claim:
    """Read a value as REP 117 does. A configured span overrules the one in the message."""
    _, _, value, nearest, farthest = reading
    if value != value:
        return Claim(Kind.INVALID)
    if not (0.0 <= nearest <= farthest and farthest > 0.0 and nearest < MAX_DISTANCE):
        nearest, farthest = 0.0, math.inf
    at_max = sensor.no_target_at_max and _same(value, farthest)
    if sensor.min_range is not None:
        nearest = sensor.min_range
    if sensor.max_range is not None:
        farthest = sensor.max_range
        at_max = at_max or (sensor.no_target_at_max and _same(value, farthest))
    marker = sensor.no_target_values and any(_same(value, m) for m in sensor.no_target_values)
    offset = sensor.offset

    if not marker and MAX_DISTANCE < abs(value) < math.inf and not at_max:
        return Claim(Kind.IMPOSSIBLE)
    if marker or at_max or value > farthest or value == math.inf:
        if farthest > MAX_DISTANCE:
            return Claim(Kind.BEYOND, math.inf, math.inf)
        return Claim(Kind.BEYOND, farthest + offset, math.inf, ROUNDING * (farthest + abs(offset)))
    if value == -math.inf or (value < nearest and nearest > 0.0):
        rounding = ROUNDING * (nearest + abs(offset))
        return Claim(Kind.TOO_CLOSE, -math.inf, nearest + offset, rounding)
    gap = value + offset
    return Claim(Kind.DISTANCE, gap, gap, ROUNDING * (abs(value) + abs(offset) + 1.0))


def _same(value: float, marker: float) -> bool:
    return math.isclose(value, marker, rel_tol=ROUNDING)
