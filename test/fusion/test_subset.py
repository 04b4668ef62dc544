import math
import random
from fractions import Fraction
from itertools import combinations, permutations

import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.subset import subset_fusion

SIZES = [(n, q) for n in range(1, 10) for q in range((n + 1) // 2)]


def brute_force(readings, max_attacked):
    """The paper's definition, in exact arithmetic: (spread, estimate) of every subset."""
    for subset in combinations(map(Fraction, readings), len(readings) - max_attacked):
        mean = sum(subset) / len(subset)
        yield max(abs(mean - reading) for reading in subset), mean


@pytest.mark.parametrize(("count", "max_attacked"), [*SIZES, (12, 3)])
def test_equals_brute_force(count, max_attacked):
    rng = random.Random(count * 100 + max_attacked)
    for trial in range(60 if count < 10 else 10):
        centres = [0.0] if trial % 2 else [-2.0, 2.0]  # Two clusters favour subsets with holes.
        readings = [rng.choice(centres) + rng.uniform(-1, 1) for _ in range(count)]
        spread, estimate = min(brute_force(readings, max_attacked))
        result = subset_fusion(readings, max_attacked)
        assert (result.spread, result.estimate) == pytest.approx((spread, estimate), abs=1e-12)
        chosen = [readings[i] for i in result.members]
        assert sum(chosen) / (count - max_attacked) == pytest.approx(estimate, abs=1e-12)


def test_the_best_subset_may_leave_out_the_middle_reading():
    result = subset_fusion([0.94, -0.93, -0.92, 0.95, -0.04], 1)
    assert (result.estimate, result.spread) == pytest.approx((0.01, 0.94))
    assert result.members == [0, 1, 2, 3]


@pytest.mark.parametrize("readings", [(1, 2, 3), (0, 1, 2, 3, 4), (0, 0, 1, 2, 2)])
def test_a_tie_goes_to_the_nearer_gap_in_any_order(readings):
    expected = min(brute_force(readings, 1))[1]
    assert {subset_fusion(order, 1).estimate for order in permutations(readings)} == {expected}


@pytest.mark.parametrize(("count", "max_attacked"), [size for size in SIZES if size[1]])
def test_error_is_within_three_times_the_noise_for_any_attack(count, max_attacked):
    rng = random.Random(count * 100 + max_attacked)
    wild = [math.nan, math.inf, -math.inf, 1e308, -1e308, 1e39, 0.0]
    for _ in range(400):
        readings = [20 + rng.choice([-1, 1, rng.uniform(-1, 1)]) for _ in range(count)]
        shared = 20 + rng.uniform(-6, 6)
        for liar in rng.sample(range(count), max_attacked):
            readings[liar] = rng.choice([shared, shared, rng.gauss(20, 3), rng.choice(wild)])
        assert abs(subset_fusion(readings, max_attacked).estimate - 20) <= 3 + 1e-9


def test_too_many_unusable_readings_give_nan():
    assert math.isnan(subset_fusion([20.0, math.nan, math.inf], 1).estimate)


@pytest.mark.parametrize(("count", "max_attacked"), [(2, 1), (4, 2), (3, 2), (3, -1)])
def test_half_or_more_liars_are_refused_with_the_reason(count, max_attacked):
    with pytest.raises(InputError, match="not less than half"):
        subset_fusion([1.0] * count, max_attacked)


def test_too_many_subsets_are_refused():
    with pytest.raises(InputError, match="352716 subsets, past the limit of 200000"):
        subset_fusion([1.0] * 21, 10)
