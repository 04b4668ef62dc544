"""`secure-fusion simulate`."""

import argparse
from contextlib import ExitStack

from secure_fusion_ros.cli.platoon import add_platoon_arguments, prepare, print_outcome
from secure_fusion_ros.cli.terminal import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_platoon_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.manifest import BAG, REPORT
    from secure_fusion_ros.evaluation.offline import simulate
    from secure_fusion_ros.report.platoon import write_platoon_report
    from secure_fusion_ros.sim.metrics import summarise
    from secure_fusion_ros.sim.results import write_results

    scenario, results = prepare(args)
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
    return 0
