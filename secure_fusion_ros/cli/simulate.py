"""`secure-fusion simulate`."""

import argparse

from secure_fusion_ros.cli.platoon import add_platoon_arguments, prepare, write_report
from secure_fusion_ros.cli.plugin_option import add_plugin_argument, plugins_of
from secure_fusion_ros.cli.terminal import print_result, progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_platoon_arguments(parser)
    add_plugin_argument(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.manifest import REPORT
    from secure_fusion_ros.evaluation.offline import drive
    from secure_fusion_ros.sim.output.folder import open_writer, results_folder, write_results
    from secure_fusion_ros.sim.run import Run

    scenario, path = prepare(args, plugins_of(args))
    results = results_folder(path, args.scenario, scenario, args.overwrite, args.record)
    with results.draft() as draft:
        with open_writer(draft, scenario, args.record) as writer, progress("Driving", 1.0) as show:

            def watch(step: Run) -> None:
                writer.add(step)
                show(step.share_done)

            summary = drive(scenario, watch)
        write_results(draft, scenario, writer, summary)
        outcome = write_report(draft, draft / REPORT)
    print_result(*outcome, results.path / REPORT)
    return 0
