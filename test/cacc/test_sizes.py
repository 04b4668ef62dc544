"""The same manoeuvres for vehicles of any size, and in line with a stack."""

import numpy as np
import pytest

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.cacc.stack.speed_command import SpeedCommand
from secure_fusion_ros.parameters.sharing import own_parameters
from support.rig import CAR, Rig, shipped, speeds


def vehicle(noise, standstill, top, acceleration, braking, **more):
    limits = {"acceleration": acceleration, "deceleration": braking / 2}
    return CAR | {
        **{f"{name}.noise_bound": noise * k for k, name in enumerate(CAR["sensors"], 1)},
        **{f"limits.{name}": value for name, value in limits.items()},
        "limits.emergency_deceleration": braking,
        "lead_deceleration": braking,
        "standstill_distance": standstill,
        "set_speed": top,
        **more,
    }


SLOW_GAINS = {"kp": 1.628, "kd": 3.28, "kdd": 1.295, "headway": 2.0, "acc_headway": 2.5}
"""From `design`."""
VEHICLES = {
    "robot": vehicle(0.01, 0.3, 1.4, 0.5, 1.5, actuator_delay=0.04),
    "1:10 car": vehicle(0.02, 0.5, 4.0, 2.0, 5.0, actuator_delay=0.04),
    "car": vehicle(0.15, 3.0, 30.0, 2.0, 8.0),
    "lorry": vehicle(0.15, 5.0, 24.0, 1.0, 5.0, actuator_delay=0.4, tau=0.5, **SLOW_GAINS),
}


def taking(what, values):
    if what == "an acceleration":
        return values
    lag = values["actuator_delay"] + values.get("tau", 0.1)
    output = {"topic": "cmd", "message_type": "geometry_msgs/Twist", "speed_field": "linear.x"}
    return values | {"command_output": output | {"speed_preview": max(0.5, 2 * lag)}}


def each_vehicle(test):
    test = pytest.mark.parametrize("name", VEHICLES)(test)
    return pytest.mark.parametrize("what", ["an acceleration", "a speed"])(test)


@pytest.mark.sweep(2)
@each_vehicle
@pytest.mark.parametrize("safety", ["proven", "reactive"])
def test_it_pulls_away_follows_and_stands_again(name, what, safety):
    values = taking(what, VEHICLES[name]) | {"safety": safety}
    top, rest = 0.6 * values["set_speed"], values["standstill_distance"]
    rise, fall = 2 * top / values["limits.acceleration"], 2 * top / values["limits.deceleration"]
    lead = speeds((3, 0), (3 + rise, top), (33 + rise, top), (33 + rise + fall, 0))
    rig = Rig(values, gap=rest, lead=lead, noise=rest / 100)
    assert rig.run(3).speed.max() == 0 and rig.run(rise + 25).speed[200] > 0
    steady, stopping, standing = rig.run(5), rig.run(fall + 25), rig.run(5)
    assert steady.speed == pytest.approx(top, rel=0.05)
    assert stopping.gap.min() > 0.6 * rest and standing.speed.max() < top / 1000
    assert rig.gap < 1.5 * rest and {row["mode"] for row in rig.log[5:]} == {"acc"}


@each_vehicle
@pytest.mark.sweep(3)
def test_the_proof_holds_when_the_car_ahead_brakes_fully(name, what):
    values = taking(what, VEHICLES[name]) | {"safety": "proven"}
    top, rest = 0.8 * values["set_speed"], values["standstill_distance"]
    lead = speeds((0, top), (20, top), (20 + top / values["lead_deceleration"], 0))
    rig = Rig(values, speed=top, gap=rest + 3.5 * top, lead=lead)
    assert rig.run(20).proof[-1] == "holds" and rig.run(15).gap.min() >= rig.config.margin


