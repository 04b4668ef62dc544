"""The results folder of a run without other cars.

- `report.html`: the verdict and the figures. `secure-fusion report DIR` makes it from the rest.
- `summary.json`: `format` (1), `collisions`, `leader`, and the lists `vehicles` and `events`.
  `changes` has what was set during a live run, and `by_our_rules` what our rules isolate in a run
  with the paper's. In an endless run the scores are of the whole run, and the CSV files begin at
  `series_from`.
- `leader.csv`, `vehicle_<n>.csv`: motion, true and fused gap, bounds, mode, readings and flags, for
  every step.
- `scenario.yaml`: the scenario with all options applied, to repeat the run.
- `fusion.yaml`, `bag/`: with `--record`, the readings, our speed and the true gap. Replayed, they
  give the run's own values and flags.
"""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.manifest import BAG, BAG_FILES
from secure_fusion_ros.report.first_gap import samples_before_first_gap
from secure_fusion_ros.sim.output.recording import Bag, record
from secure_fusion_ros.sim.output.second_opinion import by_our_rules
from secure_fusion_ros.sim.output.trace import Series, Trace, series_name
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario import Scenario

_CHUNK = 10_000


def platoon_files(scenario: Scenario, record: bool) -> list[str]:
    return [*map(series_name, range(len(scenario.followers) + 1)), *(BAG_FILES if record else ())]


class PlatoonWriter:
    """It holds the series in memory. Of an endless run, it keeps the last one or two rounds."""

    def __init__(self, draft: Path, scenario: Scenario, record: bool, files: ExitStack) -> None:
        self._draft, self._scenario, self._trace = draft, scenario, Trace(scenario)
        self._waited: int | None = None
        """The samples before the first gap; `None` while nothing is forgotten."""
        self._bag: Bag | None = None
        if record:
            from secure_fusion_ros.logs.bags.writer import BagWriter

            self._bag = files.enter_context(BagWriter(draft / BAG))

    def add(self, run: Run) -> None:
        trace, steps = self._trace, self._scenario.steps
        if trace.steps >= 2 * steps:
            if self._waited is None:
                self._waited = samples_before_first_gap(trace.series()[1:])
            trace.keep_last(steps)
        trace.add(run)
        if self._bag:
            for car, seen, sensed in zip(run.world.cars, run.observed, run.sensed, strict=True):
                record(self._bag, car, run.world.now, seen.readings, sensed)

    def finish(self, summary: dict[str, Any]) -> dict[str, Any]:
        """Gives the summary, with what only the series tell."""
        series = self._trace.series()
        for number, columns in enumerate(series):
            _write_series(self._draft / series_name(number), columns)
        if self._waited is not None:
            start = float(series[0]["time"][0])
            summary = summary | {"series_from": start, "samples_before_first_gap": self._waited}
        is_as_planned = self._waited is None and "changes" not in summary
        opinion = by_our_rules(self._scenario, series[1:]) if is_as_planned else None
        return summary | {"by_our_rules": opinion}


def _write_series(path: Path, columns: Series) -> None:
    row = ",".join("%s" if name == "mode" else "%.9g" for name in columns) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(columns) + "\n")
        for start in range(0, len(columns["time"]), _CHUNK):
            chunk = [column[start : start + _CHUNK].tolist() for column in columns.values()]
            file.writelines(row % values for values in zip(*chunk, strict=True))
