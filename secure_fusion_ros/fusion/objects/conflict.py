"""Will an object be in our way when we get there?

It is moved on at its velocity, and is in our way if it overlaps our path at a time when we can be
beside it. That one test covers leads, cut-ins, cut-outs, and what crosses or comes towards us.

Each track has one vote. It takes q + 1 to confirm that the object is in our way, and as many to put
one that is on our path out of it. So liars can do neither.
"""

import math
import statistics
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.objects.clutter import may_be_echo
from secure_fusion_ros.fusion.objects.ego import SWERVE_TIME, YAW_NOISE, Pose, Steering
from secure_fusion_ros.fusion.objects.estimate import CAR_WIDTH, Estimate
from secure_fusion_ros.fusion.objects.matching import Group
from secure_fusion_ros.fusion.objects.track import STANDING, TrackState, may_have_ended

HORIZON = 3.0
"""An object is taken to keep its sideways speed for so many s."""
CROSSING_MARGIN = 1.0
"""What crosses must have left our path so many s before we get there."""
SURE_TIME = 1.5
"""Our arc is sure to be our path for so many s ahead."""
SETTLING_TIME = 0.3
"""An echo that slides onto our path counts after so many s. So long it also takes to confirm what
is in our way on a doubtful path."""
# These are in units of the corridor, which is 1.5 m for a car.
SURE_LENGTH = 6.0
"""Our arc is sure for so far at any speed."""
CAR_LENGTH = 3.0
"""Ours, and that of any object."""
POINT_WIDTH = 2 / 3
"""Of what does not drive in our direction, if no sensor vouches for its width."""
NEXT_LANE = (1.7, 3.2)
"""The offsets between which a car is in the lane beside ours. A track overshoots a lane change."""
HYSTERESIS = 0.15
"""What is surely in our way stays so until it is this much further out."""


class Motion(Enum):
    DRIVES = "in our direction"
    ONCOMING = "towards us"
    OTHER = "it stands or crosses, or its speed is not known"


class Path(NamedTuple):
    """Ours, in one round."""

    pose: Pose
    steering: Steering
    is_over_ground: bool
    """False without odometry. Then nothing is known to stand, to cross or to come towards us."""
    bend_at: Callable[[float], float]
    """How far to the left of our arc the road lies at a gap, by a car that drives beyond it."""


class Conflict(NamedTuple):
    """What the last round found of one object."""

    votes: int = 0
    """The tracks that have it in our way. 0 if they are outvoted."""
    since: int = NEVER
    """When it came into our way."""
    is_on_path: bool = False
    """Whether it is there already, and not only expected."""
    is_sure: bool = False
    """Whether it is in our way however the road goes on."""
    is_confirmed: bool = False
    confirmed_at: int = NEVER
    """When it last was."""
    is_avoided: bool = False
    """Whether it would be in our way if our steering went back."""

    @property
    def in_way(self) -> bool:
        return self.votes > 0


class _Vote(NamedTuple):
    """Of one track."""

    motion: Motion
    in_way: bool
    is_on_path: bool
    is_on_arc: bool
    drives_in_lane: bool
    """Whether it drives ahead of us, if the road bends as its heading says."""
    offset: float
    reach: float
    """It overlaps our path while its offset is within this."""


