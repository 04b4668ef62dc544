"""`tracking` with a lidar beside two cameras, whose bounds are 32 % and 16 % of a gap of 42 m."""

import random
from itertools import pairwise

import numpy as np
import pytest

from support.fusing import feed, make

GAP = 42.0


def errors(seconds, factors, seed=0):
    """`factors` gives each sensor's reading at a time, as a multiple of the gap."""
    rng = random.Random(seed)
    fusion = make(
        (0.2, 1.6, 0.8), method="tracking", s1__noise_fraction=0.32, s2__noise_fraction=0.16
    )
    found = []
    for time in np.arange(0, seconds, 0.1):
        readings = [
            GAP * factor * (1 + rng.uniform(-noise, noise))
            for factor, noise in zip(factors(time), (0.0024, 0.02, 0.02), strict=True)
        ]
        found.append(feed(fusion, readings, time).distance - GAP)
    return np.array(found)


def drifting(time, to, lasts):
    return np.interp(time, [8, 8 + lasts, 8.1 + lasts], [1, to, 1])


@pytest.mark.parametrize("lasts", [1, 3, 8, 20])
@pytest.mark.parametrize(("honest", "liar"), [(1.1, 1.5), (0.9, 0.5), (1.1, 0.5), (1.2, 1.5)])
def test_it_keeps_to_a_good_lidar_while_one_camera_drifts(honest, liar, lasts):
    found = errors(12 + lasts, lambda time: (1, honest, drifting(time, liar, lasts)), seed=lasts)
    assert np.abs(found).max() < 0.3


@pytest.mark.parametrize(("honest", "liar"), [(1.1, 1.5), (0.9, 0.5)])
def test_if_the_honest_cameras_error_begins_with_that_drift_it_seldom_leaves_the_lidar(
    honest, liar
):
    """For a moment the two cameras then look just as they do beside a lying lidar."""

    def factors(time):
        return 1, honest if time > 8 else 1, drifting(time, liar, 3)

    found = np.abs([errors(13, factors, seed) for seed in range(20)])
    assert (found.max(axis=1) > 0.3).sum() <= 2
    assert (found > 0.3).sum(axis=1).max() <= 5 and found.max() < 0.12 * GAP


@pytest.mark.parametrize("rate", [0.5, -0.5])
def test_it_leaves_a_lidar_that_drifts_within_the_cameras_bounds(rate):
    """The lidar ends 6 m off, which is within the 7.5 m of the better camera."""
    found = errors(20, lambda time: (1 + rate * max(time - 8, 0) / GAP, 1.1, 0.97))
    assert np.abs(found).max() < 3 and np.abs(found[-30:]).max() < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_it_does_not_jump_to_and_fro_while_either_of_two_sensors_may_be_the_liar(seed):
    """The coarsest camera fits both. The liar is off from the start, so no factor is learnt."""
    found = errors(17, lambda time: (1, 1.15, 0.14 + drifting(time, 1.4, 8)), seed)
    assert sum(abs(after - before) > 3 for before, after in pairwise(found)) <= 6
