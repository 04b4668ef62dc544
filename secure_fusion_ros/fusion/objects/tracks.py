"""One sensor's objects, followed through misses. No other sensor has a say in them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.config import WIDEST, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.objects.conflict import HORIZON
from secure_fusion_ros.fusion.objects.ego import Pose
from secure_fusion_ros.fusion.objects.matching import best_pairs
from secure_fusion_ros.fusion.objects.track import Track, TrackState
from secure_fusion_ros.fusion.readings import MAX_RATE

MAX_OBJECTS = 48
"""Of one list. Those nearest to our path count."""
NEAR = 5.5
"""In m. Objects are tracked within this of our arc or of straight ahead, and within more:"""
NEAR_ANGLE = 0.05
"""by this share of their gap, as the road may bend;"""
CROSSING_SPEED = 4.0
"""or by what crosses at so many m/s until we get there, if that is within `HORIZON`."""
CLUSTER = (3.0, 0.9)
"""Points of one car lie within so many times the corridor, forwards and sideways."""
SAME_SPEED = 1.5
"""And their rates within this many m/s."""


class Tracks:
    def __init__(self, sensor: int, config: SensorConfig) -> None:
        self._sensor, self.config = sensor, config
        self.all: list[Track] = []
        self._pose: Pose | None = None
        self._is_void = False
        self._since = NEVER
        """The time of the first list since the last pause. It may come in parts."""

    def add(self, detections: Sequence[Detection], pose: Pose) -> None:
        """`detections` are in our axes at `pose`, with the sensor's scale and offset applied."""
        before, self._pose = self._pose, pose
        dt = (pose.time - before.time) / SECOND if before else math.inf
        follows_on = 0.0 <= dt <= self.config.timeout + self.config.longest_miss
        if self._is_void or not (before and follows_on):
            self.all, self._is_void, self._since = [], False, pose.time
        else:
            turn, shift = before.seen_from(pose)
            for track in self.all:
                track.predict(dt, turn, shift, pose.curvature)
        detections = sorted(detections, key=lambda each: each.x)
        fresh = dict(enumerate(detections))
        found = dict(best_pairs(self._fits(detections)))
        for track, index in found.items():
            track.correct(fresh.pop(index), pose)
        missed = [t for t in self.all if t not in found and t.outlasts_miss(pose.time)]
        is_first = pose.time == self._since
        new = (Track(self._sensor, self.config, each, pose, is_first) for each in fresh.values())
        seen = [*found, *new]
        self.all = [*seen, *(t for t in missed[:MAX_OBJECTS] if not any(map(t.is_twin_of, seen)))]

    def _fits(self, detections: Sequence[Detection]) -> Iterable[tuple[float, Track, int]]:
        gaps = [each.x for each in detections]
        for track in self.all:
            (ahead, aside), x, y = track.gates(), track.ahead.value, track.aside.value
            for index in range(bisect_left(gaps, x - ahead), bisect_right(gaps, x + ahead)):
                if abs((seen := detections[index]).y - y) <= aside:
                    misfit = ((seen.x - x) / ahead) ** 2 + ((seen.y - y) / aside) ** 2
                    yield misfit + math.log(ahead * aside) / 4.5, track, index

    def rebase(self) -> None:
        """Our own speed has become known, or unknown. The next list starts all tracks afresh."""
        self._is_void = True

    def states(self, pose: Pose, max_rate: float) -> list[TrackState]:
        """Of those that are near our path, or head for it. The rest are only followed."""
        listed = self._pose or pose
        dt, (turn, shift) = (pose.time - listed.time) / SECOND, listed.seen_from(pose)
        near = (track for track in self.all if _comes_near(track, listed.curvature))
        states = (track.state(pose, dt, turn, shift, max_rate) for track in near)
        return [each for each in states if self._is_ahead(each)]

    def _is_ahead(self, state: TrackState) -> bool:
        return state.x >= 0.0 or abs(state.y) < self.config.half_lane / 2


def _comes_near(track: Track, curvature: float) -> bool:
    """To our arc, to the road that its heading shows, or to straight ahead."""
    x, y = track.ahead.value, track.aside.value
    offset = later = beside(x, y, curvature)
    if track.has_side_speed:
        later += track.drift(curvature) * HORIZON
    offsets = offset, later, offset - track.bend, y
    return min(offsets) <= NEAR and max(offsets) >= -NEAR


def objects_in(listed: Iterable[Detection], config: SensorConfig, pose: Pose) -> list[Detection]:
    """Those of a list that count, as gaps, with each car's cluster of points as one."""
    nearest, farthest = config.min_range or 0.0, config.max_range or MAX_GAP
    found = [
        Detection(
            config.gap(max(x, nearest)),
            y * config.scale,
            min(width, WIDEST) if width > 0.0 else 0.0,
            rate if config.rate_bound and rate is not None and abs(rate) <= MAX_RATE else None,
        )
        for x, y, width, rate in listed
        if 0.0 <= x <= farthest and _can_matter(x, y, pose)
    ]
    objects = _clustered(_nearest_to_path(found, 4 * MAX_OBJECTS, pose.curvature), config)
    return _nearest_to_path(objects, MAX_OBJECTS, pose.curvature)


def _can_matter(x: float, y: float, pose: Pose) -> bool:
    """Whether an object can be in our way by the time that we get there."""
    reach = NEAR_ANGLE * x
    if x < HORIZON * pose.speed:
        reach = max(reach, CROSSING_SPEED * x / pose.speed)
    return min(abs(y), abs(beside(x, y, pose.curvature))) <= NEAR + reach


def _nearest_to_path(found: list[Detection], most: int, curvature: float) -> list[Detection]:
    if len(found) <= most:
        return found
    return sorted(found, key=lambda d: abs(beside(d.x, d.y, curvature)) + d.x / 100)[:most]


def _clustered(found: list[Detection], config: SensorConfig) -> list[Detection]:
    """A cluster has the distance and the rate of its nearest point, and the middle of them all."""
    length, width = (share * config.half_lane for share in CLUSTER)
    clusters: list[list[Detection]] = []
    first = 0
    for point in sorted((each for each in found if not each.width), key=lambda each: each.x):
        while first < len(clusters) and point.x - clusters[first][0].x > length:
            first += 1
        for cluster in clusters[first:]:
            seed = cluster[0]
            if (
                abs(point.y - seed.y) <= width
                and abs((point.rate or 0.0) - (seed.rate or 0.0)) <= SAME_SPEED * config.size
            ):
                cluster.append(point)
                break
        else:
            clusters.append([point])
    merged = [
        points[0]._replace(y=sum(each.y for each in points) / len(points))
        if points[1:]
        else points[0]
        for points in clusters
    ]
    return [*merged, *(each for each in found if each.width)]
