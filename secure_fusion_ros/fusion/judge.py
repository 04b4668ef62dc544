"""Detection and isolation: whether a round shows an attack, and whose."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig, Rules
from secure_fusion_ros.fusion.health import Health
from secure_fusion_ros.fusion.intervals import Interval
from secure_fusion_ros.fusion.readings import Kind
from secure_fusion_ros.fusion.vote import Vote


class Verdict(NamedTuple):
    """As in `Fused`."""

    violation: bool
    detected: bool
    isolated: list[bool]
    health: list[Health]


class Judge:
    """Keeps the alarm, and each channel's record, from round to round."""

    def __init__(self, config: FusionConfig, channels: Sequence[Channel]) -> None:
        self.config, self._channels = config, channels
        self._rng = random.Random(config.seed)
        self._clean_samples = math.inf
        self._speakers: set[int] = set()
        """The sensors heard since the last sample that counted."""

    def verdict(
        self, vote: Vote, pieces: list[Interval], states: list[Health], now: int
    ) -> Verdict:
        """`pieces` are the gaps that are still possible, which `tracking` may have narrowed.

        `states` are each channel's availability.
        """
        if not self.config.has_bounds:
            return Verdict(False, False, [False] * len(states), states)
        if self.config.rules is Rules.PAPER:
            violation, outvoted = vote.by_paper(self._rng)
            proven = outvoted
        else:
            outvoted, proven = vote.outvoted(pieces), vote.outvoted(vote.pieces)
            violation = vote.conflicts or bool(outvoted)
        impossible = {
            channel.index
            for channel in self._channels
            if states[channel.index] is Health.INVALID and channel.claim.kind is Kind.IMPOSSIBLE
        }
        violation = violation or bool(impossible)
        outvoted, proven = outvoted | impossible, proven | impossible

        health = list(states)
        for sensor in impossible.union(ballot.sensor for ballot in vote.ballots):
            channel, is_outvoted = self._channels[sensor], sensor in outvoted
            if channel.is_new:
                channel.is_new = False
                self._speakers.add(sensor)
                if pieces or is_outvoted:  # Without a quorum, nothing speaks for a reading either.
                    channel.record.add(now, is_outvoted, sensor in proven, self.config.health_time)
            if channel.record.state is not Health.OK:
                health[sensor] = channel.record.state
            elif is_outvoted and states[sensor] is Health.OUT_OF_SPAN:
                health[sensor] = Health.OK
        isolated = [channel.index in outvoted for channel in self._channels]
        return Verdict(violation, self._alarm(violation), isolated, health)

    def _alarm(self, violation: bool) -> bool:
        # A clean sample counts only once an honest sensor has had a part in it, so that a flood
        # cannot flush the window.
        if violation or len(self._speakers) > self.config.tolerated:
            self._clean_samples = 0 if violation else self._clean_samples + 1
            self._speakers.clear()
        return self._clean_samples < self.config.detection_window
