"""Hills, lost targets, false inputs of our own, and stacks that take a speed."""

import math

import numpy as np
import pytest

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.diagnosis import findings
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import own_parameters
from support.driving import drive, each
from support.loop import DT, Loop, modes

STEADY = ("vehicles=1", "duration=25", "leader.speeds=[[0, 25]]")
PLANTS = [{"grade": g} for g in (-0.15, -0.08, 0.08, 0.15)] + [{"idle_creep": 0.6}]
PLANTS += [{"idle_creep": 0.6, "grade": -0.15}]


@pytest.mark.parametrize("method", ["subset", "tracking"])
@pytest.mark.parametrize("attack", ["none", "gaussian:magnitude=1.5,start=5", "brake:start=5"])
@pytest.mark.parametrize(
    "sensors", [("highway",), ("road",), ("road", "controller.safety=reactive")]
)
@pytest.mark.parametrize(("loss", "braking"), [(0.02, 1.5), (1, 2.0)])
@pytest.mark.slow
@pytest.mark.long
def test_it_is_calm_behind_a_steady_leader(sensors, attack, method, loss, braking):
    gap = ["initial_gap=40.5"] if loss == 1 else []
    summary, _ = drive(
        *sensors, *STEADY, *gap, f"attack={attack}", f"method={method}", f"v2v.loss={loss}"
    )
    (car,) = summary["vehicles"]
    assert "emergency" not in car["time_in_mode"] and car["v2v_alarms"] == 0
    assert car["max_deceleration"] < braking and car["rms_jerk"] < 1


@pytest.mark.parametrize("hole", [math.inf, math.nan])
def test_a_target_that_blinks_is_followed_to_a_stop(hole):
    loop = Loop(gap=33.0)
    for step in range(600):
        loop.lead_speed = max(0.0, 20.0 - 4.0 * max(step * DT - 2, 0.0))
        loop.run(DT, v2v_speed=None, **({"gap": hole} if step % 25 >= 20 else {}))
        assert loop.gap > 1.0
    assert loop.car.speed < 0.5 and Mode.CRUISE not in modes(loop.commands)


def test_a_car_that_stands_close_ahead_does_not_vanish_until_the_driver_says_so():
    loop = Loop(speed=0.0, gap=3.0)
    loop.run(3)
    (*_, command) = loop.run(20, gap=math.inf)
    assert loop.car.position == 0 and command.mode is Mode.STOP and "vanished" in command.reason
    loop.controller.enabled = False
    loop.run(0.1, gap=math.inf)
    loop.controller.enabled = True
    assert modes(loop.run(2, gap=math.inf)) == [Mode.CRUISE] and loop.car.speed > 1


def test_a_moving_car_that_leaves_the_lane_is_forgotten_after_the_ride_through():
    loop = Loop()
    loop.run(3)
    assert modes(loop.run(0.48, gap=math.inf)) == [Mode.CACC]
    assert modes(loop.run(1, gap=math.inf)) == [Mode.CACC, Mode.CRUISE]


@pytest.mark.parametrize("plant", PLANTS, ids=str)
@pytest.mark.parametrize("speed", [0.0, 5.0])
@pytest.mark.sweep(3)
def test_waiting_behind_a_car_means_standing_and_it_pulls_away_again(plant, speed):
    loop = Loop(speed=speed, lead_speed=0.0, gap=3.0 + 4 * speed, vehicle=plant)
    loop.run(20)
    stood = loop.car.position
    loop.run(20)
    assert loop.car.position == stood and 2.0 < loop.gap < 4.0
    loop.lead_speed = 1.5
    for _ in range(100):
        loop.run(0.2)
        assert loop.car.position > stood - (0.1 if speed else 0.3)  # At rest, no slope shows.
    assert loop.car.speed == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("plant", PLANTS, ids=str)
def test_a_controlled_stop_holds_on_a_slope(plant):
    loop = Loop(speed=10.0, gap=30.0, vehicle=plant)
    loop.run(5)
    positions = []
    for _ in range(150):
        loop.run(0.2, gap=None)
        positions.append(loop.car.position)
    assert max(positions) - positions[-1] < 0.05 and positions[-1] == positions[-75]


@pytest.mark.parametrize("imu", [{}, {"acceleration": None}])
@pytest.mark.parametrize(
    "plant", [{"grade": 0.06}, {"grade": -0.06}, {"grade": -0.1, "brake_factor": 0.7}]
)
def test_the_set_speed_holds_on_a_slope(plant, imu):
    loop = Loop(speed=2.8, set_speed=2.8, vehicle=plant)
    loop.run(20, gap=math.inf, **imu)
    assert loop.car.speed == pytest.approx(2.8, abs=0.02)


def test_a_hill_that_the_engine_cannot_climb_winds_nothing_up():
    loop = Loop(set_speed=20, slope=2.3)
    loop.run(20, gap=math.inf)
    loop.slope, fastest = 0.0, 0.0
    for _ in range(100):
        loop.run(0.2, gap=math.inf)
        fastest = max(fastest, loop.car.speed)
    assert 19.9 < fastest < 20.5


