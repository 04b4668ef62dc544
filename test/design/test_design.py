from dataclasses import replace

import pytest

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design.analysis import analyse
from secure_fusion_ros.design.gains import InfeasibleError, design
from secure_fusion_ros.design.model import Setting, gamma
from secure_fusion_ros.design.requirements import Requirements
from support.bare_law import growth

DELAYED = Setting(0.5, 0.1, 0.2, 0.02, rate=50)


@pytest.mark.parametrize(
    ("setting", "requirements", "target"),
    [
        (Setting(0.5, 0.1), Requirements(max_gain=11.1683), 1.07),
        (replace(DELAYED, rate=None), Requirements(0.1), 1.25),
        (DELAYED, Requirements(0.1), 1.25),
    ],
)
@pytest.mark.sweep(1)
def test_gamma_reaches_its_target(setting, requirements, target):
    assert gamma(design(setting, requirements), setting) <= target


@pytest.mark.parametrize(
    ("setting", "requirements"),
    [
        (DELAYED, Requirements(0.1)),
        (Setting(1.0, 0.5, 0.0, 0.1, rate=50), Requirements(0.15)),
        (Setting(0.6, 0.8, 0.0, 0.1, rate=100), Requirements(0.3, 30)),
        (Setting(0.5, 0.1), Requirements(max_gain=1.23456)),
        # A driveline that is quicker than a step turns unstable at half the rate.
        (Setting(2.0, 0.01, 0.1, 0.3, rate=5), Requirements(0.0, 30)),
        (Setting(2.0, 0.01, 0.0, 0.02, rate=5), Requirements(0.3, 30)),
    ],
)
@pytest.mark.sweep(1)
def test_the_printed_digits_keep_every_promise(setting, requirements):
    gains = design(setting, requirements)
    analysis = analyse(gains, setting)
    assert all(gain in (float(f"{gain:.4g}"), requirements.max_gain) for gain in gains)
    assert 0 < min(gains) <= max(gains) <= requirements.max_gain
    assert gains.kd > gains.kp * setting.tau
    assert analysis.delay_margin >= requirements.delay_margin
    assert all(string.stable for string in analysis.strings.values())


def test_the_law_survives_the_margin_asked_for_and_little_more():
    gains = design(DELAYED, Requirements(0.1))
    assert growth(gains, replace(DELAYED, actuator_delay=0.3), 100) < 1
    assert growth(gains, replace(DELAYED, actuator_delay=0.303), 100) > 1


def test_the_same_request_gives_the_same_gains():
    assert design(DELAYED, Requirements(0.1)) == design(DELAYED, Requirements(0.1))


@pytest.mark.long
def test_an_infeasible_request_names_the_least_headway_that_works():
    setting, requirements = Setting(0.2, 0.1, 0.2, 0.1), Requirements(0.1)
    with pytest.raises(InfeasibleError) as refusal:
        design(setting, requirements)
    least = refusal.value.least_headway
    assert f"the least headway that works is {least:g} s" in str(refusal.value)
    longer = replace(setting, headway=least)
    assert analyse(design(longer, requirements), longer).string.stable
    with pytest.raises(InfeasibleError):
        design(replace(setting, headway=least - 0.01), requirements)


def test_a_request_that_no_headway_saves_is_told_so():
    with pytest.raises(InfeasibleError, match="nor does a longer headway"):
        design(Setting(10, 10, 2, 2, rate=1), Requirements(5, 0.01))


@pytest.mark.parametrize(
    ("gains", "met"),
    [
        (Gains(1.5, 4.5, 0.25), True),
        (Gains(1.5, 4.5, 0.0), False),
        (Gains(1.5, 4.95, 0.25), False),
        (Gains(0.5, 4.5, 0.25), False),
    ],
    ids=["all kept", "a gain of zero", "too little margin", "string unstable with late speed"],
)
def test_each_broken_promise_is_noticed(gains, met):
    assert Requirements(0.1 if gains.kdd else 0.0).met_by(gains, DELAYED) is met
