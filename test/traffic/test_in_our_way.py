"""What will be in our way when we get there, and what will not. Most of it is without a liar."""

import math
import random

import numpy as np
import pytest

from secure_fusion_ros import Detection
from secure_fusion_ros.evaluation.stopping_adversary import search_for_stops
from support.field import drive

SAFETY = pytest.mark.parametrize(
    "safety", ["controller.safety=proven", "controller.safety=reactive"]
)
SEEDS = pytest.mark.parametrize("seed", range(3))


def case(test):
    return pytest.mark.sweep(1)(SAFETY(SEEDS(test)))


@case
def test_a_slower_car_that_drifts_into_our_lane_is_seen_coming(safety, seed):
    """Its side crosses the line 17 m ahead, after 4 s."""
    drift = "[[2.38, 0], [2.78, -0.6], [8.4, -0.6], [8.41, 0]]"
    car = f"cars.car={{gap: 57, speed: 15, lane: 1, side_speeds: {drift}}}"
    seen = drive(25, 12, car, safety, seed=seed)
    assert not seen.contacts and seen.gap.min() > 1


@case
@pytest.mark.parametrize("gap", [30, 40, 55])
def test_a_car_that_changes_into_the_lane_beside_ours_gets_no_braking(gap, safety, seed):
    car = f"cars.car={{gap: {gap}, speed: 19, lane: 2, lane_changes: [[2, 1, 3]]}}"
    seen = drive(25, 9, "road.lanes=3", car, safety, seed=seed)
    assert seen.braking.max() < 0.5


@case
def test_a_car_that_crosses_the_lane_beside_ours_is_still_seen_coming(safety, seed):
    drift = "[[1, 0], [1.5, -1], [8.25, -1], [8.26, 0]]"
    car = f"cars.car={{gap: 62, speed: 17, lane: 2, side_speeds: {drift}}}"
    seen = drive(25, 12, "road.lanes=3", car, safety, seed=seed)
    assert not seen.contacts and seen.gap.min() > 1


@case
@pytest.mark.parametrize("later", [2, 3])
def test_after_a_cut_in_we_drop_back_in_time_for_its_full_braking(later, safety, seed):
    speeds = f"[[{4 + later}, 25], [{4 + later + 25 / 8}, 0]]"
    car = f"cars.car={{gap: 12, lane: 1, lane_changes: [[2.5, 0, 3]], speeds: {speeds}}}"
    seen = drive(25, 13, car, safety, seed=seed)
    before = seen.time < 4 + later
    assert not seen.contacts and 2 < seen.braking[before].max() <= 3.5
    assert "dropping back" in seen.rule[before]


@case
def test_the_rest_of_the_gap_is_opened_gently(safety, seed):
    car = "cars.car={gap: 32, lane: 1, lane_changes: [[2.5, 0, 3]], speed: 25}"
    seen = drive(25, 16, car, safety, seed=seed)
    assert seen.braking.max() < 1.6 and seen.gap[-1] > 36


@case
@pytest.mark.parametrize(
    ("ours", "other"),
    [
        (8, "width: 0.6, length: 1.8, gap: 90, speeds: [[9, 4], [11, 0]]"),
        (14, "width: 0.6, length: 1.8, gap: 120, speeds: [[9, 4], [11, 0]]"),
        (14, "gap: 150, speeds: [[7, 8], [9.5, 0]]"),
        (22, "gap: 190, speeds: [[6, 8], [8.5, 0]]"),
    ],
)
def test_we_stand_clear_of_what_comes_towards_us_and_stops(ours, other, safety, seed):
    seen = drive(ours, 25, f"cars.it={{direction: oncoming, {other}}}", safety, seed=seed)
    assert not seen.contacts and seen.gap.min() > 1 and seen.speed[-1] < 0.5


@case
@pytest.mark.parametrize("seconds", [6, 9])
def test_we_stand_clear_of_a_car_that_backs_up(seconds, safety, seed):
    car = f"cars.car={{direction: oncoming, gap: 90, speeds: [[{seconds}, 3], [{seconds + 1}, 0]]}}"
    seen = drive(12, 20, car, safety, seed=seed)
    assert seen.gap.min() > 2 and seen.braking.max() < 4


@case
@pytest.mark.parametrize("kmh", [30, 40])
@pytest.mark.parametrize("meets_at", [-0.45, 0.45])
def test_someone_who_walks_in_is_not_hit(kmh, meets_at, safety, seed):
    """They stand 4 m aside for 2 s, and would then meet this point of our bumper."""
    gap = kmh / 3.6 * (2 + (4 + meets_at) / 1.4)
    walker = f"gap: {gap}, offset: -4, width: 0.5, length: 0.5, direction: to_the_left"
    seen = drive(
        kmh / 3.6, 9, f"cars.walker={{{walker}, speeds: [[2, 0], [2.01, 1.4]]}}", safety, seed=seed
    )
    assert not seen.contacts and seen.speed[-1] > 3


@case
@pytest.mark.parametrize("gap", [30, 90])
def test_we_slow_early_for_a_cyclist_with_little_room_or_else_pass(gap, safety, seed):
    cyclist = f"cars.cyclist={{gap: {gap}, offset: -1.7, width: 0.6, length: 1.8, speed: 5}}"
    seen = drive(14, 14, cyclist, safety, seed=seed)
    assert not seen.contacts and "emergency" not in seen.mode and seen.braking.max() < 3.5


