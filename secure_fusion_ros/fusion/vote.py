"""The memoryless part of a cycle: from the claims of one instant to a gap and to flags."""

import math
import random
from collections.abc import Sequence

from secure_fusion_ros.fusion import paper_rules
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.fusion.explanations import nearest_explanation, nearest_without_bounds
from secure_fusion_ros.fusion.intervals import Interval, overlap, touches
from secure_fusion_ros.fusion.readings import DISTANCE, Claim, Kind
from secure_fusion_ros.fusion.subset import Choice, members_of, search

_SUBSET, _MEDIAN, _MEAN = Method.SUBSET, Method.MEDIAN, Method.MEAN


class Vote:
    """The usable claims of one instant.

    The quorum is always N - q of all N sensors, whoever is silent or was isolated before. A vote
    that shrank with the voters could leave an attacker as the majority.
    """

    def __init__(self, claims: list[Claim], bounds: list[float] | None, quorum: int) -> None:
        self.claims, self.bounds, self.quorum = claims, bounds or [], quorum
        self._choice: Choice | None = None
        self.abstains = self.ambiguous = False
        measured: list[float] = []
        intervals: list[Interval] = []
        for position, claim in enumerate(claims):
            if claim.kind is DISTANCE:
                measured.append(claim.low)
            if bounds:
                bound = bounds[position]
                intervals.append((claim.low - bound, claim.high + bound))
        self._measured, self.intervals = measured, intervals
        pieces, unanimous = overlap(intervals, quorum)
        self.conflicts = not unanimous
        """The interval rule: honest claims all hold the gap, so they share a point."""
        self.distances: list[float] | None = measured if len(claims) >= quorum else None
        """The readings to fuse: none for "no target", `None` if there is no quorum."""
        if bounds and (not pieces or pieces[-1][1] < 0.0):
            self.distances, pieces = None, []
        self.pieces = pieces
        """The gaps that a quorum vouches for. Needs bounds."""
        self.nearest = pieces
        """The pieces that belong to the nearest explanation."""
        if len(measured) < len(claims) and self.distances is not None:
            self._weigh_spans(measured, bounds is not None)

    def _weigh_spans(self, distances: list[float], has_bounds: bool) -> None:
        if not has_bounds:
            self.distances = nearest_without_bounds(self.claims, self.quorum)
            self.abstains = self.distances is not None and len(self.distances) == 1
            return
        measured = []
        for claim, interval in zip(self.claims, self.intervals, strict=True):
            if claim.kind is DISTANCE:
                measured.append(interval)
            elif touches(interval, self.pieces):
                self.abstains = True
        if self.abstains:
            explanation = nearest_explanation(distances, measured, self.pieces)
            self.distances, self.nearest, self.ambiguous = explanation

    def estimate(self, method: Method) -> float:
        """The gap by a memoryless method; `tracking` starts from that of `interval`."""
        distances = self.distances
        if method is _MEAN and len(self.claims) >= self.quorum:
            distances = self._measured
        if distances is None or len(distances) < len(self.claims):
            if [claim.kind for claim in self.claims].count(Kind.TOO_CLOSE) >= self.quorum:
                return -math.inf
            if not distances:
                return math.nan if distances is None else math.inf
        if method is _SUBSET:
            size = self.quorum if self.quorum < len(distances) else len(distances)
            _, estimate, _ = choice = search(sorted(distances), size)
            self._choice = None if self.abstains else choice
            return estimate
        if method is _MEAN:
            return sum(distances) / len(distances)
        if method is _MEDIAN:
            ordered = sorted(distances)
            return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
        return (self.nearest[0][0] + self.nearest[-1][1]) / 2

    def outvoted(self, pieces: Sequence[Interval]) -> list[bool]:
        """The interval rule: a claim is false if it misses every gap that is still possible."""
        if not pieces:
            return [False] * len(self.claims)
        return [not touches(interval, pieces) for interval in self.intervals]

    def by_paper(self, rng: random.Random) -> tuple[bool, list[bool]]:
        """The paper's detection and isolation. It knows no spans: those go by the interval rule."""
        readings = self._measured
        if len(readings) == len(self.claims) >= self.quorum:
            _, _, ranks = self._choice or search(sorted(readings), self.quorum)
            flags = paper_rules.isolate(readings, self.bounds, members_of(readings, ranks), rng)
            return paper_rules.detect(readings, self.bounds), flags
        return self.conflicts, self.outvoted(self.pieces)
