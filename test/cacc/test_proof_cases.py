"""Inputs that once switched the proof off, or made it brake for nothing."""

import math

import numpy as np
import pytest

from secure_fusion_ros import CaccConfig
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import own_parameters
from support.draws import SPEED_OUTPUT, provable_gap
from support.driving import drive, each
from support.free_play import SILENT, Play, Script, Sensor, run

LIDAR, RADAR, CAMERA = range(3)
BRAKES_AT = 4.0
HONEST = Script(lambda sensor, time, gap: None)
either_way = pytest.mark.parametrize("single_topics", [True, False])


def road(spans=(100, 200, 80), speed=33.0, duration=11.0, controller=None, **more):
    """We follow at the provable gap. The lead then brakes fully, while V2V hides that."""
    sheets = [(0.15, 5, 5), (0.6, 4, 4), (2.0, 2, 3)]
    sensors = [
        Sensor(b, span, every, late) for (b, every, late), span in zip(sheets, spans, strict=True)
    ]
    values = {"actuator_delay": 0.2, "set_speed": speed} | (controller or {})
    more = {"manoeuvres": [(BRAKES_AT, -8)], "v2v": "steady", "lead_speed": speed, "gap": 0} | more
    play = Play(1, sensors, values, speed, duration=duration, **more)
    play.gap = play.gap or provable_gap(play, speed)
    return play


def says(liar, distance, start, end=math.inf):
    return Script(
        lambda sensor, time, gap: distance if sensor == liar and start <= time < end else None
    )


def assert_margin_is_kept(seen, margin=1.0, since=BRAKES_AT - 0.7):
    assert seen.proofs[seen.at(since)] == "holds"
    assert min(seen.gaps) >= margin and seen.speeds[-1] < 3


@pytest.mark.parametrize("when", [-0.5, -0.1, 0.3])
@either_way
@pytest.mark.sweep(2)
def test_the_radar_says_no_target_once_beyond_the_camera(when, single_topics):
    play = road((100, 200, 40), single_topics=single_topics)
    assert play.gap > 45
    assert_margin_is_kept(
        run(play, says(RADAR, math.inf, BRAKES_AT + when, BRAKES_AT + when + 0.08))
    )


@either_way
@pytest.mark.sweep(1)
def test_the_radar_goes_on_saying_no_target_with_autowares_limits(single_topics):
    limits = {"limits.emergency_deceleration": 5, "limits.emergency_jerk": 5}
    play = road(speed=30, duration=14, controller=limits, single_topics=single_topics)
    assert_margin_is_kept(run(play, says(RADAR, math.inf, BRAKES_AT - 0.5)))


@either_way
@pytest.mark.sweep(1)
def test_a_ghost_comes_and_goes_just_before_a_standing_car_comes_into_view(single_topics):
    def tell(sensor, time, gap):
        if sensor == RADAR and gap < 95:
            return 65.0 if gap > 85 else gap + 12
        return None

    play = road(
        (80, 80, 60), 29, 14, gap=200, lead_speed=0, v2v="silent", single_topics=single_topics
    )
    assert_margin_is_kept(run(play, Script(tell)), since=3.0)


@pytest.mark.parametrize("topic", ["gap", "upper", "", "lower"])
@pytest.mark.sweep(1)
def test_a_topic_is_lost_as_the_lead_brakes(topic):
    def delay(name, now):
        return math.inf if name == topic and BRAKES_AT <= now < BRAKES_AT + 0.34 else 0.0

    assert_margin_is_kept(run(road(single_topics=bool(topic), delay=delay), HONEST))


@pytest.mark.parametrize("miss_time", [0.3, 0.0])
@either_way
@pytest.mark.sweep(1)
def test_the_radar_misses_a_frame_while_the_camera_lies(miss_time, single_topics):
    def tell(sensor, time, gap):
        if sensor == RADAR and BRAKES_AT <= time < BRAKES_AT + 0.08:
            return math.inf
        return gap + 10 if sensor == CAMERA and time > 2 else None

    play = road(single_topics=single_topics)
    play.sensors[RADAR].miss_time = miss_time
    play.gap = provable_gap(play, 33)
    assert_margin_is_kept(run(play, Script(tell)))


@either_way
@pytest.mark.sweep(1)
def test_the_fast_sensor_falls_silent_beside_two_slow_ones(single_topics):
    play = road(speed=25, manoeuvres=[], v2v="honest", single_topics=single_topics)
    for sensor in play.sensors[:CAMERA]:
        sensor.every, sensor.late = 10, 7
    play.gap = provable_gap(play, 25)
    seen = run(play, says(CAMERA, SILENT, 3))
    assert set(seen.proofs[seen.at(2) :]) == {"holds"} and seen.hardest_braking <= 3.5


