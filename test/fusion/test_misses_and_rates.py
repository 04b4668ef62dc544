"""What honest sensors do besides being off: miss frames, see a new car late, and report rates."""

import copy
import math
import pickle
import random

import pytest

from secure_fusion_ros import FusionConfig, Health, InputError, Reading
from support.fusing import PROTECTED, START, at, feed, make, play, stream

INF = math.inf
MISSES = {
    f"s{i}__{name}": v for i in range(3) for name, v in [("miss_time", 0.3), ("max_range", 100)]
}
RATES = {f"s{i}__rate_bound": 0.2 for i in range(3)}


def with_rates(fusion, pairs, time=0.0):
    for sensor, (distance, rate) in enumerate(pairs):
        fusion.add(Reading(sensor, at(time), distance, rate=rate), at(time))
    return fusion.fuse(at(time))


@pytest.mark.parametrize("method", PROTECTED)
def test_a_miss_is_no_lie_and_uses_up_none_of_q(method):
    fusion = make(method=method, **MISSES)
    for step in range(40):
        honest = INF if step % 5 > 1 else 20.0
        fused = feed(fusion, [honest, honest, INF if step > 10 else 35.0], step / 10)
        assert fused.lower <= 20 <= fused.upper < 25 and fused.isolated[:2] == [False, False]
        assert fused.readings[0] == honest


def test_a_miss_that_outlasts_the_miss_time_is_a_lie():
    fusion = make(**MISSES)
    results = [feed(fusion, [20.0, 20.0, INF if k >= 10 else 20.0], k / 10) for k in range(40)]
    assert [fused.isolated[2] for fused in results] == [False] * 13 + [True] * 27
    assert results[-1].health[2] is Health.ATTACKED and results[-1].detected


def test_a_flood_of_no_target_is_a_lie_as_soon_as_a_trickle():
    fusion, named = make(**MISSES), []
    for step in range(10):
        for tick in range(400):
            time = at(step / 10 + tick / 4000)
            fusion.add(Reading(2, time, INF if step else 20.0), time)
        fused = feed(fusion, [20.0, 20.0, INF if step else 20.0], (step + 1) / 10)
        named.append(fused.isolated[2])
    assert named == [False] * 3 + [True] * 7


def test_the_road_is_clear_only_as_far_as_a_missed_car_can_have_come():
    fusion = make(**MISSES)
    for step in range(30):  # A car comes into the span at 30 m/s, and all three miss it at first.
        gap = 130.5 - 3 * step
        fused = feed(fusion, [INF if gap > 91 else gap] * 3, step / 10)
        assert fused.lower <= gap <= fused.upper and (step < 3 or fused.lower > gap - 40)


def test_only_lists_may_miss_by_default():
    config = FusionConfig.load(
        {"sensors": ["a", "b", "c"], "b.type": "objects", "c": {"type": "objects", "miss_time": 0}}
    )
    assert [sensor.longest_miss for sensor in config.sensor_configs] == [0, 0.3, 0]


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sweep(20)
def test_no_change_of_car_gets_an_honest_sensor_accused_and_a_lasting_liar_still_is(seed):
    rng = random.Random(seed)
    count, change = rng.choice([3, 3, 4, 5]), rng.uniform(1, 1.2)
    old, new = rng.sample([6.0, 12.0, 14.0, 30.0, INF], 2)
    liars, told = (
        rng.sample(range(count), rng.choice([0, (count - 1) // 2])),
        rng.choice([old, new, 50]),
    )
    events, settings = [], {"method": rng.choice(PROTECTED)}
    for sensor in range(count):
        miss_time, last_seen = rng.choice([0, 0.3]), 0.0
        settings |= {f"s{sensor}__miss_time": miss_time, f"s{sensor}__max_range": 100}
        timing = rng.uniform(10, 50), lambda t: old if t < change else new, 3, rng.uniform(0, 0.1)
        for now, reading in stream(sensor, *timing, latency=rng.uniform(0, 0.14)):
            time = (reading.stamp_ns - START) / 1e9
            distance = reading.distance + rng.uniform(-0.2, 0.2)
            if rng.random() < 0.3 and time > 0.3 and time - last_seen < miss_time:
                distance = INF
            last_seen = time if distance < INF else last_seen
            events.append((now, reading._replace(distance=told if sensor in liars else distance)))
    results = [
        f for now, f in play(make([0.2] * count, **settings), events) if at(0.7) < now < at(2.8)
    ]
    for fused in results:
        assert {i for i, flag in enumerate(fused.isolated) if flag} <= set(liars)
        assert liars or not (fused.violation or fused.detected)
    if told != new and told < INF:
        assert all(results[-1].isolated[liar] for liar in liars)


@pytest.mark.parametrize("method", PROTECTED)
@pytest.mark.parametrize("lie", [3.0, -3.0, 1e39, -INF])
def test_a_false_rate_is_outvoted_like_a_false_gap(method, lie):
    fusion = make(method=method, **RATES)
    fused = with_rates(fusion, [(20.0, -1.1), (20.0, -0.9), (20.0, lie)])
    (piece,) = fusion.round.pieces
    assert (piece.least_rate, piece.most_rate) == pytest.approx((-1.1, -0.9), abs=1e-4)
    assert fused.isolated == [False, False, True] and fused.violation


@pytest.mark.parametrize("missing", [None, math.nan])
def test_a_sensor_without_a_rate_vouches_for_any_and_is_not_accused(missing):
    fusion = make(**RATES)
    fused = with_rates(fusion, [(20.0, -1.1), (20.0, -0.9), (20.0, missing)])
    assert fusion.round.pieces[0][2:] == pytest.approx((-1.3, -0.7), abs=1e-4)
    assert fusion.range_rate == pytest.approx(-1) and not any(fused.isolated)
    assert fusion.round.sight.rate_width == 0.4
    with_rates(fusion, [(20.0, -1.1), (20.0, missing), (20.0, missing)], 0.1)
    assert fusion.round.pieces[0][2:] == (-INF, INF) and fusion.round.sight.rate_width == INF


def test_rates_count_only_with_a_bound():
    fusion = make()
    assert not any(with_rates(fusion, [(20.0, 0.0), (20.0, 0.0), (20.0, 9.0)]).isolated)
    assert fusion.round.pieces[0][2:] == (-INF, INF)
    with pytest.raises(InputError, match=r"s0\.rate_field: .*rate_bound"):
        make(s0__rate_field="speed")


def test_an_old_reading_is_carried_forward_by_its_own_rate():
    fusion = make([0.1] * 3, **RATES)
    with_rates(fusion, [(50.0, -30.0)] * 3)
    fused = with_rates(fusion, [(47.0, -30.0)], 0.1)
    assert (fused.lower, fused.upper) == pytest.approx((46.82, 47.18), abs=1e-3)


def test_a_reading_with_a_rate_is_still_a_tuple_of_five():
    reading = Reading(1, 2, 3.0, rate=-1.5)
    assert tuple(reading) == (1, 2, 3.0, 0.0, 0.0) and Reading._make(reading).rate is None
    for twin in (copy.deepcopy(reading), pickle.loads(pickle.dumps(reading)), reading._replace()):
        assert twin == reading and twin.rate == -1.5
