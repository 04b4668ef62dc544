"""The gap in a scan or a cloud: the n-th nearest return in our path."""

import math
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from secure_fusion_ros.fusion.inputs.config import USUAL_BOX, USUAL_SECTOR, Mount, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS
from secure_fusion_ros.fusion.inputs.messages import LaserScan, Measurement, PointCloud
from secure_fusion_ros.fusion.inputs.path import beside, mounted

CORRIDOR = 1.0
ABOVE_ROAD = (0.3, 2.5)
"""The heights that count, in m, where the mount's height is known and no box is given."""
_POINT_FIELD_TYPES = {7: "f4", 8: "f8"}


@lru_cache(maxsize=64)
def _sector(first: float, step: float, count: int, start: float, end: float) -> np.ndarray:
    """Indices of the beams within a sector, which may straddle the scan's seam."""
    if not math.isfinite(first + step):
        raise ValueError("its angles are not finite")
    slack = 1e-6  # Angles travel as float32.
    past_start = (first + step * np.arange(count) - start + slack) % math.tau
    return np.flatnonzero(past_start <= end - start + 2 * slack)


def from_scan(sensor: SensorConfig, scan: LaserScan, curvature: float | None) -> Measurement:
    """With no odometry (`curvature` is `None`), mount or corridor, only the sector counts."""
    ranges = np.array(scan.ranges, dtype=np.float32)
    nearest, farthest = scan.range_min, scan.range_max
    if sensor.no_target_values:
        ranges[np.isin(ranges, np.array(sensor.no_target_values, np.float32))] = np.inf
    if farthest > 0:
        ranges[ranges >= farthest if sensor.no_target_at_max else ranges > farthest] = np.inf
    # REP 117: a finite value below range_min is discarded, while -Inf is an object too near.
    usable = ((ranges >= nearest) & (ranges > 0)) | np.isneginf(ranges)

    sector, mount = (sensor.angle_min, sensor.angle_max), sensor.mount
    follows_path = curvature is not None or sensor.corridor is not None or mount != Mount()
    has_sector = sector != USUAL_SECTOR or not follows_path
    start, end = sector if has_sector else (angle - mount.yaw for angle in USUAL_SECTOR)
    ahead = _sector(scan.angle_min, scan.angle_increment, len(ranges), start, end)
    if not len(ahead):
        raise ValueError("no beam points ahead, or between angle_min and angle_max")
    beams = ahead[usable[ahead]] if has_sector else np.flatnonzero(usable)
    distances = ranges[beams]
    if follows_path:
        angles = scan.angle_min + scan.angle_increment * beams
        distances = _in_corridor(sensor, distances, angles, nearest, curvature or 0.0)
    distance = _nth_nearest(distances, min(sensor.min_returns, len(ahead)))
    if distance == math.inf and 2 * usable[ahead].sum() <= len(ahead):
        distance = math.nan  # A mostly blind sector does not show that the road is clear.
    if not follows_path or not farthest > 0:
        return Measurement(distance, nearest, farthest)
    # A gap is shorter than its beam, so the least range must not judge it a second time.
    nearest = 0.0 if math.isfinite(distance) else max(nearest + mount.x, 0.0)
    return Measurement(distance, nearest, farthest + mount.x)


def _in_corridor(
    sensor: SensorConfig, ranges: np.ndarray, angles: np.ndarray, nearest: float, curvature: float
) -> np.ndarray:
    """How far ahead the returns in our path are."""
    seen = ranges < np.inf
    ranges, angles = ranges[seen], angles[seen]
    too_near = np.isneginf(ranges)
    reach = np.where(too_near, max(nearest, 1e-3), ranges)
    x, y = mounted(reach * np.cos(angles), reach * np.sin(angles), sensor.mount)
    inside = (np.abs(beside(x, y, curvature)) <= (sensor.corridor or CORRIDOR)) & (x > 0)
    return np.where(too_near, -np.inf, x)[inside & (curvature * y < 1)]


def from_cloud(sensor: SensorConfig, cloud: PointCloud, curvature: float) -> Measurement:
    (near, right, low), (far, left, high), mount = sensor.box_min, sensor.box_max, sensor.mount
    if sensor.corridor:
        right, left = -sensor.corridor, sensor.corridor
    if mount.z is not None:
        is_usual = (low, high) == (USUAL_BOX[0][2], USUAL_BOX[1][2])
        low, high = (height - mount.z for height in (ABOVE_ROAD if is_usual else (low, high)))
    span = max(near, 0.0), far
    if cloud.width * cloud.height == 0:  # As a cloud of obstacles is, on a clear road.
        return Measurement(math.inf, *span)
    own_x, own_y, own_z = (_coordinate(cloud, name) for name in "xyz")
    cos, sin = math.cos(mount.pitch), math.sin(mount.pitch)
    with np.errstate(all="ignore"):  # Points that are not finite just fail every test.
        x, y = mounted(cos * own_x + sin * own_z if sin else own_x, own_y, mount)
        # A lane is narrow, so this test leaves few points for the others.
        offsets = beside(x, y, curvature)
        lane = np.flatnonzero((offsets >= right) & (offsets <= left))
        x, y, z = x[lane], y[lane], cos * own_z[lane] - sin * own_x[lane]
        inside = (x > near) & (x <= far) & (z >= low) & (z <= high) & (curvature * y < 1)
        inside &= _is_return(own_x[lane], own_y[lane], own_z[lane])
        distance = _nth_nearest(x[inside], sensor.min_returns)
        if distance == math.inf and not _is_return(own_x, own_y, own_z).any():
            distance = math.nan  # A blind lidar does not show that the road is clear.
    return Measurement(distance, *span)


def points_as_objects(cloud: Any) -> tuple[list[str], SimpleNamespace]:
    """The names of its floating-point fields, and a message whose `points` have them."""
    names = [field.name for field in cloud.fields if field.datatype in _POINT_FIELD_TYPES]
    count = min(cloud.width * cloud.height, MAX_OBJECTS + 1)
    columns: list[Any] = [
        _coordinate(cloud, name)[:count].tolist() if count else [] for name in names
    ]
    points = [
        SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True)
    ]
    return names, SimpleNamespace(points=points)


def _is_return(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Drivers write NaN, or zeros, for a beam that did not come back."""
    size = np.abs(x) + np.abs(y) + np.abs(z)
    return (size > 0) & (size < np.inf)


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
