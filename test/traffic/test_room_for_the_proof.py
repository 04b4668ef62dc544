"""The controller leaves the kernel room, so that ordinary traffic needs no emergency."""

from dataclasses import replace

import pytest

from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.evaluation.on_board import OnBoard
from secure_fusion_ros.sim.run import started
from secure_fusion_ros.sim.scenario_file import load_scenario
from support.field import drive


def in_a_bend(side, *cars, seed=0):
    """At 30 m/s in the middle lane, with a radius of 500 m. A `side` of 1 is to the left."""
    road = f"road={{lanes: 3, bends: [[60, {500 * side}]], transition: 100}}"
    return drive(30, 13, road, "ours.lane=1", *cars, seed=seed)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("start", [6, 8])
@pytest.mark.parametrize("gap", [35, 50])
def test_a_car_on_the_inside_of_a_bend_changes_into_our_lane_and_hides_the_road(gap, start, side):
    change = f"lane: {1 + side}, lane_changes: [[{start}, 1, 4]]"
    car = f"cars.car={{gap: {gap}, speed: 30, {change}}}"
    seen = in_a_bend(side, car, seed=gap)
    assert "emergency" not in seen.mode and seen.braking.max() < 3


@pytest.mark.sweep(1)
@pytest.mark.parametrize("side", [1, -1])
def test_a_car_on_the_outside_of_a_bend_costs_no_speed(side):
    seen = in_a_bend(side, f"cars.car={{gap: 40, speed: 30, lane: {1 - side}}}")
    assert seen.speed.min() > 29.7


@pytest.mark.sweep(1)
@pytest.mark.parametrize("seed", range(8))
def test_a_car_crosses_our_lane_close_ahead(seed):
    """Just as it leaves, some sensors have it in our path and some do not."""
    car = "cars.car={gap: 24, speed: 28, lane: 0, lane_changes: [[3, 2, 6.5]]}"
    seen = drive(
        28,
        11,
        "road.lanes=3",
        "ours.lane=1",
        "cars.lead={gap: 52, speed: 28, lane: 1}",
        car,
        seed=seed,
    )
    assert "emergency" not in seen.mode


@pytest.mark.sweep(1)
@pytest.mark.parametrize("liar", ["lidar", "radar"])
@pytest.mark.parametrize("lie", ["false_stamps", "invalid"])
def test_a_liar_that_makes_our_sight_come_and_go_does_not_make_us_surge(lie, liar):
    """It can hold us to the speed that the camera's 80 m allow, which is above 24 m/s."""
    attack = f"attack={lie}:targets={liar},start=3"
    seen = drive(29, 20, "cars.lead={gap: 58, speed: 29}", attack, "controller.set_speed=33")
    late = seen.time > 8
    assert abs(seen.braking[late]).mean() < 0.3 and -seen.braking[late].min() < 1
    assert seen.speed.min() > 24


def test_our_sight_holds_us_back_no_longer_once_the_safety_is_reactive():
    """As in the playground. The sensors' 40 m are too few for 25 m/s."""
    scenario = load_scenario("lanes", ["sensors.*.max_range=40"])
    with started(scenario) as run:
        world, (ours,) = run.world, run.world.cars
        on_board, speeds = OnBoard(scenario, ours.follower, run.observed[0]), []
        controller = on_board.pipeline.controller
        for safety, until in [(Safety.PROVEN, 3), (Safety.REACTIVE, 15)]:
            controller.reconfigure(replace(controller.config, safety=safety))
            while world.time < until:
                on_board.step(*world.sense(), world.now)
                run.advance()
            speeds.append(ours.vehicle.speed)
    assert speeds[0] < 23 and speeds[1] == pytest.approx(25, abs=0.3)