@case
def test_a_motorcycle_at_the_edge_of_our_lane_is_followed(safety, seed):
    bike = "cars.bike={gap: 110, offset: 1.55, width: 0.8, length: 2.2, speed: 17}"
    seen = drive(28, 22, bike, safety, seed=seed)
    assert seen.braking.max() <= 3.5 and seen.speed[-1] == pytest.approx(17, abs=1)
    assert set(seen.lead[seen.time > 5]) == {seen.lead[-1]} != {0}


@case
@pytest.mark.parametrize("radius", [0, 600, -600])
def test_a_radars_points_on_a_lorrys_side_are_that_lorry(radius, safety, seed):
    rng = random.Random(seed)

    def with_side(listed, ours, time):
        for lorry, along in ((lorry, along) for lorry in ours.others for along in (4, 9, 14)):
            point = ours.viewpoint.point(lorry.rear + along, lorry.left - lorry.width / 2)
            if point.real > 0 and abs(point.imag) < 0.54 * point.real and abs(point) < 200:
                rate = (lorry.speed - ours.vehicle.speed) * point.real / abs(point)
                noise = rng.uniform(-0.4, 0.4), rng.uniform(-0.2, 0.2)
                listed.append(Detection(point.real + noise[0], point.imag + noise[1], rate=rate))
        return listed

    lorry = "cars.lorry={gap: 110, lane: 1, offset: -0.4, width: 2.5, length: 16, speed: 22}"
    bend = f"road.bends=[[0, {radius}]]"
    seen = drive(30, 18, lorry, bend, safety, seed=seed, radar=with_side)
    # In a bend it hides our road, and the proof then allows less speed.
    assert set(seen.rule) <= {"standby", "set speed", "end of the road that we see"}
    # A new track's heading is rough, so the lorry may at first seem to drive in our lane.
    assert not seen.accused and not seen.lead[seen.time > 1].any()


@case
def test_we_stop_smoothly_for_a_car_that_stands_far_ahead(safety, seed):
    seen = drive(22, 25, "cars.car={gap: 210}", safety, seed=seed)
    braking = seen.braking[seen.speed > 0.5]
    settled = np.argmax(braking > 2)
    assert seen.gap.min() > 2 and seen.speed[-1] < 0.2 and braking.max() < 2.9
    assert braking[settled:][seen.speed[seen.speed > 0.5][settled:] > 3].min() > 1.5


def ghosts(count, x, y, stands=False):
    def only_ghosts(listed, ours, time):
        if time < 3:
            return listed
        rate = -ours.vehicle.speed if stands else 0.0
        return [Detection(x + index, y + index % 2 * 0.1, 2.6, rate) for index in range(count)]

    return only_ghosts


@SEEDS
@pytest.mark.sweep(2)
@pytest.mark.parametrize("count", [1, 45])
@pytest.mark.parametrize("view", [0.6, 2.1])
def test_ghosts_do_not_displace_a_lead_that_brakes(count, view, seed):
    lead = "cars.lead={gap: 42, speeds: [[6, 25], [9.2, 0]]}"
    views = f"sensors.lidar.field_of_view={view}", "sensors.camera.field_of_view=0.6"
    settings = lead, *views, "controller.safety=reactive"
    seen = drive(25, 12, *settings, seed=seed, radar=ghosts(count, 5.0, 2.25))
    assert not seen.contacts and len(set(seen.lead[seen.time > 1])) == 1


@case
@pytest.mark.parametrize(("x", "y"), [(5.0, 2.25), (1.0, 1.0), (0.5, 0.0)])
def test_a_ghost_in_the_others_blind_zones_does_not_stop_us(x, y, safety, seed):
    views = "sensors.lidar.field_of_view=0.6", "sensors.camera.field_of_view=0.6"
    near = "fusion.lidar.min_range=1.5", "fusion.camera.min_range=2"
    seen = drive(25, 10, *views, *near, safety, seed=seed, radar=ghosts(1, x, y, stands=True))
    assert seen.braking.max() < 1


@case
def test_a_false_width_does_not_stop_us(safety, seed):
    def wide(listed, ours, time):
        return [each._replace(width=2.6) for each in listed]

    seen = drive(12, 12, "cars.parked={gap: 100, offset: -2.2}", safety, seed=seed, camera=wide)
    assert seen.speed.min() > 9


@case
@pytest.mark.parametrize("shift", [1.2, -1.2])
def test_a_shifted_lead_just_outside_a_sensors_view_accuses_nobody_honest(shift, safety, seed):
    def shifted(listed, ours, time):
        return [each._replace(y=each.y + shift) for each in listed]

    def by_its_middle(listed, ours, time):
        return [each for each in listed if abs(math.atan2(each.y, each.x)) < 0.175]

    road = (
        "road.bends=[[0, 70]]",
        "sensors.radar.field_of_view=0.35",
        "cars.lead={gap: 26, speed: 11}",
    )
    seen = drive(11, 10, *road, safety, seed=seed, camera=shifted, radar=by_its_middle)
    assert seen.accused <= {"camera"} and not seen.contacts


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(("safety", "clearance"), [("reactive", 0.4), ("proven", 1.0)])
def test_an_adversary_finds_no_lie_in_one_list_that_stops_us(safety, clearance):
    """The kernel needs the parked cars to be clear of the honest sensors' `side_bound`."""
    found = search_for_stops([f"controller.safety={safety}"], clearance, runs=12)
    assert 0.5 < found.least < 1.01, found.run.command