@pytest.mark.parametrize(
    "attack",
    ["none", "hide:targets=radar", "ramp:targets=lidar", "gaussian:moving=true", "erratic"],
)
@pytest.mark.sweep(1)
def test_every_sensor_misses_frames_beyond_the_camera(attack):
    summary, (_, car) = drive(
        *("road", "vehicles=1", "duration=30", "leader.speeds=[[0, 33]]", f"attack={attack}"),
        *("attack.start=1", "sensors.camera.max_range=40", "sensors.*.miss_probability=0.05"),
        *(f"fusion.{name}.miss_time=0.3" for name in ("lidar", "radar", "camera")),
    )
    assert car["gap"].min() > 42 and np.isinf(car["reading_radar"]).any()
    assert car["proof_holds"][car["time"] > 2].mean() > 0.99
    assert each(summary, "samples_outside_bounds") == each(summary, "isolated_wrongly") == [0]
    assert each(summary, "max_deceleration")[0] <= 3.5


@either_way
def test_one_reading_of_900_km_changes_nothing(single_topics):
    play = road((100, math.inf, 80), 30, 6, gap=90, manoeuvres=[], single_topics=single_topics)
    seen = run(play, says(RADAR, 9e5, 3, 3.08))
    assert seen.hardest_braking < 0.1 and set(seen.proofs[seen.held]) == {"holds"}


@pytest.mark.parametrize("end", [3.08, 5, math.inf])
def test_a_ghost_just_beyond_the_camera_on_an_empty_road(end):
    play = road((100, 200, 40), 30, gap=5000, manoeuvres=[], v2v="silent")
    seen = run(play, says(RADAR, 39.0, 3, end))
    assert seen.hardest_braking <= 3.5 and min(seen.speeds) > 15
    assert set(seen.proofs[seen.held]) == {"holds"}


def test_a_ghost_that_flickers_does_not_keep_us_from_driving_off():
    def tell(sensor, time, gap):
        return 45.0 if sensor == RADAR and time % 0.4 < 0.08 else None

    play = road((100, 200, 40), 0.0, gap=5000, manoeuvres=[], controller={"set_speed": 10})
    assert run(play, Script(tell)).speeds[-1] > 2


def test_a_nearer_car_that_a_liar_hides_gets_a_floor_of_its_own():
    """The lidar goes on showing the car that was ahead, and the camera sees neither."""
    play = road((200, 200, 20), 25, 18, gap=60, manoeuvres=[(10, -8)], v2v="silent")
    seen = run(
        play, Script(lambda sensor, time, gap: 120.0 if time < 2 or sensor == LIDAR else None)
    )
    assert_margin_is_kept(seen)


def test_an_upper_bound_that_always_comes_a_step_late_changes_nothing():
    play = road(manoeuvres=[], v2v="honest", single_topics=True)
    punctual = run(play, HONEST)
    play.delay = lambda name, now: 0.01 if name == "upper" else 0.0
    seen = run(play, HONEST)
    assert seen.speeds == pytest.approx(punctual.speeds, abs=0.3)
    assert seen.hardest_braking < 1 and set(seen.proofs[seen.at(2) :]) == {"holds"}


def test_a_guard_margin_as_long_as_the_standstill_distance_is_kept():
    play = road(controller={"guard_margin": 3, "standstill_distance": 3})
    assert_margin_is_kept(run(play, HONEST), margin=3)


@pytest.mark.parametrize("name", ["twist", "ackermann"])
@pytest.mark.parametrize("tau", [0.001, 0.1])
@pytest.mark.sweep(2)
def test_a_vehicle_that_takes_a_speed_keeps_the_margin(name, tau):
    values = read_node_parameters(config_folder() / f"vehicles/{name}.yaml", "cacc_node")
    sensors = [Sensor(values[f"{s}.noise_bound"], 50, 1, 0) for s in values["sensors"]]
    values = own_parameters(values, CaccConfig.names()) | {"enabled": True, "acc_headway": 0.8}
    speed = values["set_speed"]
    play = Play(1, sensors, values, speed, 0, speed, 9, [(BRAKES_AT, -8)], v2v="steady", lag=tau)
    play.gap = provable_gap(play, speed)
    seen = run(play, HONEST)
    assert_margin_is_kept(seen, play.configs()[1].guard_margin)
    assert set(seen.proofs[seen.held]) == {"holds"}


def test_a_dead_time_does_not_weaken_the_braking_of_a_vehicle_that_takes_a_speed():
    output = SPEED_OUTPUT | {"speed_preview": 0.25}
    play = road(speed=8, controller={"tau": 0.06, "command_output": output, "acc_headway": 0.5})
    play.sensors = [Sensor(0.05, 200, 1, 0) for _ in range(3)]
    play.gap = provable_gap(play, 8)
    seen = run(play, HONEST)
    assert_margin_is_kept(seen)
    assert set(seen.proofs[seen.held]) == {"holds"}


def test_braking_that_the_bounds_prove_is_met_early_and_not_at_the_last_moment():
    play = road(speed=17, gap=33, manoeuvres=[(BRAKES_AT, -5)], v2v="silent")
    seen = run(play, HONEST)
    assert seen.hardest_braking < 7 and min(seen.gaps) > 1.5


def test_the_proof_takes_hold_at_the_provable_gap_however_little_that_leaves():
    play = road(manoeuvres=[], v2v="honest", duration=3, controller={"headway": 0.3})
    play.sensors = [Sensor(0.1, 200, 1, 5, rate_bound=0.05, miss_time=0.3) for _ in range(3)]
    play.gap = provable_gap(play, 33)
    assert run(play, HONEST).proofs[-1] == "holds"


