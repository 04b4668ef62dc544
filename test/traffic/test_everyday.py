"""Everyday events that must cause neither hard braking nor an alarm."""

import pytest

from secure_fusion_ros import Detection
from support.field import drive
from support.rig import CAR, Rig, speeds

pytestmark = pytest.mark.parametrize("safety", ["proven", "reactive"])
LEAD = "cars.lead={gap: 45, speed: 22}"


def is_calm(seen, hardest):
    return not (seen.contacts or seen.accused) and seen.braking.max() < hardest


@pytest.mark.sweep(1)
def test_a_motorcycle_filters_through_our_queue(safety):
    bike = "cars.bike={gap: -15, offset: 1.75, width: 0.8, length: 2.2, speed: 8}"
    queue = "cars.lead={gap: 11, speed: 4}", "cars.row={gap: 2, lane: 1, speed: 4, count: 4}"
    seen = drive(4, 14, bike, *queue, f"controller.safety={safety}")
    assert is_calm(seen, hardest=2.6) and "emergency" not in seen.mode and seen.speed[-1] > 3


def double_bounce(listed, ours, time):
    return [*listed, *(each._replace(x=2 * each.x, rate=2 * each.rate) for each in listed)]


def guardrail(listed, ours, time):
    """Its posts, and the lead's mirror image behind it."""
    first, rate = 4 - ours.vehicle.position % 4, -ours.vehicle.speed
    posts = [Detection(first + 4 * index, -2.4, rate=rate) for index in range(1, 20)]
    return [*listed, *posts, *(each._replace(y=-4.8 - each.y) for each in listed)]


@pytest.mark.sweep(1)
@pytest.mark.parametrize("ghosts", [double_bounce, guardrail])
def test_a_radars_ghosts(ghosts, safety):
    seen = drive(22, 10, LEAD, f"controller.safety={safety}", radar=ghosts)
    assert is_calm(seen, hardest=1) and len(set(seen.lead[seen.time > 1])) == 1


@pytest.mark.sweep(1)
def test_a_car_merges_from_a_ramp(safety):
    car = "cars.car={gap: 75, lane: -2, lane_changes: [[0, 0, 9]], speeds: [[0, 15], [8, 24]]}"
    seen = drive(25, 16, car, f"controller.safety={safety}")
    assert is_calm(seen, hardest=3) and seen.gap.min() > 20


@pytest.mark.sweep(1)
def test_the_lead_takes_an_exit_and_slows_there(safety):
    lead = "cars.lead={gap: 48, lane_changes: [[2, -2, 7]], speeds: [[5, 25], [12, 12]]}"
    seen = drive(25, 14, lead, f"controller.safety={safety}")
    assert is_calm(seen, hardest=1.5) and seen.speed.min() > 23


def test_a_sensor_restarts_and_sends_its_backlog(safety):
    lists = {f"{name}.type": "objects" for name in CAR["sensors"]}
    values = CAR | lists | {"safety": safety, "odometry.topic": "odom"}
    rig = Rig(values, speed=20, gap=40, lead=speeds((0, 20)))
    rig.run(4)
    for age in range(30, 0, -1):
        rig.car.add_objects("radar", [Detection(rig.gap, 0.0)], rig.now - age * 10**8, rig.now)
    assert rig.run(3).acceleration.min() > -1 and not rig.car.step(rig.now).fused.detected


def test_v2v_that_comes_three_times_is_believed(safety):
    rig = Rig(CAR | {"safety": safety}, speed=20, gap=30, lead=speeds((4, 20), (7, 14)))
    rig.has_v2v = 3
    rig.run(3)
    assert set(rig.run(8).mode) == {"cacc"}


def test_the_set_speed_holds_over_a_crest(safety):
    rig = Rig(CAR | {"safety": safety, "set_speed": 20}, speed=20, slope=0.8)
    rig.run(15)
    for step in range(40):
        rig.slope = 0.8 - step / 25
        assert rig.run(0.2).speed == pytest.approx(20, abs=0.7)
    assert rig.run(8).speed == pytest.approx(20, abs=0.7)
