"""The memoryless part of a cycle: from the claims of one instant to a gap and to flags."""

import math
import random
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.detection import paper_rules
from secure_fusion_ros.fusion.explanations import nearest_explanation, nearest_without_bounds
from secure_fusion_ros.fusion.readings import Claim, Kind
from secure_fusion_ros.fusion.subset import members_of, search
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval, hull, overlap, touches


class Ballot(NamedTuple):
    """One sensor's part in a vote."""

    sensor: int
    claim: Claim
    time: int
    """When that was measured."""
    is_new: bool
    value: float
    """Its distance, carried to the instant of the vote."""
    interval: Interval
    """The gaps that it vouches for."""
    bound: float
    fraction: float
    rates: Interval = EVERYTHING
    """And their rates."""

    def allows(self, gaps: Interval, rates: Interval) -> bool:
        return touches(self.interval, [gaps]) and touches(self.rates, [rates])

    def contradicts(self, other: "Ballot") -> bool:
        return not self.allows(other.interval, other.rates)

    def bound_at(self, gap: float) -> float:
        """How far an honest `value` can be from the gap, in m."""
        return self.bound + self.fraction * max(gap, 0.0)


class Vote:
    """The usable claims of one instant.

    The quorum is always N - q of all N sensors, whoever is silent or was isolated before. A vote
    that shrank with the voters could leave an attacker as the majority. `lacking` sensors are there
    but do not list the object. They may be honest, and so vouch for every gap that anyone claims.
    """

    def __init__(self, ballots: list[Ballot], config: FusionConfig, lacking: int = 0) -> None:
        self.ballots, self.quorum, self.lacking = ballots, config.quorum, lacking
        self.has_quorum = len(ballots) + lacking >= self.quorum
        self._needed = max(self.quorum - lacking, 1)
        self.measuring = [ballot for ballot in ballots if ballot.claim.kind is Kind.DISTANCE]
        """The ballots with a distance. The others are out of span."""
        self._measured = [ballot.value for ballot in self.measuring]
        self.distances = self._measured if self.has_quorum else None
        """The readings to fuse: none for "no target", `None` if there is no quorum."""
        self.pieces: list[Interval] = []
        """The gaps that a quorum vouches for. Needs bounds."""
        self.nearest = self.pieces
        """The pieces that belong to the nearest explanation."""
        self._rates: dict[Interval, Interval] = {}
        self.conflicts = False
        """The interval rule: honest claims all hold the gap, so they share a point."""
        self.abstains = self.ambiguous = False
        if config.has_bounds and ballots:
            self._count_intervals()
        elif self.distances is not None and len(self.measuring) < len(ballots):
            self.distances = nearest_without_bounds([b.claim for b in ballots], self.quorum)
            self.abstains = self.distances is not None and len(self.distances) == 1

    def _count_intervals(self) -> None:
        pieces, unanimous = overlap([ballot.interval for ballot in self.ballots], self._needed)
        self.conflicts = not unanimous
        if any(ballot.rates != EVERYTHING for ballot in self.ballots):
            pieces = self._count_rates(pieces)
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

    def _count_rates(self, pieces: list[Interval]) -> list[Interval]:
        """The pieces for which a quorum also agrees on a rate."""
        for piece in pieces:
            support = [b.rates for b in self.ballots if touches(b.interval, [piece])]
            rates, unanimous = overlap(support, self._needed)
            self.conflicts = self.conflicts or not unanimous
            if rates:
                self._rates[piece] = hull(rates)
        return list(self._rates)

    def estimate(self, method: Method) -> float:
        """The gap by a memoryless method; `tracking` starts from that of `interval`."""
        distances = self.distances
        if method is Method.MEAN and self.has_quorum:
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

    def rates_in(self, piece: Interval) -> Interval:
        """The rates that a quorum vouches for together with these gaps."""
        return self._rates.get(piece, EVERYTHING)

    def outvoted(self, pieces: Sequence[Interval]) -> set[int]:
        """The interval rule: a sensor is wrong if it misses every gap that is still possible.

        One that has such a gap is wrong too, if it misses every rate that goes with it.
        """
        if not pieces or (pieces == self.pieces and not self.conflicts):
            return set()
        return {
            ballot.sensor
            for ballot in self.ballots
            if not any(ballot.allows(piece, self.rates_in(piece)) for piece in pieces)
        }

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
