"""The memoryless part of a cycle: from the claims of one instant to a gap and to flags."""

import math
import random
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.detection import paper_rules
from secure_fusion_ros.fusion.explanations import nearest_explanation, nearest_without_bounds
from secure_fusion_ros.fusion.intervals import Interval, hull, overlap, touches
from secure_fusion_ros.fusion.readings import Claim, Kind
from secure_fusion_ros.fusion.subset import members_of, search


class Ballot(NamedTuple):
    """One sensor's part in a vote."""

    sensor: int
    claim: Claim
    value: float
    """Its distance, carried to the instant of the vote."""
    interval: Interval
    """The gaps that it vouches for."""
    bound: float
    fraction: float

    def bound_at(self, gap: float) -> float:
        """How far an honest `value` can be from the gap, in m."""
        return self.bound + self.fraction * max(gap, 0.0)


class Vote:
    """The usable claims of one instant.

    The quorum is always N - q of all N sensors, whoever is silent or was isolated before. A vote
    that shrank with the voters could leave an attacker as the majority.
    """

    def __init__(self, ballots: list[Ballot], config: FusionConfig) -> None:
        self.ballots, self.quorum, self._tolerated = ballots, config.quorum, config.tolerated
        self.measuring = [ballot for ballot in ballots if ballot.claim.kind is Kind.DISTANCE]
        """The ballots with a distance. The others are out of span."""
        self._measured = [ballot.value for ballot in self.measuring]
        self.distances = self._measured if len(ballots) >= self.quorum else None
        """The readings to fuse: none for "no target", `None` if there is no quorum."""
        self.pieces: list[Interval] = []
        """The gaps that a quorum vouches for. Needs bounds."""
        self.nearest = self.pieces
        """The pieces that belong to the nearest explanation."""
        self.conflicts = False
        """The interval rule: honest claims all hold the gap, so they share a point."""
        self.abstains = self.ambiguous = False
        if config.has_bounds:
            self._count_intervals()
        elif self.distances is not None and len(self.measuring) < len(ballots):
            self.distances = nearest_without_bounds([b.claim for b in ballots], self.quorum)
            self.abstains = self.distances is not None and len(self.distances) == 1

    def _count_intervals(self) -> None:
        pieces, unanimous = overlap([ballot.interval for ballot in self.ballots], self.quorum)
        self.conflicts = not unanimous
        if not pieces or hull(pieces)[1] < 0.0:
            self.distances = None
            return
        self.pieces = self.nearest = pieces
        self.abstains = any(
            ballot.claim.kind is not Kind.DISTANCE and touches(ballot.interval, pieces)
            for ballot in self.ballots
        )
        if self.abstains:
            intervals = [ballot.interval for ballot in self.measuring]
            explanation = nearest_explanation(self._measured, intervals, pieces)
            self.distances, self.nearest = explanation.distances, explanation.pieces
            self.ambiguous = explanation.ambiguous

    def estimate(self, method: Method) -> float:
        """The gap by a memoryless method; `tracking` starts from that of `interval`."""
        distances = self.distances
        if method is Method.MEAN and len(self.ballots) >= self.quorum:
            distances = self._measured
        if sum(ballot.claim.kind is Kind.TOO_CLOSE for ballot in self.ballots) >= self.quorum:
            return -math.inf
        if not distances:
            return math.nan if distances is None else math.inf
        if method is Method.SUBSET:
            return search(sorted(distances), min(self.quorum, len(distances))).estimate
        if method is Method.MEAN:
            return sum(distances) / len(distances)
        if method is Method.MEDIAN:
            return statistics.median(distances)
        return sum(hull(self.nearest)) / 2

    def widest(self) -> float:
        """How far apart lying sensors could put the bounds' two ends. NaN without a quorum.

        Of the 2q + 1 best sensors, at least one honest one vouches for any gap that a quorum does.
        """
        if not self.pieces:
            return math.nan
        gap = self.pieces[0][0] if math.isfinite(self.pieces[0][0]) else 0.0
        bounds = sorted(ballot.bound_at(gap) for ballot in self.ballots)
        return 2 * bounds[: 2 * self._tolerated + 1][-1]

    def outvoted(self, pieces: Sequence[Interval]) -> set[int]:
        """The interval rule: a sensor is wrong if it misses every gap that is still possible."""
        return {b.sensor for b in self.ballots if pieces and not touches(b.interval, pieces)}

    def by_paper(self, rng: random.Random) -> tuple[bool, set[int]]:
        """The paper's detection and isolation. It knows no spans: those go by the interval rule."""
        readings = self._measured
        if not len(readings) == len(self.ballots) >= self.quorum:
            return self.conflicts, self.outvoted(self.pieces)
        gap = hull(self.pieces)[1] if self.pieces else statistics.median(readings)
        bounds = [ballot.bound_at(gap) for ballot in self.ballots]
        members = members_of(readings, search(sorted(readings), self.quorum).members)
        flags = paper_rules.isolate(readings, bounds, members, rng)
        isolated = {ballot.sensor for ballot, flag in zip(self.ballots, flags, strict=True) if flag}
        return paper_rules.detect(readings, bounds), isolated
