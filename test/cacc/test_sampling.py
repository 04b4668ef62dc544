import random
import statistics

import pytest

from secure_fusion_ros.cacc.plausibility import GapBounds
from secure_fusion_ros.cacc.sampling import GapSampler

STEP = 20_000_000


def around(middle, width):
    return GapBounds(middle - width / 2, middle + width / 2)


def test_a_second_result_of_one_instant_is_news_only_if_it_is_more_precise():
    sampler = GapSampler()
    sampler.take(STEP, 20.0, around(20.0, 2.0), 0.0)
    assert not sampler.is_news(STEP, around(20.0, 2.0))
    assert sampler.is_news(STEP, around(20.0, 0.2))
    assert sampler.is_news(2 * STEP, around(20.0, 2.0))


def test_a_round_with_unusually_wide_bounds_weighs_less_until_they_are_usual():
    sampler = GapSampler()
    widths = [0.2] * 50 + [2.0] * 300
    weights = [sampler.take(i * STEP, 20.0, around(20.0, w), 0.0)[1] for i, w in enumerate(widths)]
    assert weights[49] == 1 and weights[50] < 0.05
    assert weights[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("gap_noise", "middle_noise"), [(0.02, 0.2), (0.3, 0.02)])
def test_the_steadier_of_the_gap_and_its_bounds_is_followed(gap_noise, middle_noise):
    rng, sampler, errors = random.Random(0), GapSampler(), []
    for step in range(500):
        truth = 20 + 3 * step * 0.02
        gap, middle = rng.gauss(truth, gap_noise), rng.gauss(truth, middle_noise)
        errors.append(sampler.take(step * STEP, gap, around(middle, 1.5), 3.0)[0] - truth)
    assert statistics.pstdev(errors[100:]) < 0.03
