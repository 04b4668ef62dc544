"""No honest input raises, however long it lasts."""

import math
from itertools import combinations_with_replacement

import pytest

from secure_fusion_ros import Detection, Mode, Pipeline
from support import honest

MIXES = list(combinations_with_replacement(honest.SETTINGS, 3))
pytestmark = pytest.mark.filterwarnings("error")


def check(steps, caplog):
    """A message that makes its reader raise is only logged, so the log must stay empty."""
    wrong = count = 0
    for step, gap in steps:
        assert math.isfinite(step.command.acceleration) and math.isfinite(step.command.speed)
        assert gap > 0.4
        count, wrong = count + 1, wrong + (not abs(step.fused.distance - gap) < 0.5)
    assert wrong < count / 100 and not caplog.records


@pytest.mark.slow
@pytest.mark.sweep(2)
@pytest.mark.parametrize("kinds", MIXES, ids=" ".join)
def test_each_mix_of_input_types(kinds, caplog):
    check(honest.drive(kinds, MIXES.index(kinds), seconds=100, hold=60), caplog)


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(("first", "seed"), [("field", 3), ("objects", 4)])
def test_an_hour_in_which_even_the_slowest_filter_fades_to_nothing(first, seed, caplog):
    kinds = (first, "range", "range_and_rate")
    check(honest.drive(kinds, seed, seconds=3600, hold=2400, rate=5), caplog)


def test_lists_and_a_range_go_on_following_after_the_yaw_rate_has_become_zero():
    sensors = {name: {"type": "objects", "noise_bound": 0.3} for name in "ab"}
    car = Pipeline.load({"sensors": ["a", "b", "c"], "c.noise_bound": 0.3, **sensors})
    for tick in range(1, 900):
        now = tick * 100_000_000
        car.add_odometry(20.0, 0.01 if tick < 10 else 0.0, now, now)
        for name in sensors:
            car.add_objects(name, [Detection(33.0, 0.0)], now, now)
        car.add_range("c", 33.0, now, now)
        step = car.step(now)
        assert tick < 10 or (step.command.mode is Mode.ACC and abs(step.fused.distance - 33) < 0.1)
