"""From a vote to the gap, its bounds and how far they can be trusted."""

import math
from typing import NamedTuple

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.intervals import Interval, hull, touches
from secure_fusion_ros.fusion.result import Status
from secure_fusion_ros.fusion.tracking import Tracker
from secure_fusion_ros.fusion.vote import Vote

_UNKNOWN = (math.nan, math.nan)


class Estimate(NamedTuple):
    distance: float
    bounds: Interval
    pieces: list[Interval]
    """The gaps to judge the readings by."""
    status: Status


class Estimator:
    def __init__(self, config: FusionConfig) -> None:
        self._config = config
        self.tracker = Tracker(config) if config.method is Method.TRACKING else None
        self._last_bounds, self._last_bounds_time = _UNKNOWN, NEVER

    def estimate(self, vote: Vote, time: int) -> Estimate:
        method = self._config.method
        distance = vote.estimate(method)
        if math.isnan(distance):
            return self._without_quorum(vote, time)
        bounds = hull(vote.pieces) if vote.pieces and method is not Method.MEAN else _UNKNOWN
        memoryless = Estimate(distance, bounds, vote.pieces, self._status(vote, distance))
        if self.tracker is None:
            return memoryless
        if vote.ambiguous or math.isinf(distance):
            self.tracker.forget()
            return memoryless
        return self._tracked(self.tracker, vote, memoryless, time)

    def _status(self, vote: Vote, distance: float) -> Status:
        if vote.ambiguous:
            return Status.AMBIGUOUS
        missing = len(vote.ballots) < len(self._config.sensors)
        return Status.REDUCED if missing or (vote.abstains and distance != math.inf) else Status.OK

    def _tracked(self, tracker: Tracker, vote: Vote, memoryless: Estimate, time: int) -> Estimate:
        self._last_bounds, self._last_bounds_time = memoryless.bounds, time
        pieces = tracker.narrow(time, vote.pieces)
        agreeing = [b.claim.low for b in vote.measuring if touches(b.interval, pieces)]
        widest = max(ballot.bound for ballot in vote.ballots)
        return memoryless._replace(
            distance=tracker.estimate(hull(pieces), agreeing, widest),
            bounds=hull(pieces) if self._config.range_rate.trusted else memoryless.bounds,
            pieces=pieces,
        )

    def _without_quorum(self, vote: Vote, time: int) -> Estimate:
        if self.tracker and len(vote.ballots) < len(self._config.sensors):
            distance = self.tracker.bridge(time)
            if not math.isnan(distance):
                bounds = self._bridged_bounds(self.tracker, time)
                return Estimate(distance, bounds, [], Status.BRIDGED)
        status = Status.TOO_FEW if len(vote.ballots) < vote.quorum else Status.NO_AGREEMENT
        return Estimate(math.nan, _UNKNOWN, [], status)

    def _bridged_bounds(self, tracker: Tracker, time: int) -> Interval:
        if self._config.range_rate.trusted and not tracker.distrusts_rate(time):
            return tracker.interval or _UNKNOWN
        growth = self._config.max_range_rate * abs(time - self._last_bounds_time) / SECOND
        return self._last_bounds[0] - growth, self._last_bounds[1] + growth
