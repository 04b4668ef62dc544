"""Bounds taken one after another, against single cars and against linear programmes."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from secure_fusion_ros.bounds.reach import Reach
from secure_fusion_ros.common.time import SECOND

TICK = SECOND // 200


@pytest.mark.parametrize("seed", range(30))
def test_a_car_within_the_limit_is_never_lost_whatever_bounds_hold_it(seed):
    rng = random.Random(seed)
    limit, width = rng.choice([0, 0.01, 1, 12]), rng.choice([1e-4, 0.1, 5, math.inf])
    place, speed, acceleration, time = rng.choice([20.0, 1e6]), rng.uniform(-40, 40), 0.0, 0
    reach = Reach(time, (place - 1, place + width))
    for _ in range(200):
        for _ in range(rng.choice([0, 1, 4, 40])):
            if rng.random() < 0.05:
                acceleration = rng.choice([-limit, limit, rng.uniform(-limit, limit)])
            dt = TICK / SECOND
            place += (speed + acceleration * dt / 2) * dt
            speed, time = speed + acceleration * dt, time + TICK
        below, above = (rng.choice([1e-6, width]) for _ in range(2))
        assert reach.take(time, (place - below, place + above), limit)
        assert reach.speeds[0] - 1e-6 <= speed <= reach.speeds[1] + 1e-6
        assert reach.places[0] <= place <= reach.places[1]
    assert reach.age == time / SECOND


@pytest.mark.parametrize("limit", [0.1, 12])
def test_it_proves_nearly_all_that_a_linear_programme_does(limit):
    rng, steps, dt = np.random.default_rng(1), 120, 0.02
    times = np.arange(steps + 1) * dt
    lows = 20 + 3 * times - rng.uniform(0.3, 0.7, steps + 1)
    reach = Reach(0, (lows[0], lows[0] + 1))
    for time, low in zip(times[1:], lows[1:], strict=True):
        assert reach.take(round(time * SECOND), (low, low + 1), limit)

    # The unknowns are the first place and speed, and the acceleration in each step.
    pushes = np.maximum(times[:, None] - times[:-1] - dt / 2, 0) * dt
    places = np.column_stack([np.ones(steps + 1), times, pushes])
    last_speed = np.array([0, 1, *[dt] * steps])
    constraints = {
        "A_ub": np.vstack([places, -places]),
        "b_ub": np.concatenate([lows + 1, -lows]),
        "bounds": [(None, None)] * 2 + [(-limit, limit)] * steps,
    }
    slowest, fastest = (side * linprog(side * last_speed, **constraints).fun for side in (1, -1))
    assert reach.speeds[0] <= slowest + 1e-6 and reach.speeds[1] >= fastest - 1e-6
    assert reach.speeds[1] - reach.speeds[0] < 1.05 * (fastest - slowest)


def test_after_a_jump_it_knows_nothing_of_the_car_before():
    reach = Reach(0, (40, 41))
    for tick in range(1, 100):
        reach.take(tick * TICK, (40, 41), 12)
    assert not reach.take(100 * TICK, (10, 11), 12)
    assert reach.age == 0 and reach.places == (10, 11)
    assert reach.take(120 * TICK, (7, 8), 12) and reach.speeds[1] < -19


def test_exact_bounds_give_the_speed():
    reach = Reach(0, (5.0, 5.0))
    for tick in range(1, 100):
        assert reach.take(tick * TICK, (5 + tick / 100,) * 2, 12)
    assert reach.speeds == pytest.approx((2, 2), abs=0.04)