def next_conflict(
    before: Conflict, tracks: Group, found: Estimate, path: Path, tolerated: int
) -> Conflict:
    time, corridor = path.pose.time, tracks[0].track.config.half_lane
    offsets = _offsets(tracks, path.pose, tolerated)
    votes = [_vote(before, *each, found, path) for each in zip(tracks, offsets, strict=True)]
    in_way, on_path = sum(v.in_way for v in votes), sum(v.is_on_path for v in votes)

    is_on_path = on_path > tolerated or 0 < on_path >= len(tracks) - tolerated
    is_echo = may_be_echo(tracks, found.width) and votes[0].motion is Motion.OTHER
    is_expected = in_way > tolerated and not is_echo
    if not (is_on_path or is_expected):
        was_in_way = time - before.confirmed_at <= SWERVE_TIME * SECOND
        counts = was_in_way or (path.steering.swerves and _stands(votes, found, tolerated))
        steered_round = (_is_avoided(*each, path) for each in zip(tracks, votes, strict=True))
        is_avoided = counts and sum(steered_round) > tolerated
        return Conflict(confirmed_at=before.confirmed_at, is_avoided=is_avoided)

    since = time if before.since == NEVER else before.since
    lasted = (time - since) / SECOND
    if is_echo and path.is_over_ground and tracks[0].track.born < since and lasted < SETTLING_TIME:
        return Conflict(since=since, confirmed_at=before.confirmed_at)

    sure_distance = max(SURE_TIME * path.pose.speed, SURE_LENGTH * corridor)
    is_near = found.x <= sure_distance and not may_have_ended(path.pose.curvature, found.x)
    in_lane, on_arc = sum(v.drives_in_lane for v in votes), any(v.is_on_arc for v in votes)
    # A car in our lane shows the road. One off our arc may be a neighbour, until it has stayed.
    shows_road = in_lane >= min(tolerated + 1, len(tracks)) and (on_arc or lasted >= SURE_TIME)
    # A liar must not make a far object sure for good, by lending it a speed or a place.
    stays_sure = before.is_sure and before.is_confirmed
    is_sure = is_near or shows_road or stays_sure or not path.is_over_ground
    is_confirmed = in_way > tolerated and (is_sure or lasted >= SETTLING_TIME)
    confirmed_at = time if is_confirmed else before.confirmed_at
    if is_on_path and not is_sure:
        is_on_path = any(
            _is_on_recent_arcs(*each, path) for each in zip(tracks, votes, strict=True)
        )
    return Conflict(in_way, since, is_on_path, is_sure, is_confirmed, confirmed_at)


def _vote(before: Conflict, track: TrackState, offset: float, found: Estimate, path: Path) -> _Vote:
    motion = _motion(track, path)
    reach, drives = _reach(before, track, motion, found, path), motion is Motion.DRIVES
    in_lane = drives and abs(offset - track.track.bend) <= reach
    will_overlap = _least_offset(before, track, offset, motion, path) <= reach
    on_arc = will_overlap and abs(offset) <= reach
    return _Vote(
        motion=motion,
        in_way=in_lane or will_overlap,
        is_on_path=in_lane or (abs(offset) <= track.track.config.half_lane if drives else on_arc),
        is_on_arc=on_arc,
        drives_in_lane=in_lane,
        offset=offset,
        reach=reach,
    )


def _stands(votes: list[_Vote], found: Estimate, tolerated: int) -> bool:
    """In a lane change, our arc overshoots the new lane. What stands there is seen too late on it.

    Points without a width are left out, as there are too many of them beside the road.
    """
    standing = sum(each.motion is Motion.OTHER for each in votes)
    return found.is_width_vouched and standing > tolerated


def _is_avoided(track: TrackState, vote: _Vote, path: Path) -> bool:
    """Whether it is off our arc only by a steering that may be a swerve."""
    after_swerve = path.steering.offset_after_swerve(track.x, track.y)
    return _nearest(vote.offset, after_swerve) <= vote.reach < abs(vote.offset)


def _is_on_recent_arcs(track: TrackState, vote: _Vote, path: Path) -> bool:
    """While we steer, our arc sweeps over things that stand beside the road."""
    curvatures = path.steering.least, path.steering.most
    offsets = (beside(track.x, track.y, each) for each in curvatures)
    return vote.motion is Motion.DRIVES or max(map(abs, offsets)) <= vote.reach


def _least_offset(
    before: Conflict, track: TrackState, offset: float, motion: Motion, path: Path
) -> float:
    """How near to the middle of our path it comes, while we can be beside it."""
    config, speed = track.track.config, path.pose.speed
    if not config.lists_objects:  # A range is always to something on our path.
        return 0.0
    if motion is Motion.ONCOMING:
        # In a bend, the other lane crosses our arc. Its cars are then on that arc now, or head for
        # it, but not both.
        meeting = _time_for(track.x, speed - track.speed)
        return max(abs(offset), abs(offset + track.side_speed * min(meeting, HORIZON)))
    # A car that drives may brake, or give up its lane change. So we can be there at any time.
    first = 0.0 if motion is Motion.DRIVES else _time_for(track.x, speed) - CROSSING_MARGIN
    last = _time_for(track.x + 2 * CAR_LENGTH * config.half_lane, speed - track.speed)
    keeps_out = motion is Motion.DRIVES and _changes_into_the_next_lane(track, offset)
    side_speed = 0.0 if keeps_out else _sure_side_speed(track, path)
    start, end = (offset + side_speed * clamp(time, 0.0, HORIZON) for time in (first, last))
    if before.is_sure:
        return _nearest(start, end)
    bend, later = path.bend_at(track.x), path.bend_at(track.x + track.speed * min(last, HORIZON))
    return max(_nearest(start, end), _nearest(start - bend, end - later))


