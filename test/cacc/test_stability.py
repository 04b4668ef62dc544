import subprocess
import sys

import numpy as np
import pytest

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.stability import (
    crossovers,
    delay_margin,
    is_stable,
    sampled_delay_margin,
)
from secure_fusion_ros.design.model import Setting
from support.bare_law import growth

PAPER, PLOEG, ROBUST = Gains(0.87, 11.1683, 0.0009), Gains(0.2, 0.7, 0), Gains(1.595, 4.849, 0.304)

control = pytest.importorskip("control", reason="python-control gives the independent answers")


@pytest.mark.parametrize(
    ("gains", "margin", "digits"), [(PAPER, 0.101, 3), (PLOEG, 1.51, 2), (ROBUST, 0.30, 2)]
)
def test_delay_margins_are_the_known_ones(gains, margin, digits):
    assert round(delay_margin(gains, 0.1), digits) == margin


@pytest.mark.parametrize(
    ("gains", "tau", "count"), [(Gains(2, 3, 0.5), 0.6, 1), (Gains(3, 0.8, 2), 0.1, 3)]
)
def test_the_delay_margin_is_the_least_of_python_controls(gains, tau, count):
    loop = control.tf(list(gains[::-1]), [tau, 1, 0, 0])
    _, phases, _, _, frequencies, _ = control.stability_margins(loop, returnall=True)
    assert len(crossovers(gains, tau)) == count
    assert delay_margin(gains, tau) == pytest.approx(min(np.radians(phases % 360) / frequencies))


@pytest.mark.parametrize("gains", [Gains(5, 0.4, 0), Gains(0, 1, 0), Gains(-1, 1, 0)])
def test_gains_that_fail_without_delay_have_no_margin(gains):
    assert delay_margin(gains, 0.1) == sampled_delay_margin(gains, 0.5, 0.1, 50) == 0.0
    assert not is_stable(gains, 0.5, 0.1, 0.0, 50)


@pytest.mark.parametrize(
    ("gains", "tau", "rate", "duration"),
    [(PAPER, 0.1, 50, 30), (PAPER, 0.1, 10, 30), (ROBUST, 0.1, 50, 60), (PLOEG, 0.5, 5, 400)],
)
def test_the_law_settles_just_below_the_margin_and_grows_just_above(gains, tau, rate, duration):
    margin = sampled_delay_margin(gains, 0.5, tau, rate)
    below, above = (Setting(0.5, tau, share * margin, rate=rate) for share in (0.99, 1.01))
    assert growth(gains, below, duration) < 0.9
    assert growth(gains, above, duration) > 1.1


def largest_pole(gains, headway, tau, steps, rate):
    """Of the sampled loop, as python-control discretises and closes it."""
    dt, (kp, kd, kdd) = 1 / rate, gains
    dynamics = [[0, 1, 0], [0, 0, 1], [0, 0, -1 / tau]]
    vehicle = control.ss(dynamics, [[0], [0], [1 / tau]], np.eye(3), 0).sample(dt)
    keep, jerk = np.exp(-dt / headway), kdd * headway / dt
    now = (1 - keep) * np.array([kp, kp * headway + kd, kd * headway + kdd + jerk])
    memory = [keep, -(1 - keep) * jerk]  # Of the last command and the last acceleration.
    law = control.ss([memory, [0, 0]], [now, [0, 0, 1]], [memory], [now], dt)
    delay = control.ss(control.tf([1], [1] + [0] * steps, dt))
    return np.abs(control.feedback(law * vehicle * delay).poles()).max()


def test_the_verdict_is_that_of_the_eigenvalues():
    random = np.random.default_rng(0)
    verdicts = []
    for _ in range(300):
        gains = Gains(*10 ** random.uniform([-2, -1, -3], [1.5, 1.5, 0.7]))
        headway, tau, rate = 10 ** random.uniform([-1, -2, 0], [0.5, 0, 2])
        steps = int(random.integers(0, 12))
        verdicts.append(is_stable(gains, headway, tau, steps / rate, rate))
        assert verdicts[-1] == (largest_pole(gains, headway, tau, steps, rate) < 1)
    assert 50 < sum(verdicts) < 250


def test_two_thousand_steps_of_delay_give_the_continuous_margin():
    gains = Gains(0.1, 0.55, 0.0)
    assert delay_margin(gains, 0.1) > 2
    margin = sampled_delay_margin(gains, 0.5, 0.1, 1000)
    assert margin == pytest.approx(delay_margin(gains, 0.1), abs=1e-3)


def test_a_node_can_check_its_gains_without_the_slow_libraries():
    program = "import sys, secure_fusion_ros.cacc.stability; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"scipy", "control", "matplotlib"} & set(loaded)
