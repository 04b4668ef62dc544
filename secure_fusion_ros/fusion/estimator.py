"""From a vote to the gap, its bounds and how far they can be trusted."""

from math import inf, isinf, nan

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.intervals import Interval, touches
from secure_fusion_ros.fusion.readings import DISTANCE
from secure_fusion_ros.fusion.result import Status
from secure_fusion_ros.fusion.tracking import Tracker
from secure_fusion_ros.fusion.vote import Vote

Estimate = tuple[float, Interval, list[Interval], Status]
"""The gap, its bounds, the gaps to judge the readings by, and the status."""

_UNKNOWN = (nan, nan)
_OK = Status.OK


class Estimator:
    def __init__(self, config: FusionConfig) -> None:
        self._config, self._sensors = config, len(config.sensors)
        self._is_protected = config.method is not Method.MEAN
        self.tracker = Tracker(config) if config.method is Method.TRACKING else None
        self._last_bounds, self._last_bounds_time = _UNKNOWN, NEVER

    def estimate(self, vote: Vote, time: int) -> Estimate:
        distance, pieces = vote.estimate(self._config.method), vote.pieces
        if distance != distance:
            return self._without_quorum(vote, time)
        bounds = (pieces[0][0], pieces[-1][1]) if pieces and self._is_protected else _UNKNOWN
        if tracker := self.tracker:
            if vote.ambiguous or isinf(distance):
                tracker.forget()
            else:
                distance, bounds, pieces = self._tracked(tracker, vote, bounds, time)
        if vote.ambiguous:
            return distance, bounds, pieces, Status.AMBIGUOUS
        reduced = len(vote.claims) < self._sensors or (vote.abstains and distance != inf)
        return distance, bounds, pieces, Status.REDUCED if reduced else _OK

    def _tracked(
        self, tracker: Tracker, vote: Vote, bounds: Interval, time: int
    ) -> tuple[float, Interval, list[Interval]]:
        self._last_bounds, self._last_bounds_time = bounds, time
        pieces = tracker.narrow(time, vote.pieces)
        hull = (pieces[0][0], pieces[-1][1])
        agreeing = [
            claim.low
            for claim, interval in zip(vote.claims, vote.intervals, strict=True)
            if claim.kind is DISTANCE and touches(interval, pieces)
        ]
        distance = tracker.estimate(hull, agreeing, max(vote.bounds))
        return distance, hull if self._config.range_rate.trusted else bounds, pieces

    def _without_quorum(self, vote: Vote, time: int) -> Estimate:
        if self.tracker and len(vote.claims) < self._sensors:
            distance = self.tracker.bridge(time)
            if distance == distance:
                return distance, self._bridged_bounds(self.tracker, time), [], Status.BRIDGED
        too_few = len(vote.claims) < vote.quorum
        return nan, _UNKNOWN, [], Status.TOO_FEW if too_few else Status.NO_AGREEMENT

    def _bridged_bounds(self, tracker: Tracker, time: int) -> Interval:
        if self._config.range_rate.trusted and not tracker.distrusts_rate(time):
            return tracker.interval or _UNKNOWN
        growth = self._config.max_range_rate * abs(time - self._last_bounds_time) / SECOND
        return self._last_bounds[0] - growth, self._last_bounds[1] + growth
