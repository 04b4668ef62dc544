"""What we read of the standard sensor messages. Those of rclpy and of a bag both fit."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Measurement(NamedTuple):
    """What one message says, as in `Reading`."""

    distance: float
    min_range: float = 0.0
    max_range: float = 0.0


class LaserScan(Protocol):
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]


class PointField(Protocol):
    name: str
    offset: int
    datatype: int


class PointCloud(Protocol):
    height: int
    width: int
    fields: Sequence[PointField]
    is_bigendian: bool
    point_step: int
    row_step: int
    data: bytes
