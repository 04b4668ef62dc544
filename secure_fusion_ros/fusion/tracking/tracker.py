"""A filter's estimate, fenced in by what the vote and the gap's own past prove."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.explanations import clipped
from secure_fusion_ros.fusion.motion import Motion
from secure_fusion_ros.fusion.tracking.follower import Follower
from secure_fusion_ros.fusion.tracking.rate_track import RateTrack
from secure_fusion_ros.fusion.vote import Ballot, Vote
from secure_fusion_ros.safety.intervals import Interval, hull, touches

SPIKE_REACH, SPIKE_READINGS = 4.0, 3
"""A quorum that is within this many of the widest bounds of the track, and lasts for up to
this many readings, may be a spike that coincides with another or with a lie."""


class Tracked(NamedTuple):
    distance: float
    bounds: Interval
    pieces: list[Interval]
    """The gaps to judge the readings by."""


class Tracker:
    def __init__(self, config: FusionConfig, channels: Sequence[Channel], motion: Motion) -> None:
        self._config, self._channels, self._motion = config, channels, motion
        self.rate_track = RateTrack(config)
        self.follower = Follower(config, channels)
        self._counts = [0] * len(channels)
        """How many readings each sensor had sent when a quorum last agreed with the track."""
        self.forget()

    def forget(self) -> None:
        """Drop the track, as when the target is lost."""
        self.follower.forget()
        self.rate_track.interval = None
        self._vouched, self._vouched_at = (-math.inf, math.inf), NEVER
        """What the last quorum allowed, and when."""

    def add_rate(self, rate: float, stamp: int, now: int) -> None:
        if (time := self.rate_track.add(rate, stamp, now)) is not None:
            self.follower.add_rate(rate, time)

    def track(self, vote: Vote, time: int) -> Tracked:
        """The result of a round with a quorum."""
        track, follower, bounds = self.rate_track, self.follower, hull(vote.pieces)
        track.carry(time)
        follower.advance(time)
        if vote.ambiguous:
            track.interval = None
        carried = track.interval
        is_spike = carried is not None and self._looks_like_spikes(carried, vote)
        if carried and is_spike and track.is_in_use:
            follower.measure(vote.measuring, track.is_in_use)
            bounds = min(bounds[0], carried[0]), max(bounds[1], carried[1])
            return Tracked(follower.fenced(carried, time), bounds, vote.pieces)

        pieces = vote.nearest
        if not is_spike:
            pieces = self._narrowed(vote, time)
            self._counts = [channel.count for channel in self._channels]
        possible = hull(clipped(pieces, self._aged(time)) or pieces)
        self._vouched, self._vouched_at = hull(vote.nearest), time
        fence = track.interval if track.interval and track.is_in_use else possible
        agreeing = [ballot for ballot in vote.measuring if touches(ballot.interval, pieces)]
        follower.follow(agreeing, fence, time, track.is_in_use)
        gap = follower.factors.steered(follower.fenced(fence, time), vote.measuring)
        distance = within_bound(clamp(gap, *fence), possible, vote.ballots)
        if vote.ambiguous:
            track.interval = None  # The nearer gap may be a ghost, and must not be carried on.
            return Tracked(distance, bounds, vote.pieces)
        return Tracked(
            distance, hull(pieces) if self._config.range_rate.trusted else bounds, pieces
        )

    def bridge(self, vote: Vote, time: int) -> Tracked | None:
        """The result of a round without a quorum; `None` once that has lasted too long."""
        track, follower = self.rate_track, self.follower
        if time - self._vouched_at > self._config.bridge_time * SECOND:
            self.forget()
            return None
        track.carry(time)
        follower.advance(time)
        follower.measure(vote.measuring, track.is_in_use)
        bounds = self._aged(time)
        if self._config.range_rate.trusted and track.interval and track.is_in_use:
            bounds = track.interval
        return Tracked(follower.fenced(bounds, time), bounds, [])

    def _aged(self, time: int) -> Interval:
        shift, slack = self._motion.drift(self._vouched_at, time)
        return self._vouched[0] + shift - slack, self._vouched[1] + shift + slack

    def _looks_like_spikes(self, carried: Interval, vote: Vote) -> bool:
        """Whether a quorum has just left a sound track by a little, and not all sensors have."""
        if touches(carried, vote.nearest) or self.rate_track.confirmations < SPIKE_READINGS:
            return False
        readings = min(
            self._channels[b.sensor].count - self._counts[b.sensor] for b in vote.ballots
        )
        reach = SPIKE_REACH * max(ballot.bound_at(carried[1]) for ballot in vote.ballots)
        return (
            readings <= SPIKE_READINGS
            and touches((carried[0] - reach, carried[1] + reach), vote.nearest)
            and (vote.conflicts or any(touches(b.interval, [carried]) for b in vote.measuring))
        )

    def _narrowed(self, vote: Vote, time: int) -> list[Interval]:
        """Those of the vote's gaps that a trusted relative speed allows too."""
        track, pieces = self.rate_track, vote.nearest
        kept = clipped(pieces, track.interval) if track.interval else pieces
        if not kept:
            was_trusted = track.is_trusted(time)
            track.contradict()
            if was_trusted and not track.is_trusted(time):
                self.follower.forget()  # It has taken in the false speed.
            track.interval, kept = None, pieces
        # A spike beside a lie can cut the true gap off, and the track would carry that error on.
        # So it narrows only when a quorum agrees with the filter too.
        prediction = [self.follower.prediction(time)]
        agreeing = sum(touches(ballot.interval, prediction) for ballot in vote.ballots)
        if track.rate and (track.interval is None or agreeing >= vote.quorum):
            track.begin(hull(kept))
        return kept if track.is_trusted(time) else pieces


def within_bound(gap: float, possible: Interval, ballots: Sequence[Ballot]) -> float:
    """`gap`, moved to within the error bound of every gap that is still possible."""
    low, high = possible

    def error_bound(truth: float) -> float:
        return max(ballot.bound_at(truth) / (1 - ballot.fraction) for ballot in ballots)

    least, most = max(high - error_bound(high), low), min(low + error_bound(low), high)
    return clamp(gap, least, most) if least <= most else (low + high) / 2
