"""What each list says of one and the same object, before the sensors' errors are known."""

import dataclasses
import math
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.config import CORRIDOR
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent
from secure_fusion_ros.fusion.objects.scene import Scene
from secure_fusion_ros.fusion.objects.track import Track
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.logs.moments import Moment

MATURE = 5
"""A track with so many detections is no clutter."""


class Miss(NamedTuple):
    """A sensor lacked an object that stayed in its plain view."""

    seconds: float
    """From the last detection before, to the first after."""
    gap: float
    is_of_lead: bool


@dataclasses.dataclass
class Reach:
    """Of one sensor, in its own m."""

    listed: array = dataclasses.field(default_factory=lambda: array("d"))
    """How far its objects were."""
    ends: list[float] = dataclasses.field(default_factory=list)
    """Where its tracks began and ended."""
    misses: list[Miss] = dataclasses.field(default_factory=list)


class Matcher:
    """For one drive. It runs the fusion with no bounds, which then matches generously."""

    def __init__(self, config: FusionConfig, reaches: Sequence[Reach]) -> None:
        loose = tuple(
            dataclasses.replace(sensor, noise_bound=None, timeout=max(sensor.timeout, 1.0))
            for sensor in config.sensor_configs
        )
        config = dataclasses.replace(config, sensor_configs=loose, method=Method.MEDIAN)
        self._fusion, self._reaches = SecureFusion(config), reaches
        self._is_needed = any(sensor.lists_objects for sensor in loose)
        self._began: list[dict[Track, float] | None] = [None] * len(loose)
        self._last_seen: list[dict[int, tuple[int, bool]]] = [{} for _ in loose]
        """For each sensor and object in its plain view: when, and whether it was missed since."""
        self.asides: dict[int, float] = {}
        """How far to the left each sensor's last list had the lead."""

    def readings(self, moment: Moment) -> Iterator[Reading]:
        """Each list as its range to the lead, if that is real; else as no target."""
        now, fusion = moment.time_ns, self._fusion
        ours = [sent for sent in moment.readings if sent.sensor < len(fusion.channels)]
        if self._is_needed:
            if moment.ego:
                fusion.add_own_speed(moment.ego.speed, now, moment.ego.yaw_rate)
            for sent in ours:
                fusion.add(_without_rates(sent), now)
            if ours:
                fusion.fuse(now)
                fusion.breaker.rethrow()
        for sent in moment.readings:
            if isinstance(sent, Reading):
                yield sent
            elif sent in ours:
                found = self._of_lead(sent)
                self.asides[sent.sensor] = found.y if found else math.nan
                yield sent.as_range(found)
            else:  # The reference.
                yield sent.as_range(sent.nearest(0.0, CORRIDOR))

    def _of_lead(self, sent: ObjectList) -> Detection | None:
        scene, channel = self._fusion.scene, self._fusion.channels[sent.sensor]
        assert scene is not None
        self._note_reach(sent.sensor, scene.tracks[sent.sensor].all)
        self._note_misses(sent.sensor, scene)
        if scene.lead is None or len(scene.lead.tracks) < min(2, len(self._began)):
            return None
        for track in (each.track for each in scene.lead.tracks):
            if track.sensor == sent.sensor and track.time == channel.time:
                place = channel.config.reading(track.seen.x), track.seen.y / channel.config.scale
                return min(sent.detections, key=lambda each: math.dist(each[:2], place))
        return None

    def _note_misses(self, sensor: int, scene: Scene) -> None:
        """Not of the lead alone: a sensor may well never miss that in a short drive."""
        view = next((each for each in scene.views if each.sensor == sensor), None)
        before, self._last_seen[sensor] = self._last_seen[sensor], {}
        for found in scene.objects:
            is_lead = found is scene.lead
            if not (view and found.was_real and (is_lead or view.must_see(found))):
                continue
            time, was_missed = before.get(found.id, (None, False))
            own = [each.track for each in found.tracks if each.track.sensor == sensor]
            if own and own[0].time == view.time:
                if time is not None and was_missed:
                    miss = Miss((view.time - time) / SECOND, found.estimate.x, is_lead)
                    self._reaches[sensor].misses.append(miss)
                self._last_seen[sensor][found.id] = view.time, False
            elif time is not None:
                self._last_seen[sensor][found.id] = time, True

    def _note_reach(self, sensor: int, tracks: Sequence[Track]) -> None:
        """What is there from the start has not come into the span."""
        reach, before = self._reaches[sensor], self._began[sensor]
        gaps = {track: track.config.reading(track.seen.x) for track in tracks}
        reach.listed.extend(gap for track, gap in gaps.items() if track.hits >= MATURE)
        for track, began in (before or {}).items():
            if track not in gaps and track.hits >= MATURE:
                reach.ends.append(track.config.reading(track.seen.x))
            elif track.hits == MATURE:
                reach.ends.append(began)
        self._began[sensor] = {
            track: 0.0 if before is None else before.get(track, gap) for track, gap in gaps.items()
        }


def _without_rates(sent: Sent) -> Sent:
    if isinstance(sent, Reading):
        return sent._replace(rate=None)
    return sent._replace(detections=[each._replace(rate=None) for each in sent.detections])
