"""The summary of an endless run, whose series hold only its last rounds."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from secure_fusion_ros.report.first_gap import samples_before_first_gap
from secure_fusion_ros.sim.metrics import count_collisions, score_vehicles, summarise
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.trace import Trace

Scores = dict[str, Any]
"""Of one vehicle, as in `summary.json`."""
_LEAST = ("vehicle", "min_", "collided_at", "attacked_from", "detected_at")
"""How the names of scores begin of which the least counts."""


class Totals:
    """What is forgotten of a trace is its scores before, less its scores after.

    So an event that spans the end of a round counts once.
    """

    def __init__(self, scenario: Scenario, trace: Trace) -> None:
        self._scenario, self._trace = scenario, trace
        self._vehicles = [_VehicleTotals() for _ in range(len(scenario.followers) + 1)]
        self._waited: int | None = None
        """The samples before the first gap; `None` while nothing is forgotten."""

    def keep_last(self, steps: int) -> None:
        """Shorten the trace, and keep the scores of what goes."""
        if self._trace.steps <= steps:
            return
        if self._waited is None:
            self._waited = samples_before_first_gap(self._trace.series()[1:])
        self._count(+1)
        self._trace.keep_last(steps)
        self._count(-1)

    def finish(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        series = self._trace.series()
        summary = summarise(self._scenario, series)
        if self._waited is None:
            return summary
        self._count(+1)
        leader, *vehicles = (each.scores() for each in self._vehicles)
        return summary | {
            "by_our_rules": None,
            "collisions": count_collisions(vehicles),
            "leader": leader,
            "vehicles": vehicles,
            "series_from": float(series[0]["time"][0]),
            "samples_before_first_gap": self._waited,
        }

    def _count(self, sign: int) -> None:
        scores = score_vehicles(self._scenario, self._trace.series())
        for totals, own in zip(self._vehicles, scores, strict=True):
            totals.add(own, self._trace.steps, sign)


class _VehicleTotals:
    def __init__(self) -> None:
        self._names: list[str] = []
        self._steps = 0
        self._sums: dict[str, Any] = defaultdict(int)
        self._extremes: dict[str, Any] = {}
        self._modes: Counter[str] = Counter()

    def add(self, scores: Scores, steps: int, sign: int) -> None:
        self._names, self._steps = list(scores), self._steps + sign * steps
        for name, value in scores.items():
            if name == "time_in_mode":
                self._modes.update({mode: sign * time for mode, time in value.items()})
            elif name.startswith((*_LEAST, "max_")):
                choose = min if name.startswith(_LEAST) else max
                both = _known([self._extremes.get(name), value if sign > 0 else None])
                self._extremes[name] = choose(both, default=value)
            elif _known([value]):
                power, is_mean = _kind(name)
                self._sums[name] += sign * value**power * (steps if is_mean else 1)

    def scores(self) -> Scores:
        scores = {name: self._score(name) for name in self._names}
        if scores.get("detected_at") is not None:
            scores["detection_delay"] = scores["detected_at"] - scores["attacked_from"]
        return scores

    def _score(self, name: str) -> Any:
        if name == "time_in_mode":
            return dict(self._modes)
        if name not in self._sums:
            return self._extremes.get(name)
        power, is_mean = _kind(name)
        total = self._sums[name] / self._steps if is_mean else self._sums[name]
        return math.sqrt(max(total, 0.0)) if power == 2 else total


def _kind(name: str) -> tuple[int, bool]:
    """The power in which a score adds up, and whether it is a mean over the steps."""
    is_rms = name.startswith("rms_")
    return 2 if is_rms or name == "speed_l2" else 1, is_rms or name == "proof_share"


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None and not math.isnan(value)]
