"""`secure-fusion simulate`."""

import argparse
from contextlib import ExitStack

from secure_fusion_ros.cli.platoon import add_platoon_arguments, finish, prepare
from secure_fusion_ros.cli.terminal import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_platoon_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.evaluation.offline import simulate
    from secure_fusion_ros.sim.metrics import summarise
    from secure_fusion_ros.sim.results import BAG, clear_bag, write_results

    scenario, folder = prepare(args)
    with ExitStack() as stack:
        bag = None
        if args.record:
            from secure_fusion_ros.logs.bags.writer import BagWriter

            clear_bag(folder)
            bag = stack.enter_context(BagWriter(folder / BAG))
        series = simulate(
            scenario, bag, stack.enter_context(progress("Simulating", scenario.duration))
        )
    summary = summarise(scenario, series)
    write_results(folder, scenario, series, summary)
    finish(folder, summary, series)
    return 0
