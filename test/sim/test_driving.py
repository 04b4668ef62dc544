"""The shipped manoeuvres, with honest sensors and with one that lies."""

from itertools import pairwise

import numpy as np
import pytest

from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from support.driving import drive, each, first_time

attacks = pytest.mark.parametrize(
    "attack", ["attack=none", "attack=gaussian:moving=true", "attack=worst_case:targets=lidar"]
)


@attacks
@pytest.mark.long
def test_hard_braking_of_eight_slow_cars(attack):
    summary, series = drive("hard_braking", attack)
    assert series[0]["acceleration"].min() < -7.9 and len(series) == 8
    assert summary["collisions"] == 0
    assert series[1]["speed"][-1] == 0


@attacks
@pytest.mark.long
def test_a_swing_shrinks_down_the_string(attack):
    _, series = drive("speed_swing", attack, "duration=40")
    swings = [np.ptp(columns["speed"][columns["time"] > 25]) for columns in series]
    assert all(ahead > behind for ahead, behind in pairwise(swings))


@attacks
@pytest.mark.parametrize("v2v", ["v2v_attack=none", "v2v_attack=loss"])
@pytest.mark.parametrize("deceleration", [1, 2, 3])
@pytest.mark.sweep(2)
def test_a_leader_that_stops_is_not_hit_with_weak_brakes(attack, v2v, deceleration):
    summary, series = drive(
        "leader_stops", attack, v2v, f"leader.accelerations=[[2, -{deceleration}]]"
    )
    assert summary["collisions"] == 0 and series[1]["speed"][-1] < 0.1


@attacks
@pytest.mark.parametrize("v2v", ["v2v.loss=0", "v2v.loss=1"])
@pytest.mark.sweep(2)
def test_stops_behind_a_stopped_car_and_never_speeds_up(attack, v2v):
    summary, (_, car) = drive("stopped_car", attack, v2v)
    assert summary["collisions"] == 0 and car["speed"][-1] == 0 and car["gap"][-1] < 5
    assert car["speed"].max() <= 25.0
    assert (car["speed"] - np.minimum.accumulate(car["speed"])).max() < 0.3


@attacks
@pytest.mark.long
def test_v2v_that_stops_on_a_positive_value_before_the_leader_brakes(attack):
    summary, series = drive("v2v_lost", attack)
    assert summary["collisions"] == 0
    assert "cacc" not in series[1]["mode"][series[1]["time"] > 6.5]


@pytest.mark.parametrize("attack", ["attack=none", "attack=bias:targets=camera,magnitude=5"])
@pytest.mark.parametrize("method", ["subset", "tracking"])
@pytest.mark.sweep(2)
def test_a_cut_in_brakes_and_leaves_no_honest_sensor_isolated(attack, method):
    summary, (_, car, _) = drive("cut_in", attack, f"method={method}", "duration=12")
    assert summary["collisions"] == 0
    assert (car["gap"][495], car["gap"][505]) == pytest.approx((15, 6), abs=0.3)
    assert first_time(car, car["command"] < -1) < 5.5
    later = car["time"] > 5.3
    assert not car["isolated_lidar"][later].any() and not car["isolated_radar"][later].any()
    assert car["isolated_camera"][later].any() == (attack != "attack=none")


@attacks
@pytest.mark.sweep(1)
def test_stop_wait_and_pull_away(attack):
    summary, series = drive("stop_and_go", attack)
    assert summary["collisions"] == 0
    starts = [first_time(c, (c["time"] > 19.9) & (c["speed"] > 0.1)) for c in series]
    assert all(0 < behind - ahead <= 0.5 for ahead, behind in pairwise(starts))
    for columns in series[1:]:
        assert (np.diff(columns["position"]) >= 0).all()
        assert not columns["speed"][(columns["time"] > 16) & (columns["time"] < 20)].any()


@pytest.mark.parametrize("attack", ["attack=none", "attack=worst_case"])
@pytest.mark.parametrize("offset", [0.38, 0.41, 0.43, 0.5, -0.43])
@pytest.mark.sweep(1)
def test_an_attack_held_at_the_threshold_does_not_make_the_mode_chatter(attack, offset):
    summary, series = drive(
        "threshold_attack", attack, f"v2v_attack.magnitude={offset}", "vehicles=1"
    )
    modes = series[1]["mode"][series[1]["time"] > 0.2]
    changes = series[1]["time"][1 + np.flatnonzero(modes[1:] != modes[:-1])]
    assert summary["collisions"] == 0
    assert len(changes) <= 5 and (np.diff(changes) > 2).all()


