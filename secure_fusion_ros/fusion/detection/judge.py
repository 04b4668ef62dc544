"""Detection and isolation: whether a round shows an attack, and whose."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig, Rules
from secure_fusion_ros.fusion.detection.alarm import Alarm
from secure_fusion_ros.fusion.detection.disputes import is_convicted
from secure_fusion_ros.fusion.detection.health import ABSENT, Health
from secure_fusion_ros.fusion.motion import Motion
from secure_fusion_ros.fusion.readings import Kind
from secure_fusion_ros.fusion.vote import Vote
from secure_fusion_ros.safety.intervals import Interval


class Verdict(NamedTuple):
    """As in `Fused`."""

    violation: bool
    detected: bool
    isolated: list[bool]
    health: list[Health]


class Judge:
    """Keeps the alarm, and each channel's record, from round to round."""

    def __init__(self, config: FusionConfig, channels: Sequence[Channel], motion: Motion) -> None:
        self.config, self._channels, self._motion = config, channels, motion
        self._conflict_since: int | None = None
        """The time of the newest claim, when the present conflict began."""
        self._rng = random.Random(config.seed)
        self._alarm = Alarm()

    def verdict(
        self,
        vote: Vote,
        pieces: list[Interval],
        states: list[Health],
        now: int,
        liars: dict[int, float] | None = None,
    ) -> Verdict:
        """`pieces` are the gaps that are still possible, which `tracking` may have narrowed.

        `states` are each channel's availability. With lists, the matching has found the `liars`,
        each with the seconds for which it has lied.
        """
        if not self.config.has_bounds:
            return Verdict(False, False, [False] * len(states), states)
        if liars is not None:
            outvoted = proven = set(liars)
            violation = self._is_lasting_conflict(vote) or bool(liars)
        elif self.config.rules is Rules.PAPER:
            violation, outvoted = vote.by_paper(self._rng)
            proven = outvoted
        else:
            doubted = vote.outvoted(vote.pieces)
            outvoted = proven = self._convicted(vote, doubted)
            if pieces != vote.pieces:
                outvoted = proven | self._known_liars(vote.outvoted(pieces) - doubted, now)
            violation = self._is_lasting_conflict(vote) or bool(outvoted)
        impossible = {
            channel.index
            for channel in self._channels
            if states[channel.index] is Health.INVALID and channel.claim.kind is Kind.IMPOSSIBLE
        }
        violation = violation or bool(impossible)
        outvoted, proven = outvoted | impossible, proven | impossible

        health = list(states)
        present = impossible.union(i for i, state in enumerate(states) if state not in ABSENT)
        new = {sensor for sensor in present if self._channels[sensor].is_new}
        for sensor in present:
            channel, is_outvoted = self._channels[sensor], sensor in outvoted
            channel.is_new = False
            # Without a quorum, nothing speaks for a reading either.
            if sensor in new and (pieces or is_outvoted or liars is not None):
                lasted, patience = (liars or {}).get(sensor, 0.0), self.config.health_time
                channel.record.add(now, is_outvoted, sensor in proven, patience, lasted)
            if channel.record.state is not Health.OK:
                health[sensor] = channel.record.state
            elif is_outvoted and states[sensor] is Health.OUT_OF_SPAN:
                health[sensor] = Health.OK
        conflict = violation and not self._only_missed(outvoted, health)
        self._alarm.update(self.config, conflict, new, present)
        isolated = [channel.index in outvoted for channel in self._channels]
        return Verdict(violation, self._alarm.is_on, isolated, health)

    def _convicted(self, vote: Vote, outvoted: set[int]) -> set[int]:
        return {
            ballot.sensor
            for ballot in vote.ballots
            if ballot.sensor in outvoted
            and is_convicted(
                ballot, vote.ballots, self._channels, self._motion, self.config.tolerated
            )
        }

    def _known_liars(self, suspects: set[int], now: int) -> set[int]:
        """A relative speed may be false, so it only adds to what the ranges have lately proven."""
        time = self.config.health_time
        return {sensor for sensor in suspects if self._channels[sensor].record.has_proof(now, time)}

    def _is_lasting_conflict(self, vote: Vote) -> bool:
        """One that a new car has caused is over once every sensor has measured again."""
        if not vote.conflicts:
            self._conflict_since = None
            return False
        times = [ballot.time for ballot in vote.ballots]
        if self._conflict_since is None:
            self._conflict_since = max(times)
        return min(times) >= self._conflict_since

    def _only_missed(self, outvoted: set[int], health: Sequence[Health]) -> bool:
        """Detectors miss a target for a few frames on end. That is an attack only if it lasts."""
        return (
            bool(outvoted)
            and self.config.rules is Rules.INTERVAL
            and all(
                self._channels[sensor].claim.kind is Kind.BEYOND
                and health[sensor] is not Health.ATTACKED
                for sensor in outvoted
            )
        )
