"""Spreads over seeds and limits of rare events, against SciPy's distributions."""

import pytest
from scipy import stats

from secure_fusion_ros.report.suites import confidence, evaluation


def first_detail(**methods):
    """Each method has (collisions, needless brakings, RMS error) for each seed."""
    same = {"sweep": "", "guaranteed": False, "samples_outside_bounds": 0}
    names = "collisions", "needless_brakings", "rms_error"
    rows = [
        same | {"method": method, "seed": seed} | dict(zip(names, run, strict=True))
        for method, runs in methods.items()
        for seed, run in enumerate(runs)
    ]
    return evaluation.verdict(rows).details[0]


def errors(*values):
    return [(0, 0, value) for value in values]


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (errors(0.1), errors(9.0), "No best method is named: one seed"),
        (errors(0.024, 0.026), errors(0.027, 0.029), "the spreads of the errors overlap"),
        (errors(0.024, 0.026, 0.025), errors(0.27, 0.29, 0.28), "Best method: a, "),
        ([(0, 9, 0.3)] * 2, [(1, 0, 0.1)] * 2, "It has more collisions or needless braking."),
        ([(0, 1, 0.3)] * 2, [(0, 4, 0.1)] * 2, "Best method: a, with an RMS error of 0.300 m"),
        (errors(0.3, 0.3), [(1, 0, 0.1), (0, 0, 0.1)], "collisions or needless brakings overlap"),
    ],
)
def test_a_best_method_is_named_only_where_the_seeds_set_it_apart(ours, theirs, words):
    assert words in first_detail(b=theirs, a=ours)


def test_the_best_must_be_apart_from_every_other_method():
    wild = errors(0.01, 0.9, 0.5)
    assert "No best" in first_detail(a=errors(0.1, 0.1, 0.1), b=errors(0.2, 0.2, 0.2), c=wild)


@pytest.mark.parametrize("events", [1, 4, 60])
def test_each_limit_leaves_a_tail_of_2_5_percent(events):
    least, most = (2.5 * limit for limit in confidence.of_rate(events, 2.5))
    tails = [stats.poisson.sf(events - 1, least), stats.poisson.cdf(events, most)]
    least, most = confidence.of_share(events, 90)
    tails += [stats.binom.sf(events - 1, 90, least), stats.binom.cdf(events, 90, most)]
    assert tails == pytest.approx([0.025] * 4)


def test_a_campaign_without_a_collision_still_has_an_upper_limit():
    row = {"guaranteed": False, "collisions": 0, "samples_outside_bounds": 0}
    verdict = evaluation.verdict([row | {"seed": seed} for seed in range(100)])
    assert "0 to 3.6 % of such runs" in verdict.details[0]