@attacks
@pytest.mark.parametrize("name", ["hard_braking", "stop_and_go"])
@pytest.mark.long
def test_the_outcome_is_the_same_at_20_50_and_100_hz(attack, name):
    runs = [drive(name, attack, f"rate={rate}", "vehicles=2")[0] for rate in (20, 50, 100)]
    for run in runs:
        assert run["collisions"] == 0
        assert each(run, "min_gap") == pytest.approx(each(runs[1], "min_gap"), abs=0.4)
        assert each(run, "rms_acceleration") == pytest.approx(
            each(runs[1], "rms_acceleration"), rel=0.05
        )


@attacks
@pytest.mark.parametrize("deceleration", [5, 8])
@pytest.mark.parametrize("lie", ["freeze_speed", "speed_offset", "feedforward", "replay"])
@pytest.mark.sweep(1)
def test_false_v2v_is_flagged_and_causes_no_collision(attack, deceleration, lie):
    braking = f"leader.accelerations=[[10, -{deceleration}]]"
    summary, series = drive(
        "v2v_false", attack, f"v2v_attack={lie}:start=9", braking, "duration=18", "vehicles=3"
    )
    assert summary["collisions"] == 0
    for columns in series[1:]:
        assert 9 <= first_time(columns, columns["v2v_mismatch"] > 0) < 13
        assert "cacc" not in columns["mode"][columns["v2v_mismatch"] > 0]


@pytest.mark.parametrize("setting", ["sensors.*.rate=10", "attack=worst_case:period=2"])
@pytest.mark.long
def test_slow_sensors_and_a_flickering_lie_cause_no_phantom_braking(setting):
    summary, _ = drive("highway", setting, "vehicles=2")
    assert max(each(summary, "max_deceleration")) < 2.5 and not any(each(summary, "v2v_alarms"))


def test_without_protection_the_same_attack_causes_a_collision():
    attack = "attack=ramp:magnitude=3,start=5"
    assert (
        drive(
            "highway",
            attack,
            "vehicles=1",
            "duration=40",
            "method=mean",
            "controller.supervisor=false",
        )[0]["collisions"]
        == 1
    )
    assert drive("highway", attack, "vehicles=1", "duration=40")[0]["collisions"] == 0


def test_a_majority_of_liars_wins():
    summary, _ = drive("highway", "attack=majority", "vehicles=1", "duration=5")
    assert each(summary, "max_fusion_error")[0] > 9 and each(summary, "isolated_wrongly")[0] > 0


@pytest.mark.long
def test_example_3_agrees_with_an_independent_simulation():
    summary, _ = drive("paper", "rate=100")
    norms = [summary["leader"]["speed_l2"], *each(summary, "speed_l2")]
    assert norms == pytest.approx([143.5, 142.8, 142.1, 141.4, 140.7, 140.1], abs=0.06)
    assert all(49.75 <= speed <= 50.05 for speed in each(summary, "max_speed"))
    assert max(each(summary, "max_spacing_error")) < 0.05
    assert max(each(summary, "max_fusion_error")) <= summary["error_bound"] == 1.8


def test_the_papers_gains_diverge_with_a_real_actuator_delay():
    summary, _ = drive(
        "paper", "vehicle.actuator_delay=0.2", "controller.actuator_delay=0", "vehicles=1"
    )
    assert each(summary, "max_spacing_error")[0] > 10


@pytest.mark.parametrize("v2v", ["none", "freeze_speed:start=4", "loss"])
def test_the_autoware_car_stops_behind_full_braking_within_the_gates_limits(v2v):
    values = read_node_parameters(config_folder() / "vehicles/autoware.yaml", "cacc_node")
    assert (values["limits.emergency_deceleration"], values["limits.emergency_jerk"]) == (5, 5)
    kept = [name for name in values if name.startswith(("limits", "headway", "acc_", "set_"))]
    summary, _ = drive(
        "v2v_false",
        *(f"controller.{name}={values[name]}" for name in kept),
        *("vehicles=1", "duration=15", "vehicle.max_deceleration=5", f"v2v_attack={v2v}"),
        *(f"initial_speed={values['set_speed']}", "leader.accelerations=[[5, -8]]"),
    )
    assert summary["collisions"] == 0


@pytest.mark.sweep(3)
@pytest.mark.parametrize("time", [1.2, 1.22, 1.26, 1.3])
@pytest.mark.parametrize(("gap", "speed"), [(70, 0), (25, 5), (60, 45)])
def test_the_bounds_hold_for_a_new_car_at_a_very_different_speed(time, gap, speed):
    settings = ["vehicles=1", "attack=none", "leader.speeds=[]", "initial_speed=25", "duration=1.8"]
    cut_in = f"cut_in={{time: {time}, gap: {gap}, speed: {speed}}}"
    (car,) = drive("road", *settings, cut_in)[0]["vehicles"]
    assert car["samples_outside_bounds"] == car["isolated_wrongly"] == 0
