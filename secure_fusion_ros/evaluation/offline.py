"""Running a scenario without ROS."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from secure_fusion_ros.evaluation.on_board import OnBoard
from secure_fusion_ros.evaluation.sumo_drivers import PloegDriver, SumoDriver
from secure_fusion_ros.sim.output.trace import Series, Trace
from secure_fusion_ros.sim.run import Run, started
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.summary import summarise
from secure_fusion_ros.sim.traffic.config import Driver, SumoModel
from secure_fusion_ros.sim.traffic.sumo import SumoTraffic


class Traced(NamedTuple):
    summary: dict[str, Any]
    series: list[Series]
    """The leader's, then each follower's."""


def steps(run: Run) -> Iterator[Run]:
    """Yields in each step, once the vehicles have answered and before the world moves on."""
    drivers = _drivers(run)
    while True:
        for driver, sensed in zip(drivers, run.sense(), strict=True):
            driver.step(sensed, run.world.now)
        run.score()
        yield run
        if run.is_over:
            return
        run.advance()


def drive(scenario: Scenario, watch: Callable[[Run], object] | None = None) -> dict[str, Any]:
    """The summary of any scenario. `watch` is called in each step."""
    with started(scenario) as run:
        for _ in steps(run):
            if watch:
                watch(run)
        return summarise(run)


def simulate(scenario: Scenario) -> Traced:
    """With the time series, of a scenario without other cars."""
    trace = Trace(scenario)
    return Traced(drive(scenario, trace.add), trace.series())


def _drivers(run: Run) -> list[OnBoard | SumoDriver]:
    scenario, others = run.scenario, run.world.others
    traffic, cars = scenario.settings.traffic, zip(run.world.cars, run.observed, strict=True)
    if traffic.driver is Driver.OURS:
        return [OnBoard(scenario, car.follower, seen) for car, seen in cars]
    if traffic.sumo_model is SumoModel.PLOEG and isinstance(others, SumoTraffic):
        return [PloegDriver(scenario, car, seen, others.sumo) for car, seen in cars]
    return [SumoDriver(scenario, seen) for _, seen in cars]