def _changes_into_the_next_lane(track: TrackState, offset: float) -> bool:
    """A car changes one lane at a time."""
    near, far = (share * track.track.config.half_lane for share in NEXT_LANE)
    return abs(track.track.came_from) > far and abs(offset) > near


def _sure_side_speed(track: TrackState, path: Path) -> float:
    """What neither noise nor our own steering explains."""
    if not (path.is_over_ground and track.track.has_side_speed):
        return 0.0
    steering = abs((path.pose.curvature - path.steering.straightest) * track.speed)
    doubt = track.track.side_speed_doubt + (YAW_NOISE + steering) * track.x
    return track.side_speed - clamp(track.side_speed, -doubt, doubt)


def _reach(
    before: Conflict, track: TrackState, motion: Motion, found: Estimate, path: Path
) -> float:
    """The offset of its middle up to which it overlaps our path."""
    corridor, width = track.track.config.half_lane, found.width
    if not track.track.config.lists_objects:
        return math.inf
    if motion is Motion.DRIVES:
        # We pass a cyclist with the room that a car gets. It is too late to decide so near them.
        overtakes_later = _time_for(track.x, -track.rate) > HORIZON and -track.rate > _slow(track)
        if (before.is_sure and before.is_on_path) or overtakes_later or not found.is_width_vouched:
            width = max(width, CAR_WIDTH * corridor)
        width += abs(path.pose.curvature) * (CAR_LENGTH * corridor) ** 2  # It sweeps a bend.
    elif motion is Motion.OTHER and not found.is_width_vouched:
        width = max(width, POINT_WIDTH * corridor)
    return (OUR_SHARE + HYSTERESIS * before.is_sure) * corridor + width / 2


def _motion(track: TrackState, path: Path) -> Motion:
    crosses = abs(track.side_speed) > max(1.5 * abs(track.speed), _slow(track))
    if crosses or not path.is_over_ground:
        return Motion.OTHER
    if track.speed < 0.0 and track.moves:
        return Motion.ONCOMING
    return Motion.OTHER if track.track.heading is None else Motion.DRIVES


def _offsets(tracks: Group, pose: Pose, tolerated: int) -> list[float]:
    """An error of distance moves a point along its bearing. The other tracks can take that out.

    If they are too few to outvote a liar, they may only move it away from our path.
    """
    if len(tracks) == 1 or any(each.x <= 0.0 for each in tracks):
        return [each.offset for each in tracks]
    if len(tracks) > 2 * tolerated:
        middle = statistics.median(math.hypot(each.x, each.y) for each in tracks)
        return [_offset_at(each, middle, pose) for each in tracks]
    best = min(tracks, key=lambda each: each.track.errors.ahead)
    distance = math.hypot(best.x, best.y)
    return [max(each.offset, _offset_at(each, distance, pose), key=abs) for each in tracks]


def _offset_at(track: TrackState, distance: float, pose: Pose) -> float:
    """If it is at that distance, or as near to it as its bound allows."""
    own, bound = math.hypot(track.x, track.y), track.track.errors.ahead
    scale = 1 + clamp(distance - own, -bound, bound) / own
    return beside(track.x * scale, track.y * scale, pose.curvature)


def _slow(track: TrackState) -> float:
    return STANDING * track.track.config.size


def _time_for(distance: float, speed: float) -> float:
    return distance / speed if speed > 0.0 else math.inf


def _nearest(one: float, other: float) -> float:
    """How near to zero it comes between the two."""
    return 0.0 if one * other < 0.0 else min(abs(one), abs(other))
