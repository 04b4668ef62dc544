"""What real sensors send."""

import math
import random
from itertools import permutations

import pytest

from secure_fusion_ros.common.diagnosis import Level
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.diagnosis import Diagnosis
from secure_fusion_ros.fusion.result import Status
from support.fusing import PROTECTED, at, feed, make

INF, NAN = math.inf, math.nan
EVEN = (0.3, 0.3, 0.3)
SETUPS = [(method, EVEN) for method in PROTECTED] + [(m, [None] * 3) for m in ("subset", "median")]
every_setup = pytest.mark.parametrize(("method", "bounds"), SETUPS)


def diagnose(fusion, fused):
    return {finding.name: finding for finding in Diagnosis(fusion).findings(fused, fused.time_ns)}


@every_setup
def test_a_nan_is_invalid_in_any_position(method, bounds):
    for values in permutations([20.0, NAN, 20.1]):
        fused = feed(make(bounds, method=method), values)
        assert fused.distance == pytest.approx(20.05)
        assert fused.health == [Health.INVALID if math.isnan(v) else Health.OK for v in values]
        assert not fused.detected


@every_setup
@pytest.mark.parametrize(
    ("value", "setting"),
    [
        (INF, {}),
        ((80.0, 0.2, 80.0), {"no_target_at_max": True}),
        (80.0, {"no_target_at_max": True, "max_range": 80}),
        ((0.0, 0.2, 80.0), {"no_target_values": [0]}),
        (252.0, {"no_target_values": [0, 252], "offset": 1.5}),
    ],
)
def test_no_target_is_never_taken_for_a_distance(method, bounds, value, setting):
    settings = {f"s{i}__{name}": choice for i in range(3) for name, choice in setting.items()}
    fused = feed(make(bounds, method=method, **settings), [value] * 3)
    assert (fused.distance, fused.status, fused.detected) == (INF, Status.OK, False)


@every_setup
@pytest.mark.parametrize("third", [INF, 30.0, -INF, NAN])
def test_too_close_from_most_sensors_is_an_obstacle(method, bounds, third):
    fused = feed(make(bounds, method=method), [(-INF, 0.5, 80.0), (-INF, 0.5, 80.0), third])
    assert fused.distance == -INF
    if bounds is EVEN:
        assert (fused.lower, fused.upper) == pytest.approx((0.0, 0.8), abs=1e-4)


@every_setup
def test_a_span_of_zero_is_unknown_and_the_reading_counts(method, bounds):
    assert feed(make(bounds, method=method), [(20.0, 0.0, 0.0)] * 3).distance == pytest.approx(20)


def test_a_configured_span_overrules_what_a_message_claims():
    fusion = make(s2__max_range=100)
    assert feed(fusion, [20.0, 20.0, (INF, 0.0, 5.0)]).isolated == [False, False, True]
    assert feed(fusion, [20.0, 20.0, (500.0, 0.0, 1e9)], 0.1).isolated == [False, False, True]


@every_setup
def test_a_short_sighted_sensor_is_honest_but_reduces_redundancy(method, bounds):
    fusion = make(bounds, method=method)
    fused = feed(fusion, [20.0, 20.1, (INF, 0.1, 5.0)])
    assert fused.distance == pytest.approx(20.05, abs=0.06)
    assert not fused.detected and not any(fused.isolated)
    gap = diagnose(fusion, fused)["fused gap"]
    assert (gap.level, gap.message) == (Level.WARN, "redundancy is reduced (s2 out of span)")


@every_setup
@pytest.mark.parametrize("other", [40.0, (INF, 0.1, 100.0)])
def test_of_two_explanations_the_nearer_is_published_and_the_bounds_cover_both(
    method, bounds, other
):
    for first_two in permutations([20.0, other]):
        fusion = make(bounds, method=method)
        fused = feed(fusion, [*first_two, (INF, 0.1, 5.0)])
        assert fused.distance == pytest.approx(20.0)
        if bounds is EVEN:
            assert fused.lower < 20 and fused.upper > 40 and not any(fused.isolated)
            assert "the guarantee is reduced" in diagnose(fusion, fused)["fused gap"].message


