"""The road, the other cars and what the sensors list, against geometry worked out here."""

import cmath
import math

import numpy as np
import pytest

from secure_fusion_ros import InputError
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.traffic.config import RoadModel
from secure_fusion_ros.sim.traffic.road import Road
from secure_fusion_ros.sim.world import World

EXACT = "objects: true, noise: 1e-9, sideways_noise: 0, rate_noise: 1e-9, max_range: 100"


def lists(cars, *overrides, sensor="", steps=1):
    """What one sensor lists in each step, while we keep our speed."""
    settings = [f"sensors={{s: {{{EXACT}, {sensor}}}}}", f"cars={{{cars}}}", *overrides]
    world, sensed = World(load_scenario("lanes", settings)), []
    for _ in range(steps):
        sensed += world.sense()
        world.advance([0.0])
    return [each.lists[0].detections for each in sensed], sensed


def test_the_road_is_the_integral_of_its_curvature_lap_after_lap():
    model = RoadModel(bends=[[100, 80], [200, -300], [400, 0]], transition=30, repeat=600)
    along = np.arange(0, 1700, 0.01) + 0.005
    curvature = np.interp(
        along % 600, [100, 130, 200, 230, 400, 430], [0, *[1 / 80] * 2, *[-1 / 300] * 2, 0]
    )
    points, road = np.cumsum(np.exp(1j * np.cumsum(curvature) * 0.01)) * 0.01, Road(model)
    for place in range(50, 1700, 110):
        assert abs(road.pose(place).point - points[place * 100 - 1]) < 0.15
    assert road.curvature(600 * 10_000 + 150) == 1 / 80


def test_a_car_in_a_bend_is_listed_on_its_circle_and_we_turn_as_the_road_does():
    cars, bend = "a: {gap: 40, lane: 1, speed: 25}", "road.bends=[[0, 200]]"
    seen, sensed = lists(cars, bend, steps=30)
    face = 200j - 196.5j * cmath.exp(0.2j)
    assert seen[-1][0] == pytest.approx((face.real, face.imag, 1.8, 0), abs=1e-4)
    assert sensed[-1].yaw_rate == pytest.approx(25 / 200)


@pytest.mark.parametrize(
    "car",
    [
        "gap: 50, lane: 1, speeds: [[0, 20], [2, 28]], lane_changes: [[0.2, 0, 1.5]]",
        "gap: 20, lane: 2, speed: 22, side_speeds: [[0, 0], [1, -4]]",
        "gap: 99, lane: 1, direction: oncoming, speed: 10",
        "gap: 70, offset: -12, direction: to_the_left, speed: 8",
    ],
)
def test_the_rate_is_the_growth_of_the_distance_also_while_we_change_lanes(car):
    road = ("road.bends=[[20, -300]]", "ours.lane_changes=[[0, 1, 3]]")
    seen, _ = lists(f"a: {{{car}}}", *road, steps=40)
    distances, rates = np.array([(math.hypot(d.x, d.y), d.rate) for (d,) in seen]).T
    assert np.diff(distances) * 20 == pytest.approx((rates[1:] + rates[:-1]) / 2, abs=0.15)


def test_side_speeds_add_up_to_the_place_across_the_road():
    car = "a: {gap: 30, lane: 1, speed: 25, side_speeds: [[0.5, 0], [1.5, -2]]}"
    asides = [listed.y for (listed,) in lists(car, steps=41)[0]]
    assert asides[::10] == pytest.approx([3.5, 3.5, 3.25, 2.5, 1.5], abs=1e-6)


ROW = "near: {gap: 20}, hidden: {gap: 40}, aside: {gap: 60, lane: 2}, wide: {gap: 5, lane: 3}, far: {gap: 101, lane: -3}"  # noqa: E501


@pytest.mark.parametrize(
    ("sensor", "gaps"),
    [
        ("", [20, 60]),
        ("occlusion: false", [20, 40, 60]),
        ("field_of_view: 3", [5, 20, 60]),
        ("sees_standing: false", []),
        ("min_range: 30", [60]),
    ],
)
def test_span_field_of_view_and_occlusion(sensor, gaps):
    assert sorted(each.x for each in lists(ROW, sensor=sensor)[0][0]) == pytest.approx(gaps)


def test_misses_clutter_and_noise_are_as_asked():
    car = "a: {gap: 50, speed: 25}"
    missed = [not each for each in lists(car, sensor="miss_probability: 0.2", steps=600)[0]]
    assert np.mean(missed) == pytest.approx(0.2, abs=0.05)
    counts = [len(each) - 1 for each in lists(car, sensor="clutter: 3", steps=600)[0]]
    assert (np.mean(counts), np.var(counts)) == pytest.approx((3, 3), abs=0.5)
    noisy = lists(car, sensor="bearing_noise: 0.01, sideways_bias: 1", steps=600)[0]
    assert np.quantile([d.y for (d,) in noisy], [0, 1]) == pytest.approx([0.5, 1.5], abs=0.02)


def test_a_cameras_error_is_one_factor_for_each_car():
    cars = "a: {gap: 50, speed: 25}, b: {gap: 50, speed: 25, lane: 2}"
    seen, _ = lists(cars, sensor="noise_fraction: 0.1, factor_per_car: true", steps=20)
    gaps = np.array([[each.x for each in listed] for listed in seen])
    assert gaps.std(axis=0) == pytest.approx(0, abs=1e-6) and 0.01 < np.ptp(gaps) <= 10


@pytest.mark.parametrize(
    ("name", "override", "words"),
    [
        ("cut_in", "cars.a.gap=5", "cut_in.*base: lanes"),
        ("lanes", "vehicles=11", "at most 10"),
        ("lanes", "initial_gap=20", "no `leader`"),
        ("town", "leader.speeds=[[0, 9]]", "leader: .*SUMO"),
        ("highway", "v2v.equipped=0.5", "v2v.equipped: needs a shared channel"),
        ("highway", "v2v_attack=impostor", "impostor: needs a shared channel"),
        ("convoy", "vehicle_2.controller.hedway=1", "vehicle_2: controller.hedway.*'headway'"),
        ("convoy", "vehicle_2.sensors.radar.noise=-1", "vehicle_2.sensors.radar.noise"),
        ("convoy", "vehicle_3.attack.targets=[sonar]", "vehicle_3: .*no sensor 'sonar'"),
        ("lanes", "cars.a.gapp=5", "cars.a.gapp.*did you mean 'gap'"),
        ("lanes", "cars.a.lost_by=[sonar]", "no sensor 'sonar'"),
        ("lanes", "cars.a.lane_changes=[[1, 1]]", "time, lane, duration"),
        ("lanes", "cars.a.side_speeds=[[-1, 1]]", "side_speeds.*negative time"),
        ("lanes", "cars.a.side_speeds=[[0, 101]]", "side_speeds.*100 m/s"),
        ("lanes", "cars={a: {count: 400}, b: {count: 400}}", "limit of 500"),
        ("lanes", "road.bends=[[10, 5]]", "radius"),
        ("lanes", "sensors.radar.max_range=null", "needs one"),
        ("lanes", "traffic.driver=sumo", "traffic.spacing"),
        ("town", "cars.a.gap=5", "SUMO steers"),
        ("town", "ours.lane=1", "ours.lane"),
        ("road", "sensors.radar.clutter=1", "objects: true"),
    ],
)
def test_what_cannot_be_driven_says_why(name, override, words):
    with pytest.raises(InputError, match=words):
        load_scenario(name, [override])
