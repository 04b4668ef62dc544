"""The commands, shipped files, formats and limits, for the reference."""

import argparse
from importlib import import_module
from pathlib import Path
from typing import Any

from secure_fusion_ros import Beacon
from secure_fusion_ros.cli.main import COMMANDS
from secure_fusion_ros.common import budget
from secure_fusion_ros.parameters.yaml_files import read_yaml

CONFIG = Path(__file__).parents[1] / "config"


def module(name: str) -> Any:
    return import_module(f"secure_fusion_ros.{name}")


def options(command: str) -> list[list[str]]:
    parser = argparse.ArgumentParser(add_help=False)
    module(f"cli.{command}").add_arguments(parser)
    rows = []
    for action in parser._actions:
        value = action.metavar or action.dest.upper()
        values = [] if action.nargs == 0 else [value] if isinstance(value, str) else value
        rows.append([f"`{' '.join([*action.option_strings, *values])}`", action.help or ""])
    return rows


def shipped(folder: str) -> list[list[str]]:
    files = sorted((CONFIG / folder).glob("*.yaml"))
    return [[f"`{path.stem}`", read_yaml(path)["description"]] for path in files]


def described(*names: str) -> list[str]:
    """Each module's docstring, without its first line."""
    return [module(name).__doc__.partition("\n\n")[2].strip() for name in names]


def limit(path: str, unit: str = "", per_unit: int = 1) -> str:
    name, _, constant = path.rpartition(".")
    return f"{getattr(module(name), constant) // per_unit:,} {unit}".strip()


COMMAND_OPTIONS = {name: options(name) for name in COMMANDS}
SHIPPED = {"Shipped scenarios": shipped("scenarios"), "Shipped suites": shipped("suites")}
BEACONS = (
    "The simulator sends each beacon as a `JointState`, which is a row of named numbers. The "
    f"sender is its `header.frame_id`, and `position` has {', '.join(Beacon._fields[1:])}."
)
FORMATS = {
    "Known object lists": described("fusion.inputs.layouts"),
    "CSV logs": described("logs.tables"),
    "Leader traces": described("logs.tables.leader_trace"),
    "Bags": described("logs.bags"),
    "Calibration": described("replay.calibration"),
    "Results of a replay": described("replay.results", "replay.incidents"),
    "Results of a platoon": described("sim.output.platoon"),
    "Results of a drive in traffic": described("sim.output.drive"),
    "Scores": described("sim.scoring.summary", "sim.scoring.accuracy", "sim.scoring.cooperation"),
    "Simulated beacons": [BEACONS],
    "Results of a design": described("design.analysis"),
    "Replacing results": described("common.output"),
    "Needless braking": described("sim.scoring.braking"),
    "Collisions and false alarms": described("sim.scoring.collisions", "sim.scoring.alarms"),
    "The random campaign": described("evaluation.campaign", "evaluation.list_campaign"),
    "The careful driver and comfort": described("evaluation.careful_driver", "evaluation.comfort"),
}
BUDGETS = {
    "A range, a field, a relative speed, one object, or one of `v2v/in/...`": budget.VALUES,
    "A scan": budget.SCANS,
    "A list of objects": budget.LISTS,
    "A cloud": budget.CLOUDS,
    "A radio's own message, from all senders together": budget.RADIO,
}
LIMITS = {
    "Sensors": limit("fusion.config.MAX_SENSORS"),
    "Subsets of method `subset`": limit("fusion.subset.MAX_SUBSETS"),
    "A YAML file": limit("parameters.yaml_files.MAX_YAML_BYTES", "MB", 10**6),
    "Its values": limit("parameters.yaml_files.MAX_YAML_VALUES"),
    "Keys in one section": limit("parameters.key_limits.MAX_WIDTH"),
    "Levels of a key, in a file or in `--set`": limit("parameters.key_limits.MAX_DEPTH"),
    "Its dotted form": limit("parameters.key_limits.MAX_KEY_LENGTH", "characters"),
    "A platoon run": limit("sim.scenario.MAX_SAMPLES", "vehicle steps"),
    "Our vehicles among other cars": limit("sim.scenario.MAX_IN_TRAFFIC"),
    "V2V senders that are kept": limit("cacc.senders.heard.MAX_SENDERS"),
    "A suite": limit("evaluation.suite.MAX_RUNS", "runs"),
    "Columns of a CSV file": limit("logs.tables.table.MAX_COLUMNS"),
    "One of its lines": limit("logs.tables.table.MAX_LINE", "characters"),
    "Lines down to its header and first row": limit("logs.tables.table.SAMPLE_LINES"),
    "A gzip file, unpacked": limit("logs.tables.text.MAX_UNPACKED_BYTES", "GB", 10**9),
    "The same, over its packed size": limit("logs.tables.text.MAX_PACKING", "times"),
    "CSV files in a folder": limit("logs.tables.sheets.MAX_FILES"),
    "Names in a long table": limit("logs.tables.sheets.MAX_OWNERS"),
    "Rows of a leader trace": limit("logs.tables.leader_trace.MAX_ROWS"),
    "Its size": limit("logs.tables.leader_trace.MAX_BYTES", "MB", 10**6),
}
