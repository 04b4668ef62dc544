"""One object, as the sensors together know it, and whether it is in our way.

Each track of it has one vote. It takes q + 1 to put the object out of our way, and as many to make
it real, so that liars can do neither.
"""

import math
import statistics
from collections.abc import Sequence

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE
from secure_fusion_ros.fusion.inputs.path import SWERVE_TIME, beside
from secure_fusion_ros.fusion.objects.ego import Pose
from secure_fusion_ros.fusion.objects.matching import Group
from secure_fusion_ros.fusion.objects.track import Track
from secure_fusion_ros.safety.intervals import hull, overlap

HYSTERESIS = 0.25
"""A firm object stays so until it is this share of the corridor further out.
The rest of the corridor stands for half of an unknown width."""
SURE_TIME, SURE_LENGTH = 1.5, 6.0
"""Our path is sure for so many s ahead, and at least for so many times the corridor."""
SETTLING_TIME = 0.3
"""In s: the word of a single sensor, or a doubtful path, counts once it has lasted so long."""
SMOOTHING, HARDEST = 0.5, 12.0
"""The acceleration is a mean over about so many s, and no more than so many m/s²."""
URGENT = 1.0
"""A car that may be coming into our lane counts once matching its speed needs this many m/s²."""


class Thing:
    def __init__(self, identity: int, time: int) -> None:
        self.id, self.born, self._outside_at = identity, time, NEVER
        self._time, self._sure_for = time, 0.0
        self._recent = self._earlier = math.nan
        self.was_real = self.was_confirmed = self.in_way = False
        self.is_firm = self._stays_firm = False
        """Whether it is in our way however the road goes on; and also once it stands."""
        self._confirmed_at = NEVER
        self._is_dodged = self._is_held = False
        """Whether only our steering takes us past it; and it stands, and was just in our way."""
        self.lacked_since: dict[int, int] = {}
        """By sensor, while it could see this object and does not."""

    def update(
        self, tracks: Group, tolerated: int, pose: Pose, over_ground: bool, bend: float
    ) -> None:
        """`bend`: how far to the left of our arc the road is known to lie there, in m."""
        self.tracks, self._bend = tracks, bend
        self.x, self.y = (statistics.median(getattr(t, axis) for t in tracks) for axis in "xy")
        widths = sorted(track.seen.width for track in tracks if track.seen.width)
        self.width = widths[min(tolerated, len(widths) - 1)] if widths else 0.0
        self._is_width_sure = len(widths) > tolerated
        rates = [track.rate for track in tracks if track.has_speed]
        self.least_rate, self.rate = vouched(rates, tolerated)
        self.speed = self.rate + pose.speed if over_ground else math.nan
        self._follow_speed(pose.time, len(rates) > 2 * tolerated)
        self.is_real = len(tracks) > tolerated and (
            len(tracks) > 1 or tracks[0].time - tracks[0].born >= SETTLING_TIME * SECOND
        )
        self.was_real = self.was_real or self.is_real

        self._vote(tolerated, pose, over_ground)
        self.bounds = _bounds(tracks, tolerated)

    @property
    def moves(self) -> bool:
        """Our way."""
        return self.speed > self.tracks[0].standing

    def _follow_speed(self, time: int, is_sure: bool) -> None:
        """A speed that has only just become known, or that few sensors give, is still settling.

        No car's speed jumps, so a jump of the estimate shows no more than the hardest braking.
        """
        elapsed, self._time = max(time - self._time, 0) / SECOND, time
        self._sure_for = self._sure_for + elapsed if is_sure and not math.isnan(self.speed) else 0.0
        if self._sure_for > SMOOTHING and not math.isnan(self._earlier):
            self._recent += clamp(self.speed - self._recent, -HARDEST * elapsed, HARDEST * elapsed)
            self._earlier += (self._recent - self._earlier) * min(elapsed / SMOOTHING, 1.0)
        else:
            self._recent = self._earlier = self.speed
        self.acceleration = (self._recent - self._earlier) / SMOOTHING

    def _vote(self, tolerated: int, pose: Pose, over_ground: bool) -> None:
        tracks = self.tracks
        shifts = [0.0] * len(tracks)
        if len(tracks) > 2 * tolerated:  # Then the median lies between two honest distances.
            distance = statistics.median(track.distance for track in tracks)
            shifts = [track.shift_to(distance, pose.curvature) for track in tracks]
        self.votes = sum(
            self._is_in_way(track, shift, pose, over_ground)
            for track, shift in zip(tracks, shifts, strict=True)
        )
        if not (self.votes > tolerated or 0 < self.votes >= len(tracks) - tolerated):
            self._outside_at = pose.time
            self.in_way = self.is_confirmed = self.was_confirmed = False
            self.is_firm = self._stays_firm = False
            return
        # One track alone that has only just come in may be noise.
        is_inside = pose.time - self._outside_at > SETTLING_TIME * SECOND
        self.in_way = self.in_way or is_inside or len(tracks) > 1
        lasted = (pose.time - max(self.born, self._outside_at)) / SECOND
        has_stayed = lasted >= SURE_TIME
        drives_ahead = (
            self.moves
            and any(t.has_heading for t in tracks)
            and any(
                abs(t.lane) <= self._reach(t) or (has_stayed and _is_before_us(t, t.arc, pose))
                for t in tracks
            )
            and (has_stayed or not _is_urgent(self.rate, self.x / 2))
        )
        is_lead = (self.in_way and drives_ahead) or (self.is_firm and self.moves)
        is_near = self.in_way and (self.x <= _sure(tracks[0], pose) or not over_ground)
        # Or a liar could lend a parked car a speed or a place for a moment, and make it sure.
        seen_driving = sum(track.has_heading for track in tracks) > tolerated
        is_vouched = (is_near and self.is_real) or (is_lead and seen_driving)
        self._stays_firm = self._stays_firm or is_vouched
        self.is_firm = self._stays_firm or is_near or is_lead
        is_settled = self.is_firm or lasted >= SETTLING_TIME
        self.is_confirmed = self.in_way and self.is_real and self.votes > tolerated and is_settled
        self.was_confirmed = self.was_confirmed or self.is_confirmed
        self._confirmed_at = pose.time if self.is_confirmed else self._confirmed_at

    def vote_on_swerve(self, straightest: float, tolerated: int) -> None:
        """It is off our arc. Is it where we would drive, if the steering went back?"""
        was_ours = self._time - self._confirmed_at <= SWERVE_TIME * SECOND
        votes = (
            abs(clamp(0.0, *sorted((track.arc, beside(track.x, track.y, straightest)))))
            <= self._reach(track, is_held=was_ours)
            for track in self.tracks
        )
        stands = abs(self.speed) <= self.tracks[0].standing
        self._is_dodged = (stands or (was_ours and self.moves)) and sum(votes) > tolerated
        self._is_held = self._is_dodged and was_ours and stands

    def _reach(self, track: Track, is_held: bool = False) -> float:
        corridor = track.config.half_lane
        usual = (1 - OUR_SHARE + HYSTERESIS * track.has_heading) * corridor
        half_width = self.width / 2 if self._is_width_sure else max(self.width / 2, usual)
        return (OUR_SHARE + HYSTERESIS * (self.is_firm or is_held)) * corridor + half_width

    def _is_in_way(self, track: Track, shift: float, pose: Pose, over_ground: bool) -> bool:
        """By one track, which is taken to lie `shift` further left."""
        if not track.config.lists_objects:
            return True
        arc, lane, reach = track.arc + shift, track.lane + shift, self._reach(track)
        if not (over_ground and track.has_speed):
            return abs(lane) <= reach
        if is_oncoming(track):
            return False
        along, across = track.velocity.real, track.velocity.imag
        if abs(across) > max(1.5 * abs(along), track.standing):  # It crosses, and may go in time.
            arrival = min(track.x / max(pose.speed, track.standing), SURE_TIME)
            return max(abs(arc), abs(arc + across * arrival)) <= reach
        if not (track.has_heading or self.is_firm):
            return max(abs(arc), abs(arc - self._bend)) <= reach
        is_urgent = abs(arc) <= reach and _is_urgent(track.rate, track.x)
        return abs(lane) <= reach or _is_before_us(track, arc, pose) or is_urgent

    def target(self, in_way: bool) -> Target:
        is_doubtful = not (self.is_firm or math.isnan(self.rate))
        return Target(
            id=self.id,
            gap=self.x,
            aside=self.y,
            low=max(self.bounds[0], 0.0),
            high=self.bounds[1],
            least_rate=self.least_rate,
            rate=self.rate,
            speed=self.speed,
            acceleration=self.acceleration,
            width=self.width,
            sensors=sum(1 << track.sensor for track in self.tracks),
            in_way=in_way,
            is_lead=False,
            is_confirmed=self.is_confirmed if in_way else self._is_held,
            is_doubtful=is_doubtful if in_way else self._is_dodged,
        )


