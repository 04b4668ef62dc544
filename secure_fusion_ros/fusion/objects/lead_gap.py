"""The lead's gap and bounds, by a vote among its tracks, as `fused/range` has them."""

import math
from collections.abc import Sequence

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel, Said
from secure_fusion_ros.fusion.motion import Drift, Motion
from secure_fusion_ros.fusion.objects.scene import Scene
from secure_fusion_ros.fusion.objects.track import TrackState
from secure_fusion_ros.fusion.readings import ROUNDING, Claim, Kind
from secure_fusion_ros.fusion.tracking.tracker import Tracked, within_bound
from secure_fusion_ros.fusion.vote import Ballot, Vote
from secure_fusion_ros.safety.intervals import hull


def vote_on_lead(
    scene: Scene, voters: Sequence[Channel], liars: set[int], motion: Motion, time: int
) -> Vote:
    """Who lacks the lead may be honest, and then a liar is among those who have it."""
    channels = {channel.index: channel for channel in voters}
    tracks = [e for e in scene.lead.tracks if e.track.sensor in channels] if scene.lead else []
    ballots = [_ballot(channels[each.track.sensor], each, motion, time) for each in tracks]
    lacking = channels.keys() - {ballot.sensor for ballot in ballots}
    vote = Vote(ballots, scene.config, len(lacking - liars))
    return Vote(ballots, scene.config, len(lacking)) if liars and not vote.pieces else vote


def _ballot(channel: Channel, state: TrackState, motion: Motion, time: int) -> Ballot:
    """The track's last detection, carried to `time` by the track's own speed."""
    gap, _, _, rate = state.track.seen
    rate = math.nan if rate is None else rate
    said = Said(state.track.time, Claim(Kind.DISTANCE, gap, gap, ROUNDING * (gap + 1), rate=rate))
    age = (time - said.time) / SECOND
    return channel.ballot(said, time, motion, Drift(state.rate * age, state.rate_doubt * abs(age)))


class LeadTracker:
    """What `tracking` is with lists: the lead's own estimate, kept within the vote's bounds."""

    def __init__(self, scene: Scene, motion: Motion) -> None:
        self._scene, self._motion = scene, motion
        self.forget()

    def forget(self) -> None:
        self._last, self._last_at = Tracked(math.nan, (math.nan, math.nan), []), NEVER
        self._rate = 0.0

    def track(self, vote: Vote, time: int) -> Tracked:
        lead, possible = self._scene.lead, hull(vote.nearest)
        assert lead is not None
        gap = within_bound(clamp(lead.estimate.x, *possible), possible, vote.ballots)
        self._last, self._last_at = Tracked(gap, hull(vote.pieces), vote.pieces), time
        self._rate = 0.0 if math.isnan(lead.estimate.rate) else lead.estimate.rate
        return self._last

    def bridge(self, vote: Vote, time: int) -> Tracked | None:
        """The result of a round without a quorum; `None` once that has lasted too long."""
        elapsed = (time - self._last_at) / SECOND
        if elapsed > self._scene.config.bridge_time:
            return None
        (low, high), (shift, slack) = self._last.bounds, self._motion.drift(self._last_at, time)
        bounds = low + shift - slack, high + shift + slack
        return Tracked(clamp(self._last.distance + self._rate * elapsed, *bounds), bounds, [])
