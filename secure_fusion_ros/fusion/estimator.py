"""From a vote to the gap, its bounds and how far they can be trusted."""

import math
from typing import NamedTuple

from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.objects.lead_gap import LeadTracker
from secure_fusion_ros.fusion.result import Status
from secure_fusion_ros.fusion.tracking.tracker import Tracker
from secure_fusion_ros.fusion.vote import Vote
from secure_fusion_ros.safety.intervals import Interval, hull

_UNKNOWN = (math.nan, math.nan)


class Estimate(NamedTuple):
    distance: float
    bounds: Interval
    pieces: list[Interval]
    """The gaps to judge the readings by."""
    status: Status


class Estimator:
    def __init__(self, config: FusionConfig, tracker: Tracker | LeadTracker | None) -> None:
        """There is a `tracker` with the method `tracking`."""
        self._config, self.tracker = config, tracker

    def estimate(self, vote: Vote, time: int) -> Estimate:
        method = self._config.method
        distance = vote.estimate(method)
        if math.isnan(distance):
            return self._without_quorum(vote, time)
        status = self._status(vote, distance)
        if self.tracker and math.isfinite(distance):
            return Estimate(*self.tracker.track(vote, time), status)
        self.forget()
        bounds = hull(vote.pieces) if vote.pieces and method is not Method.MEAN else _UNKNOWN
        return Estimate(distance, bounds, vote.pieces, status)

    def forget(self) -> None:
        """The lead is another."""
        if self.tracker:
            self.tracker.forget()

    def _status(self, vote: Vote, distance: float) -> Status:
        if vote.ambiguous or 0 < len(vote.ballots) <= self._config.tolerated:
            return Status.AMBIGUOUS
        agreeing = len(vote.ballots) + (vote.lacking if distance == math.inf else 0)
        missing = agreeing < len(self._config.sensors)
        return Status.REDUCED if missing or (vote.abstains and distance != math.inf) else Status.OK

    def _without_quorum(self, vote: Vote, time: int) -> Estimate:
        if self.tracker and (bridged := self.tracker.bridge(vote, time)):
            return Estimate(*bridged, Status.BRIDGED)
        status = Status.NO_AGREEMENT if vote.has_quorum else Status.TOO_FEW
        return Estimate(math.nan, _UNKNOWN, [], status)
