"""From all sensors' tracks to the objects, and the lead among them."""

import math
import statistics
from collections.abc import Collection, Iterator, Sequence
from itertools import count

from secure_fusion_ros.bounds.round import MAX_TARGETS, WHOLE, Target
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import on_arc
from secure_fusion_ros.fusion.objects.clutter import has_popped_up, may_be_clutter
from secure_fusion_ros.fusion.objects.conflict import (
    SURE_LENGTH,
    Conflict,
    Path,
    next_conflict,
)
from secure_fusion_ros.fusion.objects.ego import Ego, Pose
from secure_fusion_ros.fusion.objects.estimate import estimate, gap_bounds, vouched
from secure_fusion_ros.fusion.objects.matching import Group, best_pairs, groups
from secure_fusion_ros.fusion.objects.track import STANDING
from secure_fusion_ros.fusion.objects.tracked import TrackedObject
from secure_fusion_ros.fusion.objects.tracks import Tracks, objects_in
from secure_fusion_ros.fusion.objects.view import View
from secure_fusion_ros.fusion.readings import Claim, Kind
from secure_fusion_ros.safety.intervals import Interval


class Scene:
    def __init__(
        self, config: FusionConfig, ego: Ego, channels: Sequence[Channel], now: int
    ) -> None:
        self.config, self._ego = config, ego
        self.tracks = [Tracks(*sensor) for sensor in enumerate(config.sensor_configs)]
        self.is_over_ground = False
        self.views: list[View] = []
        self.objects: list[TrackedObject] = []
        """All of the last round. These three lists have the nearest first."""
        self.in_way: list[TrackedObject] = []
        self.refuted: list[TrackedObject] = []
        """They would be in our way, but q + 1 sensors that could see them do not."""
        self.lead: TrackedObject | None = None
        self._identities, self._time = count(), NEVER
        for channel in (each for each in channels if each.count):
            self.add_range(channel, channel.claim, now)

    def reconfigure(self, config: FusionConfig) -> None:
        self.config = config
        for tracks, sensor in zip(self.tracks, config.sensor_configs, strict=True):
            tracks.config = sensor
            for track in tracks.all:
                track.config = sensor

    def add_list(self, channel: Channel, listed: Sequence[Detection], now: int) -> None:
        pose = self._pose(channel.time, now)
        self.tracks[channel.index].add(objects_in(listed, channel.config, pose), pose)

    def add_range(self, channel: Channel, claim: Claim, now: int) -> None:
        """A range is a list of at most one object, which is on our path."""
        if math.isnan(claim.low):
            return
        pose = self._pose(channel.time, now)
        gap, rate = max(claim.low, 0.0), None if math.isnan(claim.rate) else claim.rate
        aside = on_arc(gap, pose.curvature)
        is_there = claim.kind in (Kind.DISTANCE, Kind.TOO_CLOSE)
        listed = [Detection(gap, aside, rate=rate)] if is_there else []
        self.tracks[channel.index].add(listed, pose)

    def _pose(self, time: int, now: int) -> Pose:
        if self._ego.is_known(now) != self.is_over_ground:  # The tracks' speeds would jump.
            self.is_over_ground = not self.is_over_ground
            for tracks in self.tracks:
                tracks.rebase()
        return self._ego.at(time, now)

    def update(
        self, voters: Sequence[Channel], liars: Collection[int], time: int, now: int
    ) -> None:
        """Work out the objects as they were at `time`. `liars` were found out a round ago."""
        config, pose = self.config, self._ego.at(time, now)
        path = Path(pose, self._ego.steering(now), self.is_over_ground, self._bend_at)
        max_rate = math.inf if config.max_range_rate is None else config.max_range_rate
        self.views = [View(c, self.tracks[c.index].states(pose, max_rate), path) for c in voters]
        matched = groups([view.tracks for view in self.views], config.max_range_acceleration)
        known = dict(best_pairs(self._continuations(matched)))
        objects = [self._tracked(group, known.get(group), liars, path) for group in matched]
        for each in sorted(objects, key=lambda each: -each.born):
            for state in each.tracks:  # A track that is in two objects stays with the older.
                state.track.object_id = each.id
        self.objects = sorted(objects, key=lambda each: each.estimate.x)
        self._sort_out()
        self.lead = self._chosen_lead()
        self._learn_bias(pose)

    def _continuations(
        self, matched: Sequence[Group]
    ) -> Iterator[tuple[float, Group, TrackedObject]]:
        """An object goes on where most of its tracks are, so a liar cannot carry it to another.

        Of equals, a real object wins, and then the older.
        """
        known = {each.id: each for each in self.objects}
        for group in matched:
            identities = [each.track.object_id for each in group]
            for identity in sorted(known.keys() & identities):
                before = known[identity]
                yield -identities.count(identity) - before.was_real / 2, group, before

    def _tracked(
        self, tracks: Group, before: TrackedObject | None, liars: Collection[int], path: Path
    ) -> TrackedObject:
        tolerated = self.config.tolerated
        left_out = set(liars).difference(each.track.sensor for each in tracks)
        found = estimate(tracks, max(tolerated - len(left_out), 0))
        conflict = before.conflict if before else Conflict()
        was_real = before is not None and before.was_real
        is_real = len(tracks) > tolerated
        if is_real and not was_real:
            is_real = not may_be_clutter(tracks, tolerated, len(self.views))
        return TrackedObject(
            id=before.id if before else next(self._identities) % (WHOLE - 1) + 1,
            born=before.born if before else path.pose.time,
            tracks=tracks,
            estimate=found,
            bounds=gap_bounds(tracks, tolerated),
            speed=found.rate + path.pose.speed if self.is_over_ground else math.nan,
            conflict=next_conflict(conflict, tracks, found, path, tolerated),
            is_real=is_real,
            was_real=is_real or was_real,
        )

    def _bend_at(self, x: float) -> float:
        """How far the road has left our arc, by the next car that drives in our lane beyond `x`."""
        for guide in self.in_way:
            if guide.conflict.is_confirmed and guide.conflict.is_sure and guide.estimate.x > x > 0:
                bend = statistics.median(each.track.bend for each in guide.tracks)
                return bend * (x / guide.estimate.x) ** 3
        return 0.0

    def _sort_out(self) -> None:
        self.in_way, self.refuted, is_behind_a_car = [], [], False
        for each in self.objects:
            if not each.conflict.in_way or self._is_on_a_side(each):
                continue
            if not each.was_real and has_popped_up(each.tracks):
                continue
            if self._is_refuted(each):
                self.refuted.append(each)
            elif not is_behind_a_car or _counts_behind_a_car(each):
                self.in_way.append(each)
                is_behind_a_car = is_behind_a_car or _is_sure_lead(each)

    def _is_on_a_side(self, point: TrackedObject) -> bool:
        """Whether it is a lone point on the side of a longer vehicle, as radars list them."""
        if (point.is_real and len(point.tracks) > 1) or point.estimate.width:
            return False
        return any(other.has_on_its_side(point) for other in self.objects)

    def _is_refuted(self, found: TrackedObject) -> bool:
        """By q + 1 that could see it. An honest one would have it, but for a first miss."""
        members, votes, tolerated = found.sensors, found.conflict.votes, self.config.tolerated
        if votes > tolerated or tolerated < len(members) < 2 * votes:
            return False  # It exists, so lacking it says nothing of where it is.
        blind = sum(not view.could_see(found) for view in self.views if view.sensor not in members)
        return votes + blind < self.config.quorum

    def _chosen_lead(self) -> TrackedObject | None:
        """The nearest on our path. A real one comes first, and then one on a path that is sure."""
        last_id = self.lead.id if self.lead else 0

        def rank(each: TrackedObject) -> tuple[bool, bool]:
            is_vouched = each.was_real and (each.conflict.is_confirmed or each.id == last_id)
            return not is_vouched, not each.conflict.is_sure

        on_path = [each for each in self.in_way if each.conflict.is_on_path]
        if not on_path:
            return None
        lead = min(on_path, key=rank)
        # A liar can list one car twice. Then it stays the one that it was.
        twins = (each for each in on_path if not set(lead.tracks).isdisjoint(each.tracks))
        return next((each for each in twins if each.id == last_id), lead)

    def _learn_bias(self, pose: Pose) -> None:
        """If the yaw rate is off, what stands or crawls seems to drift sideways with distance."""
        tolerated, errors = self.config.tolerated, []
        for each in self.objects:
            x, corridor = each.estimate.x, each.tracks[0].track.config.half_lane
            if abs(each.speed) < pose.speed / 3 and x > 2 * SURE_LENGTH * corridor:
                drifts = [state.side_speed for state in each.tracks if state.track.has_speed]
                if len(drifts) > tolerated:
                    errors.append(clamp(0.0, *vouched(drifts, tolerated)) / x)
        elapsed, self._time = (pose.time - self._time) / SECOND, pose.time
        if errors and 0.0 < elapsed < 1.0:  # One alone may be crossing the road.
            self._ego.learn(statistics.median(errors), elapsed * min(len(errors) / 3, 1.0))

    def targets(self, of_lead: Interval) -> tuple[Target, ...]:
        """The lead, those in our way, and the rest. No number of ghosts can push out a real one.

        The lead has the bounds of its own vote, if there are any.
        """
        lead = self.lead
        ahead = sorted((e for e in self.in_way if e is not lead), key=lambda e: not e.was_real)
        aside = (
            each
            for each in self.objects
            if each not in self.in_way
            and (each.is_real or (each.was_real and not each.conflict.in_way))
        )
        targets = [lead.target(True)._replace(is_lead=True)] if lead else []
        if lead and not math.isnan(of_lead[0]):
            targets[0] = targets[0]._replace(low=of_lead[0], high=of_lead[1])
        targets += [each.target(True) for each in ahead]
        targets += [each.target(False) for each in aside]
        return tuple(targets[:MAX_TARGETS])

    @property
    def end_of_free_road(self) -> float:
        """The far bound of the first confirmed object on our path, from the lead on."""
        start = self.lead.estimate.x if self.lead else math.inf
        ends = (
            each.bounds[1]
            for each in self.in_way
            if each.conflict.is_confirmed and each.conflict.is_on_path and each.estimate.x >= start
        )
        return min(ends, default=math.inf)


def _counts_behind_a_car(found: TrackedObject) -> bool:
    """What one sensor alone lists there cannot be checked. What comes towards us there is in the
    other lane, or else must first get past that car."""
    return found.is_real and not found.speed < -STANDING * found.tracks[0].track.config.size


def _is_sure_lead(found: TrackedObject) -> bool:
    conflict = found.conflict
    return found.is_real and conflict.is_confirmed and conflict.is_sure and conflict.is_on_path
