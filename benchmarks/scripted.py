"""Many short drives among scripted cars, on all cores."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import joblib

from secure_fusion_ros.cli.terminal import counted_progress
from secure_fusion_ros.evaluation import offline
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.run import started
from secure_fusion_ros.sim.scenario_file import load_scenario

Case = TypeVar("Case")
Result = TypeVar("Result")


def steps(speed: float, settings: Sequence[str], since: float = 0.0) -> Iterator[Car]:
    """Our car in each step of `lanes`, at this set speed. Leave it once the outcome is clear."""
    speeds = [f"initial_speed={speed}", f"controller.set_speed={speed}"]
    scenario = load_scenario("lanes", [*speeds, *settings])
    with started(scenario) as run:
        for _ in offline.steps(run):
            if run.world.time >= since:
                yield run.world.cars[0]


def run_all(title: str, run: Callable[[Case], Result], cases: Sequence[Case]) -> list[Result]:
    results: list[Result] = []
    with counted_progress(title, len(cases)) as show, joblib.Parallel(n_jobs=-1) as parallel:
        while batch := cases[len(results) : len(results) + 50]:
            results += parallel(joblib.delayed(run)(case) for case in batch)
            show(len(results))
    return results
