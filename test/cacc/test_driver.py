"""A driver's pedals, false odometry, driving off again, and bends."""

import math

import numpy as np
import pytest

from secure_fusion_ros import Pipeline
from secure_fusion_ros.cacc.diagnosis import findings
from support.rig import CAR, DT, Rig, shipped, speeds

PROVEN = CAR | {"safety": "proven"}
SENSES = [{}, {"has_imu": True}, {"noise": 0.03}]


def with_pedal(rig, pedal, seconds, tells):
    rig.pedal, rig.car.override = pedal, tells
    during = rig.run(seconds)
    rig.pedal, rig.car.override = None, False
    return during


@pytest.mark.parametrize("tells", [False, True])
@pytest.mark.parametrize("senses", SENSES, ids=str)
@pytest.mark.parametrize("held", [15, 16.5, 18])
@pytest.mark.sweep(4)
def test_it_drives_on_when_the_driver_lets_go_of_the_brake(senses, tells, held):
    rig = Rig(PROVEN, gap=3.5, lead=speeds((3, 0), (10, 10)), has_v2v=True, **senses)
    rig.run(2)
    during, after = with_pedal(rig, -3.0, held, tells), rig.run(6)
    assert during.v2v.all() and after.v2v.all() and "stop" not in after.mode
    assert rig.speed > 4 and after.acceleration.max() < 2.05


@pytest.mark.parametrize("tells", [False, True])
@pytest.mark.parametrize("senses", SENSES, ids=str)
@pytest.mark.parametrize(("pedal", "slope"), [(0.5, 0), (2.0, 0), (1.0, 0.8), (1.0, -0.8)])
@pytest.mark.sweep(6)
def test_the_drivers_pedal_is_no_hill(senses, tells, pedal, slope):
    rig = Rig(CAR | {"set_speed": 20}, speed=20.0, slope=slope, **senses)
    rig.run(8)
    with_pedal(rig, pedal, 5, tells)
    after = rig.run(20)
    assert after.acceleration.min() > (-1.8 if tells and slope else -1.3)
    assert rig.speed == pytest.approx(20, abs=0.2)


def test_a_pedal_that_is_noticed_ends_the_promise():
    rig = Rig(PROVEN | {"set_speed": 20}, speed=20.0)
    assert rig.run(3).proof[-1] == "holds"
    assert set(with_pedal(rig, 1.5, 5, tells=False).proof[100:]) == {"off"}
    assert rig.run(3).proof[-1] == "holds"


def test_with_override_nothing_is_promised_and_the_command_goes_on_from_the_drivers():
    rig = Rig(PROVEN, speed=20.0, gap=50.0, lead=lambda time: 20.0)
    assert rig.run(5).proof[-1] == "holds"
    during = with_pedal(rig, -1.5, 3, tells=True)
    assert set(during.mode) == {"standby"} and "holds" not in during.proof
    assert rig.command.v2v[:2] == pytest.approx((-1.5, -1.5), abs=0.1)
    rig.run(DT)
    assert rig.command.acceleration == pytest.approx(-1.5, abs=0.2)
    after = rig.run(10)
    assert after.proof[-1] == "holds" and np.abs(np.diff(after.acceleration[15:])).max() < 5 * DT


@pytest.mark.parametrize("state", ["enabled", "disabled", "override"])
@pytest.mark.parametrize("senses", SENSES, ids=str)
@pytest.mark.parametrize("pedal", [-7.0, -3.0, 2.0])
@pytest.mark.sweep(5)
def test_the_follower_believes_a_car_whose_driver_takes_over(state, senses, pedal):
    ahead = Rig(CAR | {"set_speed": 25, "enabled": state != "disabled"}, speed=25.0, **senses)
    rig = Rig(CAR | {"set_speed": 40}, speed=25.0, gap=23.0, lead=lambda time: ahead.speed)
    for step in range(round(14 / DT)):
        if step == round(6 / DT):
            ahead.pedal, ahead.car.override = pedal, state == "override"
        ahead.step()
        rig.car.add_v2v(*ahead.command.v2v, rig.now, rig.now)
        rig.step()
    assert min(row["gap"] for row in rig.log) > 1 and not any(row["mismatch"] for row in rig.log)


@pytest.mark.parametrize("witness", ["has_imu", "has_v2v"])
@pytest.mark.parametrize("speed", [12.0, 25.0])
def test_a_speed_that_fades_is_noticed(witness, speed):
    gap = 3 + speed * (0.8 if witness == "has_v2v" else 1.5)
    rig = Rig(CAR, speed=speed, gap=gap, lead=lambda time: speed, **{witness: True})
    rig.run(5)
    rig.odometry = lambda rig: rig.speed * max(2 - rig.time / 5, 0)
    after = rig.run(20)
    assert after.gap.min() > 3 and rig.speed == 0 and "odometry" in rig.command.reason


def test_dead_odometry_with_no_witness_does_not_run_away():
    rig = Rig(CAR, odometry=lambda rig: 0.0)
    assert rig.run(60).speed.max() < 7


