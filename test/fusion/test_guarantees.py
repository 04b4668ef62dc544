"""Each promise of docs/methods.md, for N from 3 to 9, against arbitrary and colluding liars."""

import math
import random

import pytest

from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.readings import Reading
from support.fusing import PROTECTED, START, at, feed, make, play

WILD = [math.nan, math.inf, -math.inf, 1e39, -1e39, -3.0, 0.0, 1e5]
COUNTS = range(3, 10)


def lie(rng, shared):
    """A false value, at times with a false span."""
    value = rng.choice([shared, shared, shared + rng.gauss(0, 0.5), rng.choice(WILD)])
    return (
        value,
        *rng.choice([(0.0, 0.0), (0.0, 0.0), (0.0, 0.1), (900.0, 1e9), (math.nan, -1.0)]),
    )


def drive(count, method, rate_error=0.0, steps=500, bounded=True, **settings):
    """Yields the truth, the liars, the largest bound and the result of each sample."""
    rng = random.Random(f"{count} {method}")
    bounds = [rng.uniform(0.05, 0.8) for _ in range(count)]
    fusion = make(bounds if bounded else [None] * count, method=method, **settings)
    for step in range(steps):
        time = step * 0.05
        truth, rate = 150 + 4 * math.sin(time), 4 * math.cos(time)
        if step % 50 == 0:
            liars = rng.sample(range(count), rng.choice([0, *[(count - 1) // 2] * 3]))
            offset = rng.uniform(-2.5, 2.5)
        # Noise at the very edge of its bound, then rounded as a message rounds it.
        values = [as_float32(truth + b * rng.choice([-1, 1, rng.uniform(-1, 1)])) for b in bounds]
        for liar in liars:
            values[liar] = lie(rng, truth + offset)
        measured_rate = rate + rng.choice([-0.1, 0.1]) + rate_error
        yield truth, liars, max(bounds), feed(fusion, values, time, measured_rate)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("method", PROTECTED)
@pytest.mark.sweep(8)
def test_error_and_bounds_hold_and_no_honest_sensor_is_accused(method, count):
    factor, accusations = 3 if method == "subset" else 1, 0
    for truth, liars, bound, fused in drive(count, method):
        assert abs(fused.distance - truth) <= factor * bound + 2e-4
        assert as_float32(fused.lower) <= truth <= as_float32(fused.upper)
        assert {i for i, flag in enumerate(fused.isolated) if flag} <= set(liars)
        assert liars or not fused.violation
        accusations += sum(fused.isolated)
    assert accusations > 50


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize(("method", "factor"), [("subset", 3), ("median", 1)])
def test_error_holds_without_knowing_the_bounds(method, factor, count):
    for truth, _, bound, fused in drive(count, method, bounded=False):
        assert abs(fused.distance - truth) <= factor * bound + 2e-4
        assert math.isnan(fused.lower) and not any(fused.isolated)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.sweep(2)
def test_trusted_tracking_publishes_narrower_bounds_that_hold(count):
    narrow = list(drive(count, "tracking", range_rate__trusted=True))
    wide = list(drive(count, "tracking"))
    assert all(fused.lower <= truth <= fused.upper for truth, _, _, fused in narrow)
    widths = [sum(fused.upper - fused.lower for *_, fused in run) for run in (narrow, wide)]
    assert widths[0] < 0.7 * widths[1]


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("rate_error", [0.15, -0.5, 20.0])
@pytest.mark.sweep(5)
def test_a_false_relative_speed_breaks_no_bound_and_convicts_nobody(count, rate_error):
    ever_lied = set()
    for truth, liars, bound, fused in drive(count, "tracking", rate_error, steps=300):
        ever_lied |= set(liars)
        assert fused.lower <= truth <= fused.upper
        assert abs(fused.distance - truth) <= 2 * bound + 2e-4
        assert {i for i, state in enumerate(fused.health) if state is Health.ATTACKED} <= ever_lied


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("method", PROTECTED)
@pytest.mark.sweep(8)
def test_bounds_hold_with_any_rates_and_latencies_and_false_stamps(method, count):
    rng = random.Random(f"{count} {method}")
    liars = rng.sample(range(count), (count - 1) // 2)

    def gap(time):
        return 50 + 5 * math.sin(2 * time)  # Changes by up to max_range_rate.

    events = []
    for sensor in range(count):
        rate, latency = rng.uniform(10, 60), rng.uniform(0, 0.08)
        for step in range(int(4 * rate)):
            time = step / rate
            reading = Reading(sensor, at(time), gap(time) + rng.choice([-0.3, 0.3]))
            if sensor in liars:
                stamp = rng.choice([0, -5, at(time + rng.uniform(-0.4, 0.4)), at(1e6), at(-1e6)])
                reading = Reading(sensor, stamp, *lie(rng, gap(time) + 1.5))
            events.append((at(time + latency), reading))
    results = [f for now, f in play(make([0.3] * count, method=method), events) if now > at(0.1)]
    assert len(results) > 40
    for fused in results:
        assert fused.lower <= gap((fused.time_ns - START) / 1e9) <= fused.upper
        assert {i for i, flag in enumerate(fused.isolated) if flag} <= set(liars)


@pytest.mark.parametrize("method", PROTECTED)
def test_an_attacker_cannot_become_the_majority_by_having_others_isolated(method):
    fusion = make([0.2] * 5, method=method)
    for step in range(100):
        fused = feed(fusion, [40.0, 40.0, 20.0, 20.0, 20.0], step * 0.05)
    assert fused.health[:2] == [Health.ATTACKED] * 2
    # Two of the three sensors that are still thought healthy now lie, and the first two are honest.
    assert feed(fusion, [20.0, 20.0, 40.0, 40.0, 20.0], 5.0).distance == pytest.approx(20.0)


def test_the_mean_follows_a_liar_and_promises_nothing():
    fused = feed(make(method="mean"), [20.0, 20.0, 50.0])
    assert fused.distance == pytest.approx(30.0)
    assert math.isnan(fused.lower) and math.isnan(fused.upper)


@pytest.mark.parametrize("trusted", [False, True])
def test_a_ghost_beyond_a_short_span_does_not_lead_the_relative_speed_astray(trusted):
    fusion = make([0.3, 2.0, 0.1], method="tracking", range_rate__trusted=trusted)
    feed(fusion, [10.0, 40.0, (math.inf, 0.1, 30.0)], rate=0.0)  # The first sensor has lied before.
    for step, coarse in enumerate([40.0] * 5 + [37.0, 37.0, 38.5, 38.5, 38.5], start=1):
        fused = feed(fusion, [40.0, coarse, (math.inf, 0.1, 30.0)], step / 10, rate=0.0)
        assert fused.lower <= 40 <= fused.upper and not fused.isolated[0]
