"""`Guard` as a program uses it. test/safety has its promise."""

import math
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from secure_fusion_ros import Detection, Guard, InputError, Pipeline

NAMES = ["a", "b", "c"]
PARAMETERS = {"sensors": NAMES, **{name: {"noise_bound": 0.3} for name in NAMES}}
TWIST = {"topic": "cmd_vel", "message_type": "geometry_msgs/msg/Twist", "speed_field": "linear.x"}
PERIOD = 20_000_000


def steps(guard, gap, wish, count=25, first=5000, speed=10.0):
    """The last verdict, behind a car at our own speed."""
    for now in range(first * PERIOD, (first + count) * PERIOD, PERIOD):
        if speed is not None:
            guard.add_odometry(speed, 0.0, now, now)
        for name in NAMES:
            guard.add_range(name, gap, now, now)
        verdict = guard.limit(wish, now)
    return verdict


def test_a_safe_wish_passes_unchanged_up_to_the_limit():
    assert steps(Guard.load(PARAMETERS), 80.0, 0.7) == (0.7, "holds")
    assert steps(Guard.load(PARAMETERS), 80.0, math.inf) == (2.0, "holds")


@pytest.mark.parametrize(("wish", "sent"), [(-0.5, -0.5), (-10.0, -10.0), (-math.inf, -12.0)])
def test_braking_passes_at_once(wish, sent):
    assert steps(Guard.load(PARAMETERS), 80.0, wish, count=1).acceleration == sent


@pytest.mark.parametrize(("use_stamp", "proof"), [(True, "no quorum"), (False, "holds")])
def test_old_stamps_count_unless_they_are_not_used(use_stamp, proof):
    sensors = {name: {"noise_bound": 0.3, "use_stamp": use_stamp} for name in NAMES}
    guard, now = Guard.load(PARAMETERS | sensors), 5000 * PERIOD
    guard.add_odometry(10.0, 0.0, now, now)
    for name in NAMES:
        guard.add_range(name, 80.0, now - 100 * PERIOD, now)
    assert guard.limit(0.0, now).proof == proof


@pytest.mark.parametrize("wish", [math.nan, None, "fast"])
def test_a_wish_that_is_no_number_stops_the_vehicle(wish):
    assert steps(Guard.load(PARAMETERS), 80.0, wish).acceleration == -3.5


@pytest.mark.parametrize("speed", [None, math.nan, 1e9])
def test_without_odometry_it_brakes(speed):
    assert steps(Guard.load(PARAMETERS), 80.0, 1.0, speed=speed) == (-3.5, "own speed unknown")


def test_when_the_odometry_stops_it_brakes():
    guard = Guard.load(PARAMETERS)
    steps(guard, 80.0, 0.0)
    assert steps(guard, 80.0, 0.0, first=5025, speed=None) == (-3.5, "own speed unknown")


@pytest.mark.parametrize(("switch", "value"), [("enabled", False), ("override", True)])
def test_while_someone_else_drives_the_wish_passes_and_the_proof_starts_afresh(switch, value):
    guard = Guard.load(PARAMETERS)
    assert steps(guard, 3.0, 0.0, speed=0.0).proof == "holds"
    setattr(guard, switch, value)
    assert steps(guard, 3.0, 5.0, first=5025, count=100, speed=0.0) == (5.0, "off")
    setattr(guard, switch, not value)
    assert steps(guard, 3.0, 5.0, first=5125, count=1, speed=5.0).proof != "holds"


def test_a_clock_that_goes_back_starts_it_afresh():
    guard = Guard.load(PARAMETERS)
    assert steps(guard, 3.0, 0.0).proof != "holds"
    assert steps(guard, 80.0, 0.0, first=1000) == (0.0, "holds")


def test_a_reading_below_the_span_is_no_clear_road():
    near = {name: {"noise_bound": 0.3, "min_range": 2.0} for name in NAMES}
    verdict = steps(Guard.load(PARAMETERS | near), -math.inf, 2.0, speed=0.0)
    assert verdict.acceleration <= 0.0 and verdict.proof == "too close"


def test_messages_count_as_their_values_do():
    by_value, by_message, now = Guard.load(PARAMETERS), Guard.load(PARAMETERS), 5000 * PERIOD
    header = SimpleNamespace(stamp=SimpleNamespace(sec=100, nanosec=0), frame_id="")
    message = SimpleNamespace(header=header, range=30.0, min_range=0.0, max_range=90.0)
    for guard in (by_value, by_message):
        guard.add_odometry(10.0, 0.0, now, now)
    for name in NAMES:
        by_value.add_range(name, 30.0, now, now)
        by_message.add_message(name, message, now)
    assert by_message.limit(1.0, now) == by_value.limit(1.0, now) == (1.0, "holds")


@pytest.mark.parametrize(("mount", "proof"), [(0.0, "holds"), (-2.5, "too close")])
def test_a_list_counts_from_its_mount(mount, proof):
    sensor = {"type": "objects", "noise_bound": 0.1, "miss_time": 0.0, "mount": {"x": mount}}
    guard = Guard.load({"sensors": NAMES, **dict.fromkeys(NAMES, sensor)})
    for now in range(5000 * PERIOD, 5050 * PERIOD, PERIOD):
        guard.add_odometry(0.0, 0.0, now, now)
        for name in NAMES:
            guard.add_objects(name, [Detection(3.0, 0.0, math.nan)], now, now)
        verdict = guard.limit(0.0, now)
    assert verdict.proof == proof


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"sensors": NAMES}, "a.noise_bound"),
        (PARAMETERS | {"command_output": TWIST}, "takes an acceleration"),
        (PARAMETERS | {"gaurd_margin": 2.0}, "guard_margin"),
    ],
)
def test_what_it_cannot_guard_is_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        Guard.load(parameters)


def test_a_pipeline_takes_the_same_parameters():
    lists = {name: {"type": "objects", "noise_bound": 0.3, "side_bound": 0.2} for name in NAMES}
    assert Pipeline.load(PARAMETERS | lists).enabled and Guard.load(PARAMETERS | lists).enabled


def test_the_manuals_planner_that_never_brakes_does_not_hit(capsys):
    page = (Path(__file__).parents[2] / "docs/guard.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(code, {})
    assert capsys.readouterr().out == "0 1 holds\n" and code.endswith("# 0 1 holds\n")
