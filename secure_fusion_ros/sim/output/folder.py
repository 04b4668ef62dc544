"""The results folder of a run. `platoon` and `drive` describe its two forms."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import yaml

from secure_fusion_ros.common.files import to_json
from secure_fusion_ros.common.manifest import REPORT, SUMMARY
from secure_fusion_ros.common.output import ResultsFolder
from secure_fusion_ros.parameters.groups import nest
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.sim.output.drive import DriveWriter, drive_files
from secure_fusion_ros.sim.output.platoon import PlatoonWriter, platoon_files
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scenario_file import scenario_inputs

LOG = "nodes.log"
SCENARIO, FUSION = "scenario.yaml", "fusion.yaml"
Writer = PlatoonWriter | DriveWriter


def results_folder(
    path: Path,
    source: str,
    scenario: Scenario,
    overwrite: bool,
    record: bool,
    more: Iterable[str] = (),
) -> ResultsFolder:
    """Where the results of `scenario` go, which was loaded from the name or file `source`."""
    own = (drive_files if scenario.is_traffic else platoon_files)(scenario, record)
    names = [SUMMARY, REPORT, SCENARIO, FUSION, *own, *more]
    return ResultsFolder(path, names, overwrite, scenario_inputs(source, [scenario]))


@contextmanager
def open_writer(draft: Path, scenario: Scenario, record: bool) -> Iterator[Writer]:
    """Call its `add` in each step, and then `write_results`."""
    with ExitStack() as files:
        yield (DriveWriter if scenario.is_traffic else PlatoonWriter)(
            draft, scenario, record, files
        )


def write_results(draft: Path, scenario: Scenario, writer: Writer, summary: dict[str, Any]) -> None:
    """All but the report."""
    summary = writer.finish(summary)
    needs = ", given the same --plugin" if scenario.plugin_files else ""
    (draft / SCENARIO).write_text(
        f"# `secure-fusion simulate` on this file repeats the run{needs}.\n"
        + yaml.safe_dump(nest(scenario.values), sort_keys=False, default_flow_style=None),
        encoding="utf-8",
    )
    (draft / FUSION).write_text(
        "# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.\n"
        + parameter_file(scenario.followers[0].fusion.changes() | {"enabled": False}),
        encoding="utf-8",
    )
    (draft / SUMMARY).write_text(to_json(summary), encoding="utf-8")
