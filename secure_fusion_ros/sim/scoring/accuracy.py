"""How right the fused gap is.

Without other cars, each result is held against the true gap at its stamp. Until every sensor can
have seen a cut-in, the gap to the old car counts as true too.

Among other cars, *the lead is wrong* if the fused gap is more than 2 m and 20 % from that of the
nearest car in our way. A car that we would clear or hit by under 1 m counts either way, and all
gaps beyond the shortest span are alike.
"""

import math
from collections import deque
from typing import Any

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scoring.tally import Magnitudes, Mean
from secure_fusion_ros.sim.world import World

LONGEST_AGE = 20.0
"""Of a result, in s. An older one is held against the gap of so long ago."""
DOUBTFUL = 1.0
"""A car that we would clear, or hit, by less than this many m may or may not be the lead."""
GAP_ERROR, GAP_SHARE = 2.0, 0.2
"""The fused gap is that of a car if it is off by no more than so many m, or by this share."""


class GapAccuracy:
    def __init__(self, car: Car, world: World, step_ns: int) -> None:
        self._car, self._world, self._step_ns = car, world, step_ns
        follower, step = car.follower, step_ns / SECOND
        pairs = zip(follower.sensors.values(), follower.fusion.sensor_configs, strict=True)
        self._slowest_sensor = max(
            model.latency + (1 / model.rate + step if model.rate else 0.0) + told.longest_miss
            for model, told in pairs
        )
        self._gaps: deque[tuple[float, float]] = deque(maxlen=math.ceil(LONGEST_AGE / step) + 2)
        """For each recent step: to the lead, and to the old one or else NaN."""
        self._cut_in_at = math.inf
        self._errors = Magnitudes()
        self._samples = self._without_gap = self._with_bounds = self._outside = 0

    def add(self, seen: Observed) -> None:
        car, world = self._car, self._world
        predecessor, former = world.bodies[car.follower.number - 1], math.nan
        if car.lead is not predecessor:
            self._cut_in_at = min(self._cut_in_at, world.time)
        if world.time <= self._cut_in_at + self._slowest_sensor:
            former = predecessor.rear - car.body.front
        self._gaps.append((car.gap, former))

        gap, former = self._gaps_at(seen.fused_time_ns)
        self._samples += 1
        self._without_gap += math.isnan(seen.fused)
        if math.isfinite(seen.fused):
            error = abs(seen.fused - gap)
            self._errors.add(error if math.isnan(former) else min(error, abs(seen.fused - former)))
        if not math.isnan(seen.lower) and gap >= 0.0:  # Past a collision there is no gap to hold.
            self._with_bounds += 1
            self._outside += not any(seen.lower <= each <= seen.upper for each in (gap, former))

    def _gaps_at(self, time_ns: int) -> tuple[float, float]:
        steps, rest = divmod(max(self._world.now - time_ns, 0), self._step_ns)
        if steps + 1 >= len(self._gaps):
            return self._gaps[0]
        later, earlier, share = self._gaps[-1 - steps], self._gaps[-2 - steps], rest / self._step_ns
        if not rest:
            return later
        return later[0] + share * (earlier[0] - later[0]), later[1] + share * (
            earlier[1] - later[1]
        )

    def scores(self) -> dict[str, Any]:
        return {
            "max_fusion_error": self._errors.largest,
            "rms_fusion_error": self._errors.rms,
            "samples": self._samples,
            "samples_without_gap": self._without_gap,
            "samples_with_bounds": self._with_bounds,
            "samples_outside_bounds": self._outside,
        }


class LeadAccuracy:
    def __init__(self, car: Car, world: World) -> None:
        self._car, self._world, self._is_wrong = car, world, Mean()
        self._horizon = min(each.max_range or math.inf for each in car.follower.sensors.values())

    def add(self, seen: Observed) -> None:
        if not seen.has_fused:
            return
        ours, age = self._car.body, (self._world.now - seen.fused_time_ns) / SECOND
        gaps = [
            (body.rear - ours.front - (body.speed - ours.speed) * age, ours.clearance(body))
            for body in self._car.others
            if body.front > ours.front and ours.clearance(body) < DOUBTFUL
        ]
        sure = min((gap for gap, clearance in gaps if clearance < -DOUBTFUL), default=math.inf)
        right = [min(gap, sure, self._horizon) for gap, _ in [*gaps, (sure, 0.0)]]
        found = min(seen.fused, self._horizon)
        self._is_wrong.add(
            not any(
                found == gap or abs(found - gap) <= max(GAP_ERROR, GAP_SHARE * gap) < math.inf
                for gap in right
            )
        )

    def scores(self) -> dict[str, Any]:
        return {"wrong_lead_share": self._is_wrong.value}
