"""From a message to one distance. Messages are duck-typed: rclpy's and a bag's serve alike."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.fusion.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.messages import LaserScan, Measurement, PointCloud, Range

MESSAGE_TYPES = {
    InputType.RANGE: "sensor_msgs/msg/Range",
    InputType.LASER_SCAN: "sensor_msgs/msg/LaserScan",
    InputType.POINT_CLOUD: "sensor_msgs/msg/PointCloud2",
}
_POINT_FIELD_TYPES = {7: "f4", 8: "f8"}


def extractor(sensor: SensorConfig) -> Callable[[object], Measurement]:
    """The function that reads this sensor's messages.

    It raises `InputError`, and nothing else, for a message that it cannot read. Callers count that
    as a reading of NaN.
    """
    if sensor.type is InputType.RANGE:
        read: Callable[[Any], Measurement] = _from_range
    elif sensor.type is InputType.FIELD:
        read = partial(_from_field, FieldPath(sensor.field), sensor.scale)
    else:
        read = partial(_from_scan if sensor.type is InputType.LASER_SCAN else _from_cloud, sensor)

    def extract(message: object) -> Measurement:
        try:
            return read(message)
        except (AttributeError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{sensor.name}: cannot read its message: {error}") from None

    return extract


def _from_range(message: Range) -> Measurement:
    return Measurement(message.range, message.min_range, message.max_range)


def _from_field(path: FieldPath, scale: float, message: object) -> Measurement:
    try:
        value = path.get(message)
    except IndexError:  # An empty list of objects is how such sensors say that the road is clear.
        return Measurement(math.inf)
    if isinstance(value, str | bytes | bool):
        raise TypeError(f"'{path.text}' is not a number")
    return Measurement(float(value) * scale)


@lru_cache(maxsize=64)
def _sector(first: float, step: float, count: int, start: float, end: float) -> np.ndarray:
    """Indices of the beams within a sector, which may straddle the scan's seam."""
    if not math.isfinite(first + step):
        raise ValueError("its angles are not finite")
    slack = 1e-6  # Angles travel as float32.
    past_start = (first + step * np.arange(count) - start + slack) % math.tau
    return np.flatnonzero(past_start <= end - start + 2 * slack)


def _from_scan(sensor: SensorConfig, scan: LaserScan) -> Measurement:
    ranges = np.asarray(scan.ranges, dtype=np.float32)
    sector = (sensor.angle_min, sensor.angle_max)
    beams = ranges[_sector(scan.angle_min, scan.angle_increment, len(ranges), *sector)]
    if not len(beams):
        raise ValueError("no beam lies between angle_min and angle_max")
    nearest, farthest = scan.range_min, scan.range_max
    if sensor.no_target_values:
        beams[np.isin(beams, np.array(sensor.no_target_values, np.float32))] = np.inf
    if farthest > 0:
        beams[beams >= farthest if sensor.no_target_at_max else beams > farthest] = np.inf
    # REP 117: a finite value below range_min is discarded, while -Inf is an object too near.
    usable = beams[((beams >= nearest) & (beams > 0)) | np.isneginf(beams)]
    rank = min(sensor.min_returns, len(beams))
    distance = _nth_nearest(usable, rank)
    if distance == math.inf and 2 * len(usable) <= len(beams):
        distance = math.nan  # A mostly blind sector does not show that the road is clear.
    return Measurement(distance, nearest, farthest)


def _from_cloud(sensor: SensorConfig, cloud: PointCloud) -> Measurement:
    low, high = sensor.box_min, sensor.box_max
    span = max(low[0], 0.0), high[0]
    if cloud.width * cloud.height == 0:
        return Measurement(math.inf, *span)
    x, y, z = (_coordinate(cloud, name) for name in "xyz")
    # A lane is narrow, so the test on y leaves few points for the others.
    y = np.ascontiguousarray(y)
    in_lane = np.flatnonzero((y >= low[1]) & (y <= high[1]))
    x, z = x[in_lane], z[in_lane]
    inside = x[(x > low[0]) & (x <= high[0]) & (z >= low[2]) & (z <= high[2])]
    return Measurement(_nth_nearest(inside, sensor.min_returns), *span)


def _coordinate(cloud: PointCloud, name: str) -> np.ndarray:
    field = next((field for field in cloud.fields if field.name == name), None)
    if field is None or field.datatype not in _POINT_FIELD_TYPES:
        raise ValueError(f"the cloud has no floating-point field '{name}'")
    if cloud.point_step < 4 or cloud.width * cloud.height * cloud.point_step > len(cloud.data):
        raise ValueError("the cloud holds fewer points than it claims")
    return np.ndarray(
        shape=(cloud.height, cloud.width),
        dtype=(">" if cloud.is_bigendian else "<") + _POINT_FIELD_TYPES[field.datatype],
        buffer=cloud.data,
        offset=field.offset,
        strides=(max(cloud.row_step, cloud.width * cloud.point_step), cloud.point_step),
    ).reshape(-1)


def _nth_nearest(distances: np.ndarray, rank: int) -> float:
    if len(distances) < rank:
        return math.inf
    return float(np.partition(distances, rank - 1)[rank - 1])
