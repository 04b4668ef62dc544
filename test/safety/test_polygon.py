"""The polygon, against single cars that are simulated in fine steps."""

import random

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from secure_fusion_ros.safety.polygon import (
    MAX_CORNERS,
    around,
    box,
    later,
    nearest,
    nearest_stop,
    within,
)

ANY = (-1e9, 1e9)


def holds(polygon, gap, speed):
    return bool(within(polygon, (gap - 1e-6, gap + 1e-6), (speed - 1e-6, speed + 1e-6)))


@pytest.mark.parametrize("seed", range(20))
def test_no_car_within_the_limits_ever_leaves_it(seed):
    rng = random.Random(seed)
    gap, speed, acceleration, width = 50.0, rng.uniform(0, 30), 0.0, rng.choice([0.01, 1, 1e4])
    polygon = box((49, 51), (0, 40))
    for _ in range(150):
        duration, ours = rng.choice([0.02, 0.1, 0.4]), rng.uniform(0, 20)
        for _ in range(10):
            if rng.random() < 0.1:
                acceleration = rng.choice([-8, -8, 3, rng.uniform(-8, 3)])
            time = duration / 10
            moving = min(time, speed / -acceleration) if acceleration < 0 else time
            gap += (speed + acceleration * moving / 2) * moving - ours * time
            speed = max(speed + acceleration * moving, 0.0)
        travel = ours * duration * rng.choice([0.99, 1.0])
        polygon = later(polygon, duration, (-8, 3), (travel, travel / 0.99), slowest=0)
        assert len(polygon) <= MAX_CORNERS
        low = gap - rng.choice([1e-7, width - 1e-7, width * rng.random()])
        polygon = within(polygon, (low, low + width), ANY)
        assert holds(polygon, gap, speed)
        assert nearest_stop(polygon, 8) <= gap + speed**2 / 16 + 1e-6


def test_steady_bounds_hide_as_much_speed_as_full_braking_loses_across_them():
    polygon = box((20, 21), (0, 60))
    for _ in range(200):
        polygon = within(later(polygon, 0.02, (-8, 12), (0.5, 0.5), slowest=0), (20, 21), ANY)
    assert min(speed for _, speed in polygon) == pytest.approx(25 - (2 * 8 * 1) ** 0.5, abs=0.05)
    assert nearest(polygon) == 20


def test_the_hull_and_the_nearest_stop_agree_with_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(30):
        points = rng.uniform(0, 30, (8, 2))
        polygon = around([[tuple(point)] for point in points])
        assert set(polygon) == {tuple(points[i]) for i in ConvexHull(points).vertices}
        shares = np.linspace(0, 1, 500)[:, None, None, None]
        mixed = shares * points[:, None] + (1 - shares) * points
        least = (mixed[..., 0] + mixed[..., 1] ** 2 / 16).min()
        assert nearest_stop(polygon, 8) == pytest.approx(least, abs=1e-3)


def test_without_our_travel_or_a_least_speed_a_car_may_reverse():
    moved = later(box((10, 10), (0, 0)), 2.0, (-1, 1))
    assert holds(moved, 8, -2) and holds(moved, 12, 2) and not holds(moved, 7.9, -2)


def test_a_car_that_cannot_stop_reversing_has_no_future():
    assert later(box((10, 11), (-9, -8)), 0.1, (-8, 3), (0, 0), slowest=0) == []


def test_a_flat_polygon_with_many_corners_keeps_its_ends():
    line = [(float(step), float(step)) for step in (*range(20), *range(19, -1, -1))]
    moved = later(line, 0.0, (-8, 3))
    assert len(moved) <= MAX_CORNERS and holds(moved, 0, 0) and holds(moved, 19, 19)