def test_a_pause_of_the_odometry_is_blamed_on_the_odometry():
    rig = Rig(CAR, speed=20.0, gap=33.0, lead=lambda time: 20.0)
    rig.run(2)
    rig.odometry = lambda rig: math.nan if rig.time < 2.35 else rig.speed
    reasons = {rig.command.reason for _ in range(100) if rig.run(DT).mode[0] == "stop"}
    assert reasons == {"our own speed is stale or invalid"}


def test_only_a_change_of_state_changes_what_is_logged():
    rig, lines = Rig(PROVEN, speed=10.0, gap=40.0, lead=speeds((0, 10), (20, 25))), set()
    rig.run(3)
    for _ in range(30):
        rig.run(0.5)
        lines |= {(f.name, f.message) for f in findings(rig.car.controller, rig.command, rig.now)}
    assert len(lines) == len(dict(lines))


@pytest.mark.parametrize(("stands", "waits"), [(2, False), (12, True)])
def test_after_a_long_stop_it_waits_to_be_told(stands, waits):
    rig = Rig(CAR | {"resume_time": 5.0}, gap=3.0, lead=speeds((stands, 0), (stands + 5, 5)))
    assert (rig.run(stands + 10).speed.max() == 0) == waits
    assert ("cacc/resume" in rig.command.reason) == waits
    rig.car.resume()
    assert "stop" not in rig.run(5).mode and rig.speed > 3


@pytest.mark.parametrize(("limit", "speed"), [(None, 25), (2.0, math.sqrt(200))])
def test_it_slows_for_the_bend_that_it_is_in(limit, speed):
    values = CAR | {"set_speed": 25, "limits.lateral_acceleration": limit}
    rig = Rig(values, speed=25.0, yaw_rate=lambda rig: -rig.speed / 100 * (2 < rig.time < 15))
    assert rig.run(15).acceleration.min() > -2.6 and rig.speed == pytest.approx(speed, abs=0.2)
    assert rig.run(20).speed[-1] == pytest.approx(25, abs=0.2)


LISTS = CAR | {f"{name}.type": "objects" for name in CAR["sensors"]}
LISTS |= {"odometry.topic": "odom", "set_speed": 22, "acc_headway": 2.2}


@pytest.mark.parametrize("side", [1, -1])
def test_it_slows_before_a_bend_that_the_car_ahead_shows(side):
    def entry_speed(limit):
        def aside(rig):
            return side * max(22 * (rig.time - 5), 0) ** 2 / (2 * 120)

        values = LISTS | {"limits.lateral_acceleration": limit}
        rig = Rig(values, speed=22.0, gap=52.0, lead=lambda time: 22.0, aside=aside)
        return rig.run(7.3).speed[-1]

    assert entry_speed(None) > 21.5 and entry_speed(2.0) < 21


def test_a_car_ahead_that_changes_lanes_shows_no_bend():
    def aside(rig):
        return 1.75 * (1 - math.cos(math.pi * min(max(rig.time - 3, 0) / 3, 1)))

    values = LISTS | {"limits.lateral_acceleration": 2.0}
    rig = Rig(values, speed=22.0, gap=52.0, lead=lambda time: 22.0, aside=aside)
    assert rig.run(8).speed.min() > 21.5


@pytest.mark.parametrize("speed", [3.0, 10.0, 25.0])
def test_cams_at_the_standards_own_rate_give_cacc(speed):
    lead = speeds((10, speed), (14, speed + 3), (20, speed + 3), (22, speed - 2))
    rig = Rig(shipped("etsi_cam"), speed=speed, gap=3 + 1.5 * speed, lead=lead)
    sent, travelled = (-1.0, 0.0), 0.0
    for _ in range(300):
        time, now = rig.time, rig.now
        travelled += lead(time) * 0.1
        if time - sent[0] > 0.99 or travelled > 4 or abs(lead(time) - sent[1]) > 0.5:
            change = round((lead(time) - lead(time - 0.1)) / 0.1, 1)
            rig.car.add_v2v(change, change, lead(time), now, now)
            sent, travelled = (time, lead(time)), 0.0
        rig.run(0.1)
    assert {row["mode"] for row in rig.log[150:]} == {"cacc"}


@pytest.mark.parametrize("pause", [0.4, 1.2, 1.9])
def test_a_pause_of_the_odometry_within_its_timeout_does_not_release_the_brakes(pause):
    """The car keeps its speed, as on a steep hill, so all of ordinary braking is wanted."""
    car = Pipeline.load({"sensors": ["a"], "speed_input.timeout": 2.0, "set_speed": 5.0})
    commands = []
    for tick in range(500):
        now = round((1 + tick / 50) * 1e9)
        car.add_range("a", float("inf"), now, now)
        if not 5 < tick / 50 < 5 + pause:
            car.add_odometry(20.0, 0.0, now, now)
        commands.append(car.step(now).command.acceleration)
    assert set(commands[240:]) == {-3.5}
