"""`Pipeline`, as a user's own simulator calls it."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from secure_fusion_ros import (
    CaccConfig,
    CaccController,
    Detection,
    FusionConfig,
    Health,
    InputError,
    Mode,
    Pipeline,
    Reading,
    SecureFusion,
)
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.yaml_files import read_yaml
from support.fusing import at
from support.objects import thing

NAMES = ["a", "b", "c"]
BOUNDED = {"sensors": NAMES} | {f"{name}.noise_bound": 0.3 for name in NAMES}
LISTS = BOUNDED | {f"{name}.type": "objects" for name in NAMES}


@pytest.mark.parametrize("name", ["architecture.md", "v2v.md"])
def test_the_manuals_example_prints_what_it_says(name, capsys):
    page = (Path(__file__).parents[2] / "docs" / name).read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()
    assert len(code.splitlines()) <= 20


def test_it_gives_what_the_two_halves_give_when_joined_by_hand():
    car = Pipeline.load(BOUNDED | {"safety": "proven", "headway": 0.8})
    fusion = SecureFusion(FusionConfig.load(BOUNDED))
    controller = CaccController(CaccConfig(safety="proven", headway=0.8), expects_bounds=True)
    for tick in range(150):
        now, gap = at(tick / 50), 40 - tick / 25
        car.add_odometry(20, 0, now, now)
        car.add_v2v(0, 0, 18, now, now)
        fusion.add_own_speed(20, now)
        controller.inputs.speed.set(20, now, now)
        for signal, value in zip(controller.inputs.v2v, (0, 0, 18), strict=True):
            signal.set(value, now, now)
        for index, distance in enumerate([gap, gap + 0.1, gap + 9]):
            car.add_range(NAMES[index], distance, now, now)
            fusion.add(Reading(index, now, distance), now)
        fused = fusion.poll(now)
        controller.inputs.set_round(fusion.round, now)
        assert car.step(now) == (fused, controller.step(now), controller.proof)
    assert car.step(now).command.mode is Mode.CACC and controller.proof == "holds"


@pytest.mark.parametrize("name", ["vehicle", "vehicles/autoware", "vehicles/twist_in_line"])
def test_a_shipped_file_loads_whole(name):
    values = read_yaml(config_folder() / f"{name}.yaml")["/**"]["ros__parameters"]
    step = Pipeline.load(values | {"use_sim_time": True}).step(at(0))
    assert (step.fused, step.command.mode, step.proof) == (None, Mode.STANDBY, "off")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (BOUNDED | {"headwy": 1}, "did you mean"),
        (BOUNDED | {"a.noise_bund": 1}, "noise_bound"),
        ({"sensors": NAMES, "safety": "proven"}, "needs a noise_bound"),
        ({}, "sensors"),
        ("car.yaml", "expected parameters"),
    ],
)
def test_bad_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Pipeline.load(values)


def test_an_unknown_sensor_and_a_time_that_is_none_are_refused():
    car = Pipeline.load({"sensors": ["lidar"]})
    for call in (car.add_range, car.add_objects):
        with pytest.raises(InputError, match="did you mean 'lidar'"):
            call("lidr", [], 1, 1)
    with pytest.raises(InputError, match="no sensor 0"):
        car.add_message(0, None, 1)
    with pytest.raises(InputError, match="now"):
        car.step(math.nan)


BAD = [math.nan, None, "far", object(), [], 10**400, 1e308, -math.inf]


@pytest.mark.parametrize("bad", BAD, ids=lambda bad: type(bad).__name__)
@pytest.mark.parametrize("values", [BOUNDED, LISTS], ids=["ranges", "lists"])
def test_no_value_of_one_sensor_raises_or_moves_the_gap(values, bad):
    car = Pipeline.load(values | {"c.rate_bound": 0.2})
    lies = [
        lambda now: car.add_range("c", bad, now, now, rate=bad),
        lambda now: car.add_range("c", 20, bad, now),
        lambda now: car.add_objects("c", bad, now, now),
        lambda now: car.add_objects("c", [bad], now, now),
        lambda now: car.add_objects("c", [Detection(bad, bad, bad, bad)], now, now),
        lambda now: car.add_objects("c", [Detection(20, 0, bad, bad)], bad, now),
        lambda now: car.add_message("c", bad, now),
        lambda now: car.add_v2v(bad, bad, bad, bad, now),
    ]
    for tick, lie in enumerate(lies * 2):
        now = at(tick / 20)
        car.add_odometry(10, 0 if bad == 1e308 else bad, now, now)
        car.add_objects("a", [Detection(20.0, 0.0)], now, now)
        car.add_range("b", 20.0, now, now)
        lie(now)
        step = car.step(now + 30_000_000)
        assert math.isfinite(step.command.acceleration)
        assert step.fused.distance == pytest.approx(20, abs=0.3)


def test_a_message_that_cannot_be_read_is_invalid_and_is_logged_once(caplog):
    car = Pipeline.load(BOUNDED | {"b.type": "laser_scan", "c.type": "objects"})
    scan = thing(
        angle_min=-0.05, angle_increment=0.05, range_min=0.1, range_max=50, ranges=[20] * 3
    )
    for tick in range(3):
        now = at(tick / 10)
        car.add_message("a", thing(range=20.0, min_range=0.0, max_range=50.0), now)
        car.add_message("b", scan, now)
        car.add_message("c", thing(header__frame_id="map", poses=[]), now)
        fused = car.step(now).fused
    assert fused.distance == 20 and fused.health == [Health.OK, Health.OK, Health.INVALID]
    assert len(caplog.records) == 1 and "world frame" in caplog.text


def test_a_list_is_mounted_and_the_path_bends_with_the_yaw_rate():
    car = Pipeline.load({"sensors": ["a"], "a": {"type": "objects", "mount": {"x": -2}}})
    on_the_arc = 200 * np.sin(0.2), 200 * (1 - np.cos(0.2))
    for tick in range(30):
        now = at(tick / 10)
        car.add_odometry(20, 0.1, now, now)
        car.add_objects("a", iter([Detection(on_the_arc[0] + 2, on_the_arc[1])]), now, now)
        fused = car.step(now).fused
    assert fused.distance == pytest.approx(40, abs=0.3)


def test_readings_between_two_steps_are_all_judged():
    car = Pipeline.load(BOUNDED)
    for tick in range(10):
        for name, distance in zip(NAMES, [20, 20, 30], strict=True):
            car.add_range(name, distance, at(tick / 100), at(tick / 100))
    assert car.step(at(0.1)).fused.detected


def test_it_can_be_disabled_and_starts_afresh_when_time_goes_back():
    car = Pipeline.load({"sensors": ["a"], "enabled": False})
    modes = []
    for tick, enabled in enumerate([car.enabled, True, False]):
        car.enabled, now = enabled, at(tick / 50)
        car.add_odometry(10, 0, now, now)
        car.add_range("a", 30, now, now)
        modes.append(car.step(now).command.mode)
    assert modes == [Mode.STANDBY, Mode.ACC, Mode.STANDBY]
    assert car.step(at(0.05)).fused.distance == 30 and car.step(at(-5)).fused is None


def test_a_car_that_holds_its_brakes_has_no_emergency_when_the_lead_reads_near():
    sensors = {name: {"type": "objects", "noise_bound": 2.0} for name in "abc"}
    car = Pipeline.load({"sensors": list(sensors), "odometry.topic": "odom", **sensors})
    modes = set()
    for tick in range(1, 300):
        now, gap = tick * 20_000_000, 2.5 if tick < 200 else 0.7
        car.add_odometry(0.05, 0.0, now, now)  # The noise of a car at rest.
        car.add_acceleration(0.1, now, now)
        for name in sensors:
            car.add_objects(name, [Detection(gap, 0.0)], now, now)
        step = car.step(now)
        modes.add(step.command.mode.value)
    assert modes == {"acc"} and step.command.acceleration < 0


@pytest.mark.parametrize("missing", [None, math.nan])
def test_an_acceleration_stands_in_for_a_command_as_long_as_none_comes(missing):
    cam, full, apart = (Pipeline.load(BOUNDED) for _ in range(3))
    for tick in range(200):
        now, acceleration = at(tick / 50), 0.1 * math.sin(tick)
        cam.add_v2v(missing, acceleration, 20, now, now)
        full.add_v2v(acceleration, acceleration, 20, now, now)
        apart.add_v2v(0.25, None, None, now, now)
        apart.add_v2v(None, acceleration, 20, now, now)
        for car in (cam, full, apart):
            car.add_odometry(20, 0, now, now)
            for name in NAMES:
                car.add_range(name, 13, now, now)
        command = cam.step(now).command
        assert command == full.step(now).command
    assert command.mode is Mode.CACC and apart.controller.inputs.v2v[0].value == 0.25
