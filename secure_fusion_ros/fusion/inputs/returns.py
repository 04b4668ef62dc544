"""The gap in a scan or a cloud: the n-th nearest return in our path."""

import math
from functools import cache, lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from secure_fusion_ros.fusion.inputs.config import USUAL_SECTOR, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS
from secure_fusion_ros.fusion.inputs.ground import VERGE, Profile, above_road
from secure_fusion_ros.fusion.inputs.messages import LaserScan, Measurement, PointCloud
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.inputs.placement import FORWARDS, LEFT, UNMOVED, UP, Placement

CORRIDOR = 1.0
_POINT_FIELD_TYPES = {7: "f4", 8: "f8"}


@lru_cache(maxsize=64)
def _sector(first: float, step: float, count: int, start: float, end: float) -> np.ndarray:
    """Indices of the beams within a sector, which may straddle the scan's seam."""
    if not math.isfinite(first + step):
        raise ValueError("its angles are not finite")
    slack = 1e-6  # Angles travel as float32.
    past_start = (first + step * np.arange(count) - start + slack) % math.tau
    return np.flatnonzero(past_start <= end - start + 2 * slack)


def from_scan(
    sensor: SensorConfig, place: Placement, scan: LaserScan, curvature: float | None
) -> Measurement:
    """With no odometry (`curvature` is `None`), mount or corridor, only the sector counts."""
    ranges = np.array(scan.ranges, dtype=np.float32)
    nearest, farthest = scan.range_min, scan.range_max
    if sensor.no_target_values:
        ranges[np.isin(ranges, np.array(sensor.no_target_values, np.float32))] = np.inf
    if farthest > 0:
        ranges[ranges >= farthest if sensor.no_target_at_max else ranges > farthest] = np.inf
    # REP 117: a finite value below range_min is discarded, while -Inf is an object too near.
    usable = ((ranges >= nearest) & (ranges > 0)) | np.isneginf(ranges)

    sector, (forwards, left, _) = (sensor.angle_min, sensor.angle_max), place.rotation[FORWARDS]
    follows_path = curvature is not None or sensor.corridor is not None or place != UNMOVED
    has_sector = sector != USUAL_SECTOR or not follows_path
    start, end = (
        sector if has_sector else (angle + math.atan2(left, forwards) for angle in USUAL_SECTOR)
    )
    ahead = _sector(scan.angle_min, scan.angle_increment, len(ranges), start, end)
    if not len(ahead):
        raise ValueError("no beam points ahead, or between angle_min and angle_max")
    beams = ahead[usable[ahead]] if has_sector else np.flatnonzero(usable)
    distances = ranges[beams]
    if follows_path:
        angles = scan.angle_min + scan.angle_increment * beams
        distances = _in_corridor(sensor, place, distances, angles, nearest, curvature or 0.0)
    distance = _nth_nearest(distances, min(sensor.min_returns, len(ahead)))
    if distance == math.inf and 2 * usable[ahead].sum() <= len(ahead):
        distance = math.nan  # A mostly blind sector does not show that the road is clear.
    if not follows_path or not farthest > 0:
        return Measurement(distance, nearest, farthest)
    # A gap is shorter than its beam, so the least range must not judge it a second time.
    nearest = 0.0 if math.isfinite(distance) else max(nearest + place.origin[FORWARDS], 0.0)
    return Measurement(distance, nearest, farthest + place.origin[FORWARDS])


def _in_corridor(
    sensor: SensorConfig,
    place: Placement,
    ranges: np.ndarray,
    angles: np.ndarray,
    nearest: float,
    curvature: float,
) -> np.ndarray:
    """How far ahead the returns in our path are."""
    seen = ranges < np.inf
    ranges, angles = ranges[seen], angles[seen]
    too_near = np.isneginf(ranges)
    reach = np.where(too_near, max(nearest, 1e-3), ranges)
    own = reach * np.cos(angles), reach * np.sin(angles)
    x, y = place.along(FORWARDS, *own), place.along(LEFT, *own)
    inside = (np.abs(beside(x, y, curvature)) <= (sensor.corridor or CORRIDOR)) & (x > 0)
    return np.where(too_near, -np.inf, x)[inside & (curvature * y < 1)]


def from_cloud(
    sensor: SensorConfig, place: Placement, knows_height: bool, cloud: PointCloud, curvature: float
) -> Measurement:
    (near, right, _), (far, left, _) = sensor.box_min, sensor.box_max
    if sensor.corridor:
        right, left = -sensor.corridor, sensor.corridor
    span = max(near, 0.0), far
    if cloud.width * cloud.height == 0:  # As a cloud of obstacles is, on a clear road.
        return Measurement(math.inf, *span)
    own = [_coordinate(cloud, name) for name in "xyz"]
    half = max(left, -right)
    with np.errstate(all="ignore"):  # Points that are not finite just fail every test.
        x, y = place.along(FORWARDS, *own), place.along(LEFT, *own)
        offsets = beside(x, y, curvature)

        def between(least: float, most: float) -> np.ndarray:
            """Indices. A lane is narrow, so the first test leaves few points for the others."""
            found = np.flatnonzero((offsets >= least) & (offsets <= most))
            ahead = x[found]
            found = found[(ahead > near) & (ahead <= far) & (curvature * y[found] < 1)]
            return found[_is_return(*(each[found] for each in own))]

        @cache
        def profile(least: float, most: float) -> Profile:
            found = between(least, most)
            return x[found], place.along(UP, *(each[found] for each in own))

        def verges() -> list[Profile]:
            inner, outer = (share * half for share in VERGE)
            return [profile(inner, outer), profile(-outer, -inner)]

        objects = above_road(sensor, knows_height, half, profile(right, left), verges)
        distance = _nth_nearest(objects, sensor.min_returns)
        if distance == math.inf and not (len(profile(right, left)[0]) or _is_return(*own).any()):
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