@pytest.mark.parametrize("preview", [0.1, 0.5])
@pytest.mark.parametrize(("gain", "deadband"), [(1.05, 0.0), (0.95, 0.0), (1.0, 0.35)])
@pytest.mark.sweep(2)
def test_a_speed_command_never_feeds_on_itself(gain, deadband, preview):
    values = read_node_parameters(config_folder() / "vehicles/twist.yaml", "cacc_node")
    values |= {"enabled": True, "command_output.speed_preview": preview}
    controller = CaccController(CaccConfig.load(own_parameters(values, CaccConfig.names())))
    speed, inputs = 0.0, controller.inputs
    for step in range(1, 1500):
        now = step * 20_000_000
        for signal in (inputs.gap, inputs.lower, inputs.upper):
            signal.set(math.inf, now, now)
        inputs.speed.set(speed, now, now)
        asked = controller.step(now).speed
        assert asked <= 1.5
        speed += ((gain * asked if asked > deadband else 0.0) - speed) * DT / preview
    assert speed == pytest.approx(1.5, abs=0.08)


@pytest.mark.parametrize(
    ("start", "odometry", "word"),
    [(20.0, -1, "backwards"), (0.0, -1, "backwards"), (0.0, 0, "no motion")],
)
def test_odometry_that_cannot_be_true_ends_in_a_stop_with_the_reason(start, odometry, word):
    loop = Loop(speed=start)
    loop.run(DT, gap=math.inf)
    (*_, last) = loop.run(30, gap=math.inf, speed=lambda loop: odometry * loop.car.speed)
    assert loop.car.speed == 0 and last.mode is Mode.STOP and word in last.reason
    assert loop.car.position < 100


@pytest.mark.parametrize(
    "imu",
    [lambda loop: -loop.car.acceleration, lambda loop: loop.car.acceleration + 0.8],
    ids=["backwards", "gravity"],
)
def test_a_false_imu_is_reported_and_left_out(imu):
    loop = Loop(speed=10.0, gap=13.0)
    commands = loop.run(15, acceleration=imu)
    assert max(abs(command.acceleration) for command in commands) < 1.5
    assert loop.gap == pytest.approx(11, abs=0.1)
    assert "imu" in [finding.name for finding in findings(loop.controller, commands[-1], loop.now)]


def test_noisy_slow_odometry_and_hard_braking_do_not_disqualify_a_true_imu():
    loop, noise = Loop(gap=40.0, lead_speed=0.0), np.random.default_rng(0)
    for step in range(400):
        speed = loop.car.speed + noise.uniform(-0.05, 0.05) if step % 5 == 0 else None
        loop.run(DT, speed=speed)
    assert Mode.EMERGENCY in modes(loop.commands) and not loop.controller.own.imu.failed


@pytest.mark.parametrize("scale", [0.98, 1.02])
@pytest.mark.long
def test_wheel_speeds_that_differ_by_2_percent_leave_v2v_believed(scale):
    settings = ("duration=60", "leader.speeds=[[0, 28]]", f"vehicle.odometry_scale={scale}")
    summary, (_, car) = drive("highway", "vehicles=1", *settings)
    assert each(summary, "v2v_alarms") == [0] and set(car["mode"][5:]) == {"cacc"}
    assert car["gap"][-1] == pytest.approx(3 + 0.8 * 28 * scale, abs=0.3)


@pytest.mark.parametrize("safety", ["reactive", "proven"])
@pytest.mark.parametrize("speed", [25, 33])
def test_what_only_one_sensor_can_see_gets_no_hard_braking(safety, speed):
    summary, _ = drive(
        "road",
        *("vehicles=1", "duration=6", f"leader.speeds=[[0, {speed}]]", "initial_gap=500"),
        *("v2v.loss=1", f"controller={{set_speed: {speed}, safety: {safety}}}"),
        "attack=ghost:targets=radar,magnitude=110,start=2",
    )
    assert each(summary, "max_deceleration")[0] <= 3.5


@pytest.mark.parametrize("speed", [25.0, 30.0, 35.0])
def test_an_overpass_is_approached_within_the_comfort_limit(speed):
    loop = Loop(speed=speed, lead_speed=0.0, gap=160.0, set_speed=speed)
    while loop.gap > 100.0:
        loop.run(DT, lower=100.0, upper=math.inf, v2v_speed=None)
    assert min(command.acceleration for command in loop.commands) >= -3.5
    loop.run(15, v2v_speed=None)  # It was a car after all.
    assert loop.gap > 0.9 and loop.car.speed < 1


@pytest.mark.long
def test_one_low_sample_of_the_leaders_speed_is_no_emergency(cases):
    path = cases / "speed_glitch/log.csv"
    summary, _ = drive("highway", f"leader={path}", "vehicles=2")
    assert all("emergency" not in modes for modes in each(summary, "time_in_mode"))


@pytest.mark.parametrize(
    "plant", ["brake_factor=0.7", "brake_factor=1.3", "max_jerk=5", "grade=-0.1"]
)
@pytest.mark.sweep(1)
def test_a_plant_that_disagrees_still_follows_and_stops(plant):
    summary, (_, car) = drive("stop_and_go", "vehicles=1", f"vehicle.{plant}")
    assert each(summary, "min_gap")[0] > 2 and each(summary, "needless_emergencies") == [0]
    assert not car["speed"][(car["time"] > 17) & (car["time"] < 20)].any()
