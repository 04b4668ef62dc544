"""What `live` and `simulate` share: their options and their last words."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from secure_fusion_ros.cli.terminal import note

if TYPE_CHECKING:
    from secure_fusion_ros.plugins.loading import Plugin
    from secure_fusion_ros.report.page import Table, Verdict
    from secure_fusion_ros.sim.scenario import Scenario

SHOWN_EVENTS = 10
Outcome = tuple["Verdict", dict[str, "Table"]]

# Each option is the override of that name; `leader` comes first because it resets the duration.
_OPTIONS = {
    "leader": ("--leader", "CSV", "make the leader follow this recorded speed trace"),
    "leader.time_column": (
        "--time-column",
        "NAME",
        "time column of that trace (default: found by name)",
    ),
    "leader.speed_column": (
        "--speed-column",
        "NAME",
        "speed column of that trace (default: found by name)",
    ),
    "leader.unit": (
        "--speed-unit",
        "UNIT",
        "unit of that column: m/s, km/h, mph or knots (default: from its title, or m/s)",
    ),
    "duration": ("--duration", "S", "seconds to simulate"),
    "seed": ("--seed", "N", "random seed; the same seed gives the same run"),
    "vehicles": ("--vehicles", "M", "number of controlled vehicles"),
    "method": (
        "--method",
        "NAME",
        "fusion method: subset, median, interval, tracking or mean; `simulate` "
        "also has the baselines single and kalman, and those of --plugin",
    ),
    "attack": (
        "--attack",
        "SPEC",
        "sensor attack: none, or for example bias:targets=radar,magnitude=2,start=10",
    ),
    "v2v_attack": ("--v2v-attack", "SPEC", "attack on V2V, for example freeze_speed:start=10"),
}


def add_platoon_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default="paper",
        help="a shipped scenario such as highway, playground, convoy or motorway, or a YAML file "
        "(default: paper, which is the paper's Example 3)",
    )
    for name, (flag, metavar, text) in _OPTIONS.items():
        parser.add_argument(flag, dest=name, metavar=metavar, help=text)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change any value of the scenario, such as vehicle.tau=0.3; may be repeated",
    )
    parser.add_argument(
        "--record",
        action="store_true",
        help="also record the sensor readings in DIR/bag; among other cars, as CSV in DIR/log",
    )
    add_output_arguments(parser)


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the results (default: a new one in results/)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results in DIR")


def overrides(args: argparse.Namespace) -> list[str]:
    given = {name: getattr(args, name) for name in _OPTIONS}
    return [f"{name}={value}" for name, value in given.items() if value is not None] + args.set


def prepare(args: argparse.Namespace, plugins: Sequence["Plugin"] = ()) -> tuple["Scenario", Path]:
    """The scenario, and where its results go."""
    from secure_fusion_ros.common.files import new_results_folder
    from secure_fusion_ros.sim.scenario_file import load_scenario
    from secure_fusion_ros.sim.traffic.sumo import require_sumo

    scenario = load_scenario(args.scenario, overrides(args), plugins=plugins)
    require_sumo(scenario)
    if scenario.speed_trace and scenario.speed_trace.description:
        note(f"leader: {scenario.speed_trace.description}")
    return scenario, args.out or new_results_folder(scenario.name)


def write_report(results: Path, report: Path) -> Outcome:
    """From the files in the folder `results`. Gives what to print."""
    from secure_fusion_ros.sim.output.reading import (
        is_drive,
        read_player,
        read_results,
        read_summary,
    )

    if is_drive(summary := read_summary(results)):
        from secure_fusion_ros.report.drive import drive_tables, drive_verdict, write_drive_report

        write_drive_report(report, summary, *read_player(results))
        return drive_verdict(summary), drive_tables(summary, SHOWN_EVENTS)
    from secure_fusion_ros.report.platoon import write_platoon_report
    from secure_fusion_ros.report.platoon_words import vehicle_table, verdict

    summary, series = read_results(results)
    write_platoon_report(report, summary, series)
    return verdict(summary, series), {"": vehicle_table(summary)}