@every_setup
def test_a_far_target_that_only_one_sensor_can_see_is_published(method, bounds):
    fused = feed(make(bounds, method=method), [(INF, 1.0, 100.0), 150.0, (INF, 0.1, 5.0)])
    assert fused.distance == pytest.approx(150.0)


@every_setup
def test_a_ghost_on_a_clear_road_is_outvoted(method, bounds):
    assert (
        feed(make(bounds, method=method), [(INF, 1.0, 100.0), 8.0, (INF, 1.0, 80.0)]).distance
        == INF
    )


@every_setup
@pytest.mark.parametrize("value", [1e39, -1e39, 1e308, -4.0])
def test_absurd_values_do_not_reach_the_result(method, bounds, value):
    fused = feed(make(bounds, method=method), [20.0, value, 20.0])
    assert fused.distance == pytest.approx(20.0)
    assert fused.isolated == [False, bounds is EVEN, False]
    everyone = feed(make(bounds, method=method), [value] * 3).distance
    assert math.isnan(everyone) or everyone == 0.0


@pytest.mark.parametrize("method", PROTECTED)
@pytest.mark.parametrize(
    ("values", "status"),
    [
        ([20.0, NAN, None], Status.TOO_FEW),
        ([20.0, 30.0, None], Status.NO_AGREEMENT),
        ([20.0, 30.0, 40.0], Status.NO_AGREEMENT),
    ],
)
def test_without_a_quorum_the_gap_is_nan_and_diagnostics_say_why(method, values, status):
    fusion = make(method=method)
    fused = feed(fusion, values)
    assert all(map(math.isnan, (fused.distance, fused.lower, fused.upper)))
    gap = diagnose(fusion, fused)["fused gap"]
    assert gap.level is Level.ERROR and status.value in gap.message


def test_a_sensor_that_never_connects_is_named_as_never_heard():
    fusion = make()
    for step in range(100):
        fused = feed(fusion, [20.0, None, 20.0], step * 0.05)
    assert not fused.detected and not any(fused.isolated)
    assert diagnose(fusion, fused)["s1"][1:3] == (Level.WARN, "never heard")


@pytest.mark.parametrize("rate", [10, 100])
@pytest.mark.parametrize("share", [0.06, 0.16])
@pytest.mark.sweep(1)
def test_a_spiky_sensor_is_outvoted_each_time_but_never_called_attacked(rate, share):
    rng, fusion, states = random.Random(3), make((0.05, 0.05, 0.05)), []
    for step in range(3000):
        spike = rng.uniform(0.3, 2) if rng.random() < share else 0.0
        fused = feed(fusion, [3.0, 3.0, 3.0 + rng.gauss(0, 0.01) + spike], step / rate)
        assert fused.distance == pytest.approx(3.0, abs=0.03)
        assert fused.isolated == [False, False, spike > 0]
        states.append(fused.health[2])
    assert Health.ATTACKED not in states and states.count(Health.SPIKY) > 2000


def test_a_lasting_attack_latches_and_clears_with_hysteresis():
    fusion, states = make(), []
    for step in range(1500):
        lying = 100 <= step < 300 and step % 10  # It pauses now and then.
        states.append(feed(fusion, [20.0, 25.0 if lying else 20.0, 20.0], step / 50).health[1])
    changes = [state for i, state in enumerate(states) if state is not states[i - 1]]
    assert changes == [Health.SPIKY, Health.ATTACKED, Health.SPIKY, Health.OK]
    assert states[175] is states[325] is Health.ATTACKED


def test_the_alarm_lasts_until_a_whole_window_is_clean():
    fusion = make(detection_window=4, alarm_samples=1)
    lies = [0, 9, 0, 0, 0, 9, 0, 0, 0, 0, 0]
    alarms = [feed(fusion, [20.0, 20.0 + x, 20.0], k / 20).detected for k, x in enumerate(lies)]
    assert alarms == [False] + [True] * 8 + [False] * 2


def test_offsets_are_added_before_the_vote():
    fused = feed(make(s0__offset=-2, s1__offset=1.5), [22.0, 18.5, 20.0], 0)
    assert (fused.distance, fused.detected, fused.time_ns) == (20.0, False, at(0))
