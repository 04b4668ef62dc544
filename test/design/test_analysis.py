import math
from dataclasses import replace

import numpy as np
import pytest

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design.analysis import (
    analyse,
    command_noise,
    is_string_stable,
    least_headway,
)
from secure_fusion_ros.design.model import Sensing, Setting
from support.bare_law import follow

PAPER, PLOEG, ROBUST = Gains(0.87, 11.1683, 0.0009), Gains(0.2, 0.7, 0), Gains(1.595, 4.849, 0.304)


@pytest.mark.parametrize(("actuator", "v2v", "expected"), [(0.0, 0.1, 0.55), (0.2, 0.15, 0.70)])
def test_least_headways_with_a_late_feedforward_are_the_known_ones(actuator, v2v, expected):
    setting = Setting(0.5, 0.1, actuator, v2v, sensing=Sensing.FEEDFORWARD_ONLY)
    assert round(least_headway(PLOEG, setting), 2) == expected


def test_a_late_speed_needs_the_longer_headway_that_slow_waves_call_for():
    strings = analyse(PLOEG, Setting(0.7, 0.1, v2v_delay=0.1)).strings
    by_series_expansion = math.sqrt(2 * 0.1 * PLOEG.kd / PLOEG.kp)
    assert strings[Sensing.V2V].least_headway == pytest.approx(by_series_expansion, abs=1e-3)
    assert [string.stable for string in strings.values()] == [False, True, True]


def test_the_least_headway_is_where_the_string_turns_stable():
    setting = Setting(0.5, 0.1, 0.2, 0.06, rate=50)
    least = least_headway(ROBUST, setting)
    assert is_string_stable(ROBUST, replace(setting, headway=least))
    assert not is_string_stable(ROBUST, replace(setting, headway=least - 0.001))


def test_an_unstable_loop_is_never_called_string_stable():
    analysis = analyse(PAPER, Setting(0.5, 0.1, 0.2))
    assert not analysis.stable
    assert not analysis.string.stable
    assert analysis.gamma == analysis.string.peak == analysis.string.least_headway == math.inf
    assert analysis.delay_margin == pytest.approx(0.101 - 0.2, abs=5e-4)
    assert analysis.noise == {}


@pytest.mark.parametrize("sensing", [Sensing.V2V, Sensing.ON_BOARD_SPEED])
def test_the_noise_is_what_the_law_passes_on(sensing):
    setting = Setting(0.5, 0.1, 0.2, 0.02, rate=50, sensing=sensing)
    impulse = np.eye(1, 1500)[0]  # Its response has the energy that white noise has in power.
    predicted = command_noise(ROBUST, setting)
    assert len(predicted) == 6
    for name, rms in predicted.items():
        commands = follow(ROBUST, setting, 0 * impulse, noise={name: impulse})
        assert np.linalg.norm(commands) == pytest.approx(rms, rel=1e-3), name
