"""The results folder of a platoon run.

- `report.html`: the verdict and the figures. `secure-fusion report DIR` makes it from the rest.
- `summary.json`: `format` (1), `collisions`, `leader`, and the list `vehicles`. `changes` has what
  was set during a live run, and `by_our_rules` what our rules isolate in a run with the paper's.
  In an endless run the scores are of the whole run, and the CSV files begin at `series_from`.
- `leader.csv`, `vehicle_<n>.csv`: motion, true and fused gap, bounds, mode, readings and flags, for
  every step.
- `scenario.yaml`: the scenario with all options applied, to repeat the run.
- `fusion.yaml`, `bag/`: with `--record`, the readings, our speed and the true gap. Replayed, they
  give the run's own values and flags.
"""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import RESULT_FORMAT, to_json
from secure_fusion_ros.common.manifest import BAG_FILES, REPORT, SUMMARY
from secure_fusion_ros.common.output import ResultsFolder
from secure_fusion_ros.parameters.groups import nest
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scenario_file import scenario_inputs
from secure_fusion_ros.sim.trace import Series

LOG = "nodes.log"
_SCENARIO, _FUSION = INPUT_FILES = ("scenario.yaml", "fusion.yaml")
_CHUNK = 10_000
_OTHER_RESULTS = {"attack_found": "replay", "runs": "evaluate", "example_1": "paper"}
"""The other commands, by a key of their summaries."""


def _series_name(vehicle: int) -> str:
    return f"vehicle_{vehicle}.csv" if vehicle else "leader.csv"


def check_platoon(scenario: Scenario) -> None:
    if scenario.is_traffic:
        raise InputError(
            f"{scenario.name}: a scenario with other cars does not run live; "
            "`secure-fusion simulate` runs it"
        )


def platoon_folder(
    path: Path,
    source: str,
    scenario: Scenario,
    overwrite: bool,
    record: bool,
    more: Iterable[str] = (),
) -> ResultsFolder:
    """Where the results of `scenario` go, which was loaded from the name or file `source`."""
    check_platoon(scenario)
    series = map(_series_name, range(len(scenario.followers) + 1))
    names = [SUMMARY, REPORT, *INPUT_FILES, *series, *(BAG_FILES if record else ()), *more]
    return ResultsFolder(path, names, overwrite, scenario_inputs(source, [scenario]))


def write_results(
    folder: Path, scenario: Scenario, series: Sequence[Series], summary: Mapping[str, Any]
) -> None:
    """Write all but the report into a draft."""
    for vehicle, columns in enumerate(series):
        _write_series(folder / _series_name(vehicle), columns)
    write_inputs(folder, scenario)
    (folder / SUMMARY).write_text(to_json(summary), encoding="utf-8")


def write_inputs(folder: Path, scenario: Scenario) -> None:
    (folder / _SCENARIO).write_text(
        "# `secure-fusion simulate` on this file repeats the run.\n"
        + yaml.safe_dump(nest(scenario.values), sort_keys=False, default_flow_style=None),
        encoding="utf-8",
    )
    (folder / _FUSION).write_text(
        "# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.\n"
        + parameter_file(scenario.followers[0].fusion.changes() | {"enabled": False}),
        encoding="utf-8",
    )


def _write_series(path: Path, columns: Series) -> None:
    row = ",".join("%s" if name == "mode" else "%.9g" for name in columns) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(columns) + "\n")
        for start in range(0, len(columns["time"]), _CHUNK):
            chunk = [column[start : start + _CHUNK].tolist() for column in columns.values()]
            file.writelines(row % values for values in zip(*chunk, strict=True))


def read_results(folder: Path) -> tuple[dict[str, Any], list[Series]]:
    """The summary and the series that `write_results` wrote."""
    path = folder / SUMMARY
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        if summary["format"] > RESULT_FORMAT:
            raise InputError(f"format {summary['format']} is from a later release")
        if "km" in summary:
            raise InputError(
                f"a drive among other cars writes its own {REPORT}; `simulate` on its {_SCENARIO} "
                "makes it again"
            )
        for key, command in _OTHER_RESULTS.items():
            if key in summary and "vehicles" not in summary:
                raise InputError(
                    f"these are results of `{command}`, which writes its own {REPORT}; "
                    "only those of `simulate` and `live` can be reported again"
                )
        series = []
        for vehicle in range(len(summary["vehicles"]) + 1):
            path = folder / _series_name(vehicle)
            series.append(_read_series(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, StopIteration) as error:
        raise InputError(f"{path}: not as `live` or `simulate` wrote it: {error!r}") from None
    return summary, series


def _read_series(path: Path) -> Series:
    with path.open(encoding="utf-8-sig", newline="") as file:
        names = next(csv.reader(file))
        types = [(name, "U16" if name == "mode" else float) for name in names]
        table = np.loadtxt(file, dtype=types, delimiter=",", ndmin=1)
    return {name: table[name] for name in ["time", *names]}
