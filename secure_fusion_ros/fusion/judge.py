"""Detection and isolation: whether a round shows an attack, and whose."""

import math
import random
from collections.abc import Sequence

from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig, Rules
from secure_fusion_ros.fusion.health import OK, Health
from secure_fusion_ros.fusion.intervals import Interval
from secure_fusion_ros.fusion.readings import Kind
from secure_fusion_ros.fusion.vote import Vote


class Judge:
    """Keeps the alarm, and each channel's record, from round to round."""

    def __init__(self, config: FusionConfig, channels: Sequence[Channel]) -> None:
        self.configure(config)
        self._channels = channels
        self._rng = random.Random(config.seed)
        self._clean_samples = math.inf
        self._speakers = 0
        """The sensors heard since the last sample that counted, as a bit mask."""

    def configure(self, config: FusionConfig) -> None:
        self._config, self._tolerated = config, config.tolerated
        self._has_bounds, self._by_paper = config.has_bounds, config.rules is Rules.PAPER

    def verdict(
        self,
        vote: Vote,
        pieces: list[Interval],
        voters: Sequence[Channel],
        health: list[Health],
        now: int,
    ) -> tuple[bool, bool, list[bool]]:
        """`violation`, `detected` and `isolated`, as in `Fused`. Brings `health` up to date.

        `pieces` are the gaps that are still possible, which `tracking` may have narrowed.
        """
        isolated = [False] * len(health)
        if not self._has_bounds:
            return False, False, isolated
        if self._by_paper:
            violation, flags = vote.by_paper(self._rng)
            proofs = flags
        else:
            violation = vote.conflicts
            flags = proofs = vote.outvoted(vote.pieces if violation else [])
            if pieces != vote.pieces:
                flags = vote.outvoted(pieces)
                violation = violation or True in flags
        if len(voters) < len(health) and (impossible := self._impossible(health)):
            violation, guilty = True, [True] * len(impossible)
            voters, flags, proofs = [*voters, *impossible], flags + guilty, proofs + guilty

        health_time = self._config.health_time
        for position, channel in enumerate(voters):
            record = channel.record
            isolated[channel.index] = flag = flags[position]
            if channel.is_new:
                channel.is_new = False
                self._speakers |= channel.bit
                if pieces or flag:  # Without a quorum, nothing speaks for a reading either.
                    record.add(now, flag, proofs[position], health_time)
            if record.state is not OK:
                health[channel.index] = record.state
            elif flag and health[channel.index] is Health.OUT_OF_SPAN:
                health[channel.index] = OK

        # A clean sample counts only once an honest sensor has had a part in it, so that a flood
        # cannot flush the window.
        if violation:
            self._clean_samples, self._speakers = 0, 0
        elif self._speakers.bit_count() > self._tolerated:
            self._clean_samples, self._speakers = self._clean_samples + 1, 0
        return violation, self._clean_samples < self._config.detection_window, isolated

    def _impossible(self, health: Sequence[Health]) -> list[Channel]:
        """The sensors whose reading is false without a vote."""
        return [
            channel
            for channel in self._channels
            if health[channel.index] is Health.INVALID and channel.claim.kind is Kind.IMPOSSIBLE
        ]
