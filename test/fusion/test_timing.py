"""Rates, stamps and clocks."""

import math
import random

import pytest

from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Status
from support.fusing import PROTECTED, START, at, feed, make, play, stream


def steady(time):
    return 20.0


def honest(rates=(20, 20, 20), gap=steady, duration=2.0):
    return [event for i, rate in enumerate(rates) for event in stream(i, rate, gap, duration)]


def test_sensors_in_step_give_one_result_a_round_with_their_stamp_and_no_wait():
    results = play(make(), honest())
    assert [(now, fused.time_ns) for now, fused in results] == [
        (at(k / 20),) * 2 for k in range(40)
    ]


def test_rounds_realign_after_a_sensor_joins_late():
    events = honest((100, 100)) + stream(2, 100, steady, 2.0, start=0.5)
    last = [fused for now, fused in play(make(), events) if now >= at(1.0)]
    assert len(last) == 100
    assert all(fused.upper - fused.lower == pytest.approx(0.8, abs=1e-4) for fused in last)


@pytest.mark.parametrize("method", PROTECTED)
@pytest.mark.parametrize("rules", ["interval", "paper"])
def test_different_rates_while_closing_fast_raise_no_alarm(method, rules):
    events = honest((10, 20, 33), lambda time: 60 - 8 * time, duration=6)
    results = play(make((0.05, 0.05, 0.05), method=method, rules=rules), events)
    assert len(results) > 150
    for _, fused in results:
        assert not fused.detected and not any(fused.isolated)
        assert fused.lower <= 60 - 8 * (fused.time_ns - START) / 1e9 <= fused.upper


@pytest.mark.parametrize("stamp", [0, -5 * 10**9, 12345, at(86400), at(-86400 * 365 * 30)])
def test_an_unusable_stamp_gives_way_to_the_arrival_time(stamp):
    events = [(now, r._replace(stamp_ns=stamp) if r.sensor else r) for now, r in honest()]
    fusion = make()
    results = play(fusion, events)
    assert [(f.time_ns, f.distance, f.status) for _, f in results] == [
        (at(k / 20), 20.0, Status.OK) for k in range(40)
    ]
    assert [channel.stamps.foreign for channel in fusion.channels] == [False, True, True]


def test_a_second_pass_of_the_same_data_gives_the_results_of_the_first():
    rng = random.Random(1)
    events = honest((10, 20, 33), lambda time: 20 + rng.gauss(0, 0.5))
    fusion = make(method="tracking", rules="paper")
    assert repr(play(fusion, events)) == repr(play(fusion, events))


def test_late_messages_are_stale_and_never_attacked_however_late():
    def gap(time):
        return 200 - 5 * time

    falling_behind = [(at(2 * (now - START) / 1e9), r) for now, r in stream(2, 20, gap, 15)]
    results = [fused for _, fused in play(make(), honest((20, 20), gap, 30) + falling_behind)]
    assert not any(fused.detected or any(fused.isolated) for fused in results)
    assert {fused.health[2] for fused in results[20:]} == {Health.STALE}


def test_total_silence_gives_nan_again_and_again():
    fusion = make()
    assert fusion.poll(at(0)) is None
    assert fusion.poll(at(0.3)).health == [Health.NEVER_HEARD] * 3
    feed(fusion, [20.0] * 3, 0.35)
    polls = [(k / 100, fusion.poll(at(k / 100))) for k in range(36, 100)]
    results = [(time, fused) for time, fused in polls if fused]
    assert [time for time, _ in results] == [0.61, 0.71, 0.81, 0.91]
    assert all(math.isnan(f.distance) and f.health == [Health.STALE] * 3 for _, f in results)


def test_a_flood_is_one_vote_and_cannot_drive_the_output_rate():
    results = play(make(), honest((20, 20)) + stream(2, 2000, lambda time: 5.0, 2.0))
    assert 40 <= len(results) <= 2.0 / 0.02 + 40
    assert {fused.distance for _, fused in results} == {20.0}


def test_a_flood_cannot_flush_the_alarm():
    flood = stream(2, 2000, lambda time: 50.0 if 0.1 <= time < 0.2 else 20.0, 2.0)
    alarmed = [
        now
        for now, fused in play(make(alarm_samples=1), honest((10, 10)) + flood)
        if fused.detected
    ]
    assert max(alarmed) >= at(0.2 + 9 / 10 - 0.1)  # Ten samples of the honest sensors.


def test_a_slow_sensor_delays_the_output_by_at_most_max_wait():
    results = play(make(), honest((20, 20, 4.5)))
    stamps = {fused.time_ns: now for now, fused in reversed(results)}
    for time in (at(k / 20) for k in range(39)):
        assert min(now for stamp, now in stamps.items() if stamp >= time) <= time + 20_000_000


@pytest.mark.parametrize("shift", [0.15, 5.0, -0.2, -5.0])
def test_one_sensors_stamps_move_neither_the_time_nor_the_state_of_the_others(shift):
    events = [
        (now, Reading(2, at(k / 20 + shift * (k % 2)), 20.0))
        for k, (now, _) in enumerate(honest([20]))
    ]
    results = play(make(), honest((20, 20)) + events)
    assert len(results) >= 39
    for now, fused in results:
        assert now - 20_000_000 <= fused.time_ns <= now
        assert fused.distance == 20.0 and fused.health[:2] == [Health.OK] * 2


def test_tracking_bridges_a_short_drop_out_and_no_more():
    fusion = make(method="tracking")
    for step in range(60):
        time, truth = step / 20, 40 - step / 10
        fused = feed(fusion, [truth if step < 40 else math.nan] * 3, time, rate=-2.0)
        if step < 50:
            assert fused.distance == pytest.approx(truth, abs=0.01)
            assert fused.lower <= truth <= fused.upper
            assert (fused.status is Status.BRIDGED) == (step >= 40)
        else:
            assert math.isnan(fused.distance)


@pytest.mark.parametrize("rate", [0.0, None])
@pytest.mark.parametrize("liar", [15.0, 6.0])
def test_tracking_takes_a_new_target_as_soon_as_a_quorum_agrees(rate, liar):
    fusion = make(method="tracking")
    for step in range(20):
        feed(fusion, [15.0] * 3, step / 20, rate)
    fused = feed(fusion, [6.0, 6.0, liar], 1.0, rate)
    assert fused.distance == pytest.approx(6.0)
    assert fused.isolated == [False, False, liar != 6.0]
