"""What a sensor sent, and what that claims about the gap."""

import math
from enum import Enum
from typing import Any, NamedTuple

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.fusion.inputs.config import Mount, SensorConfig, mounted

MAX_RATE = 1000.0
"""No gap changes by this many m/s."""
ROUNDING = 2.0**-22
"""Relative room for a reading's trip through float32, and for that of the bounds on the way out."""


class _Range(NamedTuple):
    sensor: int
    """Index into `FusionConfig.sensors`."""
    stamp_ns: int
    distance: float
    min_range: float = 0.0
    max_range: float = 0.0
    """The span that the message claims; 0 where it is unknown."""


class Reading(_Range):
    """One message of one sensor, in metres and before its scale and offset.

    `rate` is the growth of the distance in m/s, and counts if the sensor has a `rate_bound`.
    `mount` is where `/tf_static` has the sensor. Neither is part of the tuple, which unpacks to
    five values.

    >>> Reading(0, 1000, 20.0, rate=-1.5)._replace(distance=21.0).rate
    -1.5
    """

    rate: float | None = None
    mount: Mount | None = None

    def __new__(
        cls,
        sensor: int,
        stamp_ns: int,
        distance: float,
        min_range: float = 0.0,
        max_range: float = 0.0,
        rate: float | None = None,
        mount: Mount | None = None,
    ) -> "Reading":
        reading = super().__new__(cls, sensor, stamp_ns, distance, min_range, max_range)
        reading.rate, reading.mount = rate, mount
        return reading

    def _replace(self, /, **changes: Any) -> "Reading":  # type: ignore[override]
        return Reading(**{**self._asdict(), "rate": self.rate, "mount": self.mount, **changes})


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
    blind_below: float = -math.inf
    """Nearer gaps are in the sensor's blind zone, where it may read anything."""
    rate: float = math.nan
    """How fast the gap grows, in m/s, if the sensor says so."""

    @property
    def value(self) -> float:
        """The distance, or what REP 117 puts in its place."""
        return math.inf if self.kind is Kind.BEYOND else self.low


def interpret(reading: Reading, sensor: SensorConfig) -> Claim:
    """Read a value as REP 117 does. A configured span overrules the one in the message."""
    if reading.mount and reading.mount != sensor.mount:
        sensor = mounted(sensor, reading.mount)
    value, nearest, farthest = reading.distance, reading.min_range, reading.max_range
    if not (farthest > 0.0 and 0.0 <= nearest <= farthest and nearest < MAX_GAP):
        nearest, farthest = 0.0, math.inf
    claimed_farthest = farthest
    if sensor.min_range is not None:
        nearest = sensor.min_range
    if sensor.max_range is not None:
        farthest = sensor.max_range

    if _is_among(value, sensor.no_target_values) or (
        sensor.no_target_at_max and _is_among(value, (farthest, claimed_farthest))
    ):
        return _beyond(farthest, sensor)
    if math.isnan(value):
        return Claim(Kind.INVALID)
    if math.isfinite(value) and abs(value) > MAX_GAP:
        return Claim(Kind.IMPOSSIBLE)
    if value == math.inf or value > farthest:
        return _beyond(farthest, sensor)
    if value == -math.inf or (value < nearest and nearest > 0.0):
        edge = sensor.gap(nearest)
        return Claim(Kind.TOO_CLOSE, -math.inf, edge, _rounding(edge, sensor))
    gap = sensor.gap(value)
    blind_below = sensor.gap(nearest) if nearest > 0.0 else -math.inf
    rate = math.nan if reading.rate is None or sensor.rate_bound is None else reading.rate
    if abs(rate) > MAX_RATE:
        return Claim(Kind.IMPOSSIBLE)
    return Claim(Kind.DISTANCE, gap, gap, _rounding(gap, sensor) + ROUNDING, blind_below, rate)


def _beyond(farthest: float, sensor: SensorConfig) -> Claim:
    if farthest > MAX_GAP:
        return Claim(Kind.BEYOND, math.inf, math.inf)
    edge = sensor.gap(farthest)
    return Claim(Kind.BEYOND, edge, math.inf, _rounding(edge, sensor))


def _rounding(gap: float, sensor: SensorConfig) -> float:
    return ROUNDING * (abs(gap - sensor.offset) + abs(sensor.offset))


def _is_among(value: float, markers: tuple[float, ...]) -> bool:
    return any(math.isclose(value, marker, rel_tol=ROUNDING) for marker in markers)