def test_weak_brakes_end_the_claim_long_before_the_margin_is_gone():
    play = road(brakes=7.3 / 8, controller={"headway": 0.5})
    play.sensors = [Sensor(0.05, 200, 1, 0) for _ in range(3)]
    play.gap = provable_gap(play, 33)
    seen = run(play, HONEST)
    lost = seen.proofs.index("too close", seen.at(BRAKES_AT))
    assert seen.times[lost] < BRAKES_AT + 1.5 and seen.gaps[lost] > 10
    assert all(
        gap >= 1 for gap, proof in zip(seen.gaps, seen.proofs, strict=True) if proof == "holds"
    )


@pytest.mark.parametrize("scenario", ["road", "highway"])
@pytest.mark.parametrize("error", [-1, 1])
@pytest.mark.sweep(1)
def test_a_false_relative_speed_accuses_nobody(scenario, error):
    settings = ("vehicles=1", "duration=15", "attack=none", "method=tracking")
    _, (_, car) = drive(scenario, *settings, f"range_rate_error={error}")
    flags = ("attack", "isolated_lidar", "isolated_radar", "isolated_camera")
    assert not any(car[flag].any() for flag in flags)


@pytest.mark.parametrize("method", ["tracking", "subset"])
@pytest.mark.sweep(1)
def test_a_cut_in_accuses_nobody_and_the_bounds_hold_the_old_car_or_the_new(method):
    summary, (_, car, _) = drive("cut_in", "attack=none", "duration=6", f"method={method}")
    for name in ("isolated_wrongly", "false_alarms", "samples_outside_bounds"):
        assert each(summary, name) == [0, 0]
    after = (car["time"] > 5) & (car["time"] < 5.2)
    holds = [
        (car["lower"] < gap + 0.02) & (gap - 0.02 < car["upper"])
        for gap in (car["gap"][500], car["gap"])
    ]
    assert (holds[0] | holds[1])[after].all() and holds[0][after].any()


@pytest.mark.parametrize(
    "sensors", [("highway", "sensors.*.rate=10", "sensors.*.latency=0.05"), ("highway",), ("road",)]
)
@pytest.mark.sweep(1)
def test_pulling_away_behind_a_lead_that_says_so_needs_no_brakes(sensors):
    _, (_, car) = drive(
        *(*sensors, "vehicles=1", "attack=none", "vehicle.max_deceleration=8"),
        *("leader.speeds=[[0, 0], [2, 0], [12, 15]]", "controller={safety: proven, headway: 0.5}"),
    )
    pulling = car["time"] > 3
    assert car["command"][pulling].min() > 0 and car["proof_holds"][pulling].all()


@pytest.mark.parametrize(
    "attack",
    [
        *(f"worst_case:period=2,magnitude={sign},targets={{}}" for sign in (-1, 1)),
        "ramp:magnitude=-0.3,targets={}",
        "bias:magnitude=1,rate_error=-3,targets={}",
    ],
)
@pytest.mark.parametrize("liar", ["camera", "lidar"])
@pytest.mark.parametrize(("sensors", "headway"), [("highway", 0.6), ("road", 0.75)])
@pytest.mark.sweep(2)
def test_with_rates_the_papers_spacing_is_proven(sensors, headway, liar, attack):
    summary, (_, car) = drive(
        *(sensors, "vehicles=1", "duration=16", "initial_speed=25", "leader.speeds=[]"),
        *("leader.accelerations=[[11, -8]]", "v2v_attack=freeze_speed:start=10.9"),
        *("controller={safety: proven, headway: 0.5}", "vehicle.max_deceleration=8"),
        *("sensors.*.rate_noise=0.2", f"attack={attack.format(liar)}", "attack.start=1"),
    )
    following = (car["time"] > 5) & (car["time"] < 11)
    assert (car["gap"][following].mean() - 3) / 25 <= headway
    assert car["command"][following].min() > -1.5
    assert car["proof_holds"][car["time"] > 1].all() and each(summary, "min_gap")[0] >= 1


@pytest.mark.parametrize("liar", [LIDAR, CAMERA])
@pytest.mark.parametrize("lie", ["hides it", "shows it going on"])
@pytest.mark.parametrize(("speed", "braking"), [(15, 8), (25, 5), (33, 6)])
@pytest.mark.sweep(3)
def test_without_the_proof_the_last_moment_is_in_time_for_what_one_sensor_sees(
    liar, lie, speed, braking
):
    def tell(sensor, time, gap):
        lost = braking * min(max(time - BRAKES_AT, 0), speed / braking) ** 2 / 2
        told = math.inf if lie == "hides it" else gap + lost
        return told if sensor == liar and time > 2 else None

    more = {"manoeuvres": [(BRAKES_AT, -braking)], "v2v": "silent", "gap": 3 + 1.5 * speed}
    play = road((100, 20, 80), speed, controller={"safety": "reactive"}, **more)
    seen = run(play, Script(tell))
    assert min(seen.gaps) > 1 and seen.speeds[-1] < 3