@pytest.mark.sweep(4)
@pytest.mark.parametrize("has_v2v", [True, False])
@pytest.mark.parametrize("brakes_at", [10, 18])
@pytest.mark.parametrize("safety", ["proven", "reactive"])
def test_a_lorry_with_a_weak_engine_stops_where_it_would_if_it_knew(safety, brakes_at, has_v2v):
    def least_gap(configured):
        limits = {"limits.acceleration": configured, "limits.emergency_deceleration": 6.0}
        values = VEHICLES["lorry"] | limits | {"safety": safety, "headway": 1.2, "acc_headway": 1.8}
        lead = speeds((2, 10), (9.99, 20), (brakes_at, 20), (brakes_at + 20 / 3, 0))
        rig = Rig(values, speed=10, gap=25, lead=lead, engine=0.6, has_v2v=has_v2v)
        return rig.run(brakes_at + 16).gap.min()

    assert least_gap(1.5) > max(least_gap(0.6) - 0.5, 4)


@each_vehicle
@pytest.mark.sweep(3)
def test_it_comes_to_the_set_speed_without_passing_it(name, what):
    rig = Rig(taking(what, VEHICLES[name]))
    assert rig.run(50).speed.max() == pytest.approx(rig.config.set_speed, rel=0.02)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("what", ["an acceleration", "a speed"])
@pytest.mark.parametrize("kind", ["range", "objects"])
def test_a_robot_follows_a_leader_that_creeps(what, kind):
    values = taking(what, VEHICLES["robot"]) | {"headway": 0.5, "acc_headway": 0.5}
    for name in CAR["sensors"]:
        values |= {f"{name}.type": kind, f"{name}.corridor": 0.25, "odometry.topic": "odom"}
    drive = Rig(values, gap=0.3, lead=speeds((2, 0), (2.5, 0.12))).run(40)
    assert drive.gap.max() < 0.5 and drive.speed[500:] == pytest.approx(0.12, abs=0.04)


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    "base", [{"gain": 0.9}, {"gain": 0.8}, *({"deadband": d} for d in (0.1, 0.2, 0.35))], ids=str
)
@pytest.mark.parametrize("lead", [None, 1.0])
def test_a_base_that_falls_short_of_its_command_still_drives(base, lead):
    ahead = {"gap": 1.5, "lead": speeds((1, 0), (3, lead))} if lead else {}
    drive = Rig(shipped("twist"), **base, **ahead).run(40)
    wanted = lead or 1.5 * base.get("gain", 1.0)
    assert drive.speed[-500:] == pytest.approx(wanted, abs=0.06) and drive.asked.max() <= 1.5


@pytest.mark.sweep(2)
@pytest.mark.parametrize("slope", [0.0, 0.8, -0.8])
@pytest.mark.parametrize("acceleration", [0.1, -0.01])
def test_autowares_speed_is_a_ceiling_too(slope, acceleration):
    stack = StackCommand(acceleration, 4.17)
    drive = Rig(shipped("autoware"), speed=4.0, stack=stack, slope=slope).run(30)
    assert drive.speed[400:].max() < 4.2 and drive.asked.max() <= 4.17
    if acceleration > 0:
        assert drive.speed[-500:] == pytest.approx(4.17, abs=0.03)


@pytest.mark.parametrize("gain", [0.9, 1.0, 1.05])
def test_in_line_it_asks_for_no_more_than_the_stack_and_rests_when_that_dies(gain):
    rig = Rig(shipped("twist_in_line"), stack=StackCommand(None, 1.0), gain=gain)
    assert rig.run(15).asked.max() == pytest.approx(1.0, abs=1e-9)
    rig.stack = None
    assert np.diff(rig.run(5).asked[30:]).max() <= 0 and rig.log[-1]["asked"] == 0
    assert rig.car.controller.turn_share(0.0, rig.now) == 0


@pytest.mark.parametrize(
    ("asked", "ours", "is_alive", "share"),
    [(1.0, 0.4, True, 0.4), (1.0, 1.0, True, 1), (0.0, 0.0, True, 1), (0.0, 0.0, False, 0)],
)
def test_the_stacks_arc_stays(asked, ours, is_alive, share):
    assert StackCommand(None, asked).turn_share(ours, is_alive) == share


def test_a_vehicle_that_takes_a_speed_comes_down_gently_to_a_lower_set_speed():
    command = SpeedCommand(CaccConfig.load(own_parameters(shipped("twist"), CaccConfig.names())))
    command.restart(1.5)
    speeds = [command.step(-0.5, 1.5 - tick / 100, set_speed=0.2, dt=0.02) for tick in range(50)]
    assert speeds == pytest.approx([1.5 - 0.25 - tick / 100 for tick in range(1, 51)])