def vouched(values: Sequence[float], tolerated: int) -> tuple[float, float]:
    """The middle of the values; or, if they are too few for that, a range with an honest one.

    >>> vouched([1, 50, 2], 1), vouched([1, 50], 1)
    ((2, 2), (1, 50))
    """
    if len(values) > 2 * tolerated:
        return (statistics.median(values),) * 2
    return (min(values), max(values)) if values else (math.nan, math.nan)


def _is_urgent(rate: float, gap: float) -> bool:
    return rate < 0.0 and rate * rate > 2 * URGENT * gap


def _sure(track: Track, pose: Pose) -> float:
    return max(SURE_TIME * pose.speed, SURE_LENGTH * track.config.half_lane)


def _is_before_us(track: Track, arc: float, pose: Pose) -> bool:
    """So near, a car that moves sideways on our arc is likelier to cut in than to show a bend."""
    return abs(arc) <= track.config.half_lane and track.x <= 2 * _sure(track, pose)


def is_oncoming(track: Track) -> bool:
    return track.velocity.real < 0.0 and track.least_speed > track.standing


def _bounds(tracks: Group, tolerated: int) -> tuple[float, float]:
    """Those who lack it may be honest, so all q liars may be among these."""
    intervals = [(track.low, track.high) for track in tracks]
    pieces, _ = overlap(intervals, max(len(tracks) - tolerated, 1))
    return hull(pieces or overlap(intervals, 1)[0])
