"""`secure-fusion simulate`."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from secure_fusion_ros.cli.platoon import add_platoon_arguments, prepare, print_outcome
from secure_fusion_ros.cli.terminal import print_result, progress

if TYPE_CHECKING:
    from secure_fusion_ros.sim.scenario import Scenario

SHOWN_EVENTS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_platoon_arguments(parser)


def run(args: argparse.Namespace) -> int:
    scenario, path = prepare(args)
    (_drive if scenario.is_traffic else _platoon)(args, scenario, path)
    return 0


def _drive(args: argparse.Namespace, scenario: "Scenario", path: Path) -> None:
    from secure_fusion_ros.common.manifest import REPORT
    from secure_fusion_ros.evaluation.traffic.results import drive_folder, write_drive
    from secure_fusion_ros.report.traffic import drive_verdict, event_table
    from secure_fusion_ros.sim.traffic.sumo import require_sumo

    require_sumo(scenario)
    results = drive_folder(path, args.scenario, scenario, args.overwrite, args.record)
    with results.draft() as draft, progress("Driving", 1.0) as show:
        summary = write_drive(draft, scenario, args.record, show)
    events = event_table(summary, SHOWN_EVENTS)
    print_result(drive_verdict(summary), {"": events}, results.path / REPORT)


def _platoon(args: argparse.Namespace, scenario: "Scenario", path: Path) -> None:
    from secure_fusion_ros.common.manifest import BAG, REPORT
    from secure_fusion_ros.evaluation.offline import simulate
    from secure_fusion_ros.report.platoon import write_platoon_report
    from secure_fusion_ros.sim.metrics import summarise
    from secure_fusion_ros.sim.results import platoon_folder, write_results

    results = platoon_folder(path, args.scenario, scenario, args.overwrite, args.record)
    with results.draft() as draft:
        with ExitStack() as stack:
            bag = None
            if args.record:
                from secure_fusion_ros.logs.bags.writer import BagWriter

                bag = stack.enter_context(BagWriter(draft / BAG))
            show = stack.enter_context(progress("Simulating", scenario.duration))
            series = simulate(scenario, bag, show)
        summary = summarise(scenario, series)
        write_results(draft, scenario, series, summary)
        write_platoon_report(draft / REPORT, summary, series)
    print_outcome(results.path, summary, series)
