"""From all sensors' tracks to the objects, and the lead among them."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

from secure_fusion_ros.bounds.round import MAX_TARGETS, WHOLE, Target
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import on_arc
from secure_fusion_ros.fusion.objects.blame import Faults, fault_of
from secure_fusion_ros.fusion.objects.ego import Ego, Pose
from secure_fusion_ros.fusion.objects.matching import Group, best_pairs, groups
from secure_fusion_ros.fusion.objects.thing import SURE_LENGTH, Thing, vouched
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
        self._things: dict[int, Thing] = {}
        self._identities, self._time, self._over_ground = count(), NEVER, False
        self._views: list[View] = []
        self._refuted: list[Thing] = []
        self._in_way: list[Thing] = []
        self._others: list[Thing] = []
        self.lead: Thing | None = None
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
        self.tracks[channel.index].add(objects_in(listed, channel.config, pose.curvature), pose)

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
        if self._ego.is_known(now) != self._over_ground:  # The tracks' speeds would jump.
            self._over_ground = not self._over_ground
            for tracks in self.tracks:
                tracks.rebase()
        return self._ego.at(time, now)

    def update(self, voters: Sequence[Channel], time: int, now: int) -> None:
        """Vote on each object as it was at `time`, and choose the lead."""
        config, pose, over_ground = self.config, self._ego.at(time, now), self._over_ground
        max_rate = math.inf if config.max_range_rate is None else config.max_range_rate
        self._views = [
            View(each, self.tracks[each.index].place(pose, max_rate), pose, over_ground)
            for each in voters
        ]
        matched = groups([view.tracks for view in self._views], config.max_range_acceleration)
        known, self._things = dict(best_pairs(self._kinship(matched))), {}
        guides = [t for t in self._in_way if t.is_confirmed and t.moves]
        for group in matched:
            thing = known.get(group) or Thing(next(self._identities) % (WHOLE - 1) + 1, time)
            self._things[thing.id] = thing
            thing.update(group, config.tolerated, pose, over_ground, _bend_at(group[0].x, guides))
        for thing in sorted(self._things.values(), key=lambda each: -each.born):
            for track in thing.tracks:  # One that is in two objects stays with the older.
                track.thing = thing.id
        self._refuted, self._in_way, self._others = [], [], []
        straightest = self._ego.path.straightest(now)
        for thing in sorted(self._things.values(), key=lambda each: each.x):
            if thing.in_way and not self._is_refuted(thing):
                self._in_way.append(thing)
                continue
            if thing.in_way:
                self._refuted.append(thing)
            if thing.is_real or (thing.was_real and not thing.in_way):
                self._others.append(thing)
                thing.vote_on_swerve(straightest, config.tolerated)
        self._choose()
        self._learn_bias(pose)

    def _kinship(self, matched: Sequence[Group]) -> Iterator[tuple[float, Group, Thing]]:
        """An object goes on where most of its tracks are, so a liar cannot carry it to another.

        Of equals, a real object wins, and then the older.
        """
        for group in matched:
            votes = Counter(track.thing for track in group if track.thing in self._things)
            for identity in sorted(votes):
                thing = self._things[identity]
                yield -votes[identity] - thing.was_real / 2, group, thing

    def _is_refuted(self, thing: Thing) -> bool:
        """By q + 1 that could see it. An honest one would have it, but for a first miss."""
        members, tolerated = {track.sensor for track in thing.tracks}, self.config.tolerated
        if thing.votes > tolerated or tolerated < len(members) < 2 * thing.votes:
            return False  # It exists, so lacking it says nothing of where it is.
        blind = sum(not view.could_see(thing) for view in self._views if view.sensor not in members)
        return thing.votes + blind < self.config.quorum

    def _choose(self) -> None:
        """Behind a real car, what one sensor alone lists can be neither checked nor hit yet."""
        walls = [thing for thing in self._in_way if thing.is_confirmed and thing.is_firm]
        gap, low = (walls[0].x, walls[0].bounds[0]) if walls else (math.inf, math.inf)
        self._in_way = [thing for thing in self._in_way if thing.is_real or thing.x < gap]
        firm = [t for t in self._in_way if t.is_firm and (t.is_confirmed or t.bounds[1] < low)]
        nearest, before = next(iter(firm or self._in_way), None), self.lead
        is_twin = (
            nearest
            and before
            and before in firm
            and not set(nearest.tracks).isdisjoint(before.tracks)
        )
        self.lead = before if is_twin else nearest  # A liar can list one car twice.

    def _learn_bias(self, pose: Pose) -> None:
        """If the yaw rate is off, what stands or crawls seems to drift sideways with distance."""
        tolerated, errors = self.config.tolerated, []
        for thing in self._things.values():
            drifts = [track.velocity.imag for track in thing.tracks if track.has_speed]
            is_far = thing.x > 2 * SURE_LENGTH * thing.tracks[0].config.half_lane
            if len(drifts) > tolerated and is_far and abs(thing.speed) < pose.speed / 3:
                errors.append(clamp(0.0, *vouched(drifts, tolerated)) / thing.x)
        elapsed, self._time = (pose.time - self._time) / SECOND, pose.time
        if errors and 0.0 < elapsed < 1.0:  # One alone may be crossing the road.
            self._ego.learn(statistics.median(errors), elapsed * min(len(errors) / 3, 1.0))

    def faults(self) -> Faults:
        """Call this once in each round."""
        lead, known = self.lead, (self._refuted, list(self._things.values()))
        found = {v.sensor: fault_of(v, self._views, lead, *known, self.config) for v in self._views}
        return {sensor: fault for sensor, fault in found.items() if fault}

    def targets(self, gap: float, of_lead: Interval) -> tuple[Target, ...]:
        """The lead first, with the `gap` and the bounds of its own vote. Then those in our way."""
        ahead = (thing.target(True) for thing in self._in_way if thing is not self.lead)
        aside = (thing.target(False) for thing in self._others)
        targets = tuple(islice(chain(ahead, aside), MAX_TARGETS - 1))
        if self.lead is None:
            return targets
        lead = self.lead.target(True)._replace(gap=gap, is_lead=True)
        if not math.isnan(of_lead[0]):
            lead = lead._replace(low=of_lead[0], high=of_lead[1])
        return (lead, *targets)

    @property
    def end_of_free_road(self) -> float:
        """The far bound of the first object, from the lead on, that q + 1 sensors have."""
        lead = self.lead
        ends = [t.bounds[1] for t in self._in_way if t.is_confirmed and lead and t.x >= lead.x]
        return min(ends, default=math.inf)


def _bend_at(x: float, guides: Sequence[Thing]) -> float:
    """How far the road has left our arc, by the next car that drives in our lane beyond `x`."""
    guide = next((each for each in guides if each.x > x > 0.0), None)
    return (
        statistics.median(t.arc - t.lane for t in guide.tracks) * (x / guide.x) ** 3
        if guide
        else 0.0
    )
