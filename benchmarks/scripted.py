"""Many short drives among scripted cars, on all cores."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import joblib

from secure_fusion_ros.cli.terminal import counted_progress
from secure_fusion_ros.evaluation.offline import OnBoard
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.trace import Observed
from secure_fusion_ros.sim.traffic.scripted import Scripted
from secure_fusion_ros.sim.traffic.world import TrafficWorld

Case = TypeVar("Case")
Result = TypeVar("Result")


def steps(speed: float, settings: Sequence[str]) -> Iterator[TrafficWorld]:
    """The world in each step of `lanes`, at this set speed. Leave it once the outcome is clear."""
    speeds = [f"initial_speed={speed}", f"controller.set_speed={speed}"]
    scenario = load_scenario("lanes", [*speeds, *settings])
    flags = [False] * len(scenario.sensors)
    seen = Observed(flags, flags)
    on_board = OnBoard(scenario, scenario.followers[0], seen)
    others = Scripted(scenario.settings.road, scenario.settings.ours, scenario.cars)
    world = TrafficWorld(scenario, others)
    while world.time < scenario.duration:
        yield world
        on_board.step(world.sense(), world.now)
        world.advance(seen.command)


def run_all(title: str, run: Callable[[Case], Result], cases: Sequence[Case]) -> list[Result]:
    results: list[Result] = []
    with counted_progress(title, len(cases)) as show, joblib.Parallel(n_jobs=-1) as parallel:
        while batch := cases[len(results) : len(results) + 50]:
            results += parallel(joblib.delayed(run)(case) for case in batch)
            show(len(results))
    return results
