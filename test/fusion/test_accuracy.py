"""Statistics against figures that were computed independently, from 200,000 samples."""

import math
import random

import pytest

from secure_fusion_ros.fusion.detection.health import Health
from support.fusing import feed, make
from support.statistics import EXAMPLE_2, EXAMPLE_3, SAMPLES, run


@pytest.mark.parametrize(
    ("method", "rms"), [("mean", 1.67), ("subset", 0.195), ("median", 0.245), ("interval", 0.161)]
)
@pytest.mark.sweep(1)
def test_rms_error_with_the_sensors_of_example_3(method, rms):
    assert run("gaussian", method=method)[0] == pytest.approx(rms, rel=0.04)


@pytest.mark.parametrize(
    ("attack", "bounds", "rules", "detected", "isolated", "accused"),
    [
        ("third", EXAMPLE_2, "paper", 0.884, 0.940, 0.0008),
        ("third", EXAMPLE_2, "interval", 0.953, 0.928, 0),
        ("gaussian", EXAMPLE_3, "paper", 0.766, 0.866, 0.008),
        ("gaussian", EXAMPLE_3, "interval", 0.902, 0.845, 0),
        ("faint", EXAMPLE_3, "paper", 0.059, 0.284, 0.035),
        ("faint", EXAMPLE_3, "interval", 0.422, 0.217, 0),
    ],
)
@pytest.mark.sweep(1)
def test_detection_and_isolation_rates(attack, bounds, rules, detected, isolated, accused):
    _, *shares = run(attack, bounds, rules=rules)
    for share, expected in zip(shares, (detected, isolated, accused), strict=True):
        assert abs(share - expected) <= 4 * math.sqrt(expected * (1 - expected) / SAMPLES)


@pytest.mark.parametrize(
    ("attack", "isolated"), [("gaussian", 0.93), ("bias", 0.99), ("ramp", 0.84)]
)
@pytest.mark.long
def test_tracking_has_an_eighth_of_the_papers_error(attack, isolated):
    rms, _, exactly, accused = run(attack, method="tracking")
    assert run(attack)[0] / rms >= 8
    assert (exactly, accused) == (pytest.approx(isolated, abs=0.02), 0)


@pytest.mark.parametrize("attack", ["none", "gaussian", "bias", "ramp"])
@pytest.mark.long
def test_tracking_is_no_worse_than_the_paper_with_gaussian_noise_and_loose_bounds(attack):
    settings = {"gaussian": True, "samples": 3000}
    assert run(attack, method="tracking", **settings)[0] <= run(attack, **settings)[0]


def test_tracking_with_a_false_relative_speed_is_no_worse_than_the_memoryless_interval():
    tracked = run("gaussian", method="tracking", rate_error=2.0, samples=2000)
    memoryless = run("gaussian", method="interval", samples=2000)
    assert tracked[0] <= memoryless[0]
    assert tracked[1:] == pytest.approx(memoryless[1:], abs=0.003)


def test_tracking_convicts_a_bias_that_is_seldom_outvoted_without_it():
    rng, fusion = random.Random(1), make(method="tracking")
    for step in range(200):
        values = [
            20.5 + rng.uniform(-0.2, 0.2),
            20 + rng.uniform(-0.4, 0.4),
            20 + rng.uniform(-0.6, 0.6),
        ]
        fused = feed(fusion, values, step / 20, rate=0.0)
    assert fused.health == [Health.ATTACKED, Health.OK, Health.OK]
