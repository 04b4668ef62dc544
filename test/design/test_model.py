import math
from dataclasses import replace

import numpy as np
import pytest

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design.lmi import paper_plant
from secure_fusion_ros.design.model import Follower, Sensing, Setting, gamma, paper_gamma, peak
from support.bare_law import follow

control = pytest.importorskip("control", reason="python-control gives the independent answers")

PAPER, ROBUST = Gains(0.87, 11.1683, 0.0009), Gains(1.595, 4.849, 0.304)


def closed_loop(gains, headway, tau):
    return control.ss(*paper_plant(headway, tau)).lft(
        control.ss([], [], [], [list(gains)]), nu=1, ny=3
    )


@pytest.mark.parametrize(
    ("gains", "expected", "digits"),
    [(PAPER, 1.52354, 5), (Gains(0.2, 0.7, 0), 5.1, 3), (Gains(2.848, 11.1683, 0), 1.0617, 4)],
)
def test_gamma_is_the_known_one(gains, expected, digits):
    assert round(paper_gamma(gains, 0.5, 0.1), digits) == expected


def test_gamma_with_actuator_delay_is_the_known_one():
    assert round(gamma(ROBUST, Setting(0.5, 0.1, 0.2)), 3) == 1.207


def test_an_unstable_loop_has_no_finite_gamma():
    assert gamma(PAPER, Setting(0.5, 0.1, 0.2)) == math.inf


def test_the_papers_loop_has_the_known_poles():
    poles = np.sort_complex(closed_loop(PAPER, 0.5, 0.1).poles())
    assert poles == pytest.approx([-4.965 - 9.287j, -4.965 + 9.287j, -2, -0.0784], rel=1e-3)


@pytest.mark.parametrize(("headway", "tau"), [(0.5, 0.1), (1.2, 0.7)])
def test_the_disturbance_gain_is_that_of_the_state_space_form(headway, tau):
    frequencies, loop = np.geomspace(1e-3, 1e3, 60), closed_loop(ROBUST, headway, tau)
    expected = [np.linalg.norm(loop(1j * frequency), 2) for frequency in frequencies]
    follower = Follower(ROBUST, Setting(headway, tau), frequencies)
    assert follower.disturbance_gain() == pytest.approx(expected, rel=1e-6)


def test_fast_sampling_tends_to_continuous_time():
    setting = Setting(0.5, 0.1, 0.2, 0.02)
    continuous = gamma(ROBUST, setting)
    assert gamma(ROBUST, replace(setting, rate=1000)) == pytest.approx(continuous, rel=1e-3)
    assert gamma(ROBUST, replace(setting, rate=10)) > 1.05 * continuous


@pytest.mark.parametrize("sensing", Sensing)
def test_the_string_gain_is_what_the_law_makes_of_a_wave(sensing):
    setting = Setting(0.5, 0.1, 0.17, 0.1, rate=20, sensing=sensing)
    bins = np.array([2, 7, 17, 60])  # Whole periods in the last 20 s.
    frequencies = math.tau * bins / 20
    lead = np.cos(np.outer(np.arange(1600) / 20, frequencies)).sum(axis=1)
    measured = np.abs(np.fft.rfft(follow(ROBUST, setting, lead)[-400:])[bins]) / 200
    predicted = Follower(ROBUST, setting, frequencies).string_gain(sensing)
    assert measured == pytest.approx(predicted, rel=1e-6)


def test_a_resonance_narrower_than_the_grid_is_found():
    resonance = control.tf([1], [1, 2e-4, 1])
    found = peak(lambda frequencies: np.abs(resonance(1j * frequencies)), np.geomspace(0.1, 9, 400))
    assert found == pytest.approx(5000, rel=1e-4)
