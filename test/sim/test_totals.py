"""An endless run forgets its early rounds, and not what happened in them."""

import pytest

from secure_fusion_ros.evaluation.offline import OnBoard
from secure_fusion_ros.report.platoon import flags_figure, modes_figure
from secure_fusion_ros.report.platoon_words import verdict
from secure_fusion_ros.sim.metrics import summarise
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.totals import Totals
from secure_fusion_ros.sim.trace import Trace
from secure_fusion_ros.sim.world import World

ROUND = 125


def run_twice_traced(*overrides):
    """The summary of the whole trace; and that of one which is cut after each round, with it."""
    scenario = load_scenario("road", ["vehicles=2", "duration=28", "rate=25", *overrides])
    world, whole, cut = World(scenario), Trace(scenario), Trace(scenario)
    cut.observed = observed = whole.observed
    totals = Totals(scenario, cut)
    cars = [OnBoard(scenario, *each) for each in zip(scenario.followers, observed, strict=True)]
    while not world.finished:
        if world.step % ROUND == 0:
            totals.keep_last(ROUND)
        for car, body in zip(cars, world.cars, strict=True):
            car.step(body.sense(world.now), world.now)
        whole.add(world)
        cut.add(world)
        world.advance([each.command for each in observed], [each.packet for each in observed])
    return summarise(scenario, whole.series()), totals.finish(), cut.series()


@pytest.mark.parametrize(
    "attack", ["ghost:targets=lidar+radar,start=4,end=6", "erratic", "ramp:start=1,magnitude=0.15"]
)
@pytest.mark.sweep(1)
def test_the_totals_are_those_of_the_whole_run(attack):
    whole, totals, _ = run_twice_traced(f"attack={attack}")
    assert totals["leader"] == pytest.approx(whole["leader"])
    for ours, true in zip(totals["vehicles"], whole["vehicles"], strict=True):
        assert ours.pop("time_in_mode") == pytest.approx(true.pop("time_in_mode"))
        for name in ("rms_jerk", "rms_fusion_error"):  # They leave out a few steps.
            assert ours.pop(name) == pytest.approx(true.pop(name), rel=0.02)
        assert ours == pytest.approx(true)


def test_an_early_collision_is_in_the_verdict_and_the_time_axes_are_true():
    whole, totals, series = run_twice_traced("cut_in.time=3", "cut_in.gap=0.3", "attack=none")
    assert whole["collisions"] and all(car["gap"].min() > 1 for car in series[1:])
    said = verdict(totals, series)
    assert "vehicles collided" in said.headline and not said.good
    assert "Vehicle 1 collided at 3.0 s." in said.details
    assert "begin at 20 s" in " ".join(said.details)
    assert set(verdict(whole, series).details[:2]) <= set(said.details)
    for figure in (modes_figure(series[1:]), flags_figure(series[1], totals["sensors"])):
        assert figure.axes[0].get_xlim() == (20, 28)
