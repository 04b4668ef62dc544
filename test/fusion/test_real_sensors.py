"""Unequal, late sensors, and a gap that closes fast."""

import math
import random

import numpy as np
import pytest

from secure_fusion_ros.fusion.readings import Reading
from support.driving import drive, each
from support.fusing import PROTECTED, START, at, feed, make, play, stream

ROAD = [(0.15, 10, 0.1), (0.6, 14, 0.08), (2.0, 20, 0.06)]


def truth_at(gap, fused):
    return gap((fused.time_ns - START) / 1e9)


@pytest.mark.parametrize("count", [3, 5, 7])
@pytest.mark.parametrize("method", PROTECTED)
def test_the_guarantees_hold_with_fractions_scales_and_hidden_latencies(method, count):
    rng = random.Random(f"{method} {count}")
    liars, settings, events = rng.sample(range(count), (count - 1) // 2), {}, []

    def gap(time):
        return 60 + 45 * math.sin(time / 2)

    for sensor in range(count):
        fraction, scale, latency = rng.uniform(0, 0.15), rng.uniform(0.8, 1.2), rng.uniform(0, 0.3)
        told = {"noise_fraction": fraction, "scale": scale, "latency": latency, "offset": 1.0}
        settings |= {f"s{sensor}__{name}": value for name, value in told.items()}
        rate = rng.uniform(10, 30)
        for time in (step / rate for step in range(int(8 * rate))):
            then = gap(time - latency)
            value = then + rng.choice([-1, 1]) * (0.2 + fraction * then)
            if sensor in liars:
                value = then * rng.choice([0.5, 0.8, 1.2, 1.4, 50])
            events.append((at(time), Reading(sensor, at(time), (value - 1.0) / scale)))
    results = [
        f
        for now, f in play(make([0.2] * count, method=method, **settings), events)
        if now > at(0.1)
    ]
    assert len(results) > 100
    for fused in results:
        assert fused.lower <= truth_at(gap, fused) <= fused.upper
        assert {i for i, flag in enumerate(fused.isolated) if flag} <= set(liars)


@pytest.mark.parametrize("method", ["median", "interval", "tracking"])
def test_the_error_bound_goes_by_the_gap_and_no_reading_widens_it(method):
    rng, fusion = (
        random.Random(1),
        make([0.1] * 3, method=method, s1__noise_fraction=0.1, s2__noise_fraction=0.2),
    )
    for step in range(2000):
        gap = 40 + 10 * math.sin(step / 100)
        values = [gap + rng.choice([-1, 1]) * (0.1 + f * gap) for f in (0, 0.1, 0.2)]
        values[step // 100 % 3] = gap * rng.choice([1 + step % 100 / 150, 1000])
        assert abs(feed(fusion, values, step / 20).distance - gap) <= (0.1 + 0.2 * gap) / 0.8 + 1e-3


@pytest.mark.parametrize("speed", [15, 25, 40])
@pytest.mark.parametrize("odometry", [False, True])
@pytest.mark.parametrize("method", PROTECTED)
def test_the_bounds_hold_by_default_while_closing_fast(method, odometry, speed):
    def gap(time):
        return 200 - speed * time

    fusion = make([0.05] * 3, method=method, odometry__timeout=60)
    if odometry:
        fusion.add_own_speed(speed, at(0))
    events = [
        e for i, (_, rate, late) in enumerate(ROAD) for e in stream(i, rate, gap, 4.5, 0, late)
    ]
    results = [fused for now, fused in play(fusion, events) if now > at(0.1)]
    assert all(f.lower <= truth_at(gap, f) <= f.upper and not any(f.isolated) for f in results)
    if method == "tracking":
        assert fusion.range_rate == pytest.approx(-speed, abs=0.1)


def test_in_steady_following_the_bounds_are_as_narrow_as_with_a_limit_of_10_m_s():
    def widths(**settings):
        events = [
            e
            for i, (_, rate, late) in enumerate(ROAD)
            for e in stream(i, rate, lambda t: 30, 6, 0, late)
        ]
        results = play(make([bound for bound, *_ in ROAD], **settings), events)
        return [fused.upper - fused.lower for now, fused in results if now > at(2)]

    assert widths() == pytest.approx(widths(max_range_rate=10))


def test_a_limit_that_the_user_has_set_keeps_its_meaning():
    fusion = make([0.1] * 3, max_range_rate=2)
    feed(fusion, [20.0, 20.0, None])
    fused = feed(fusion, [None, None, 20.0], 0.2)
    assert (fused.lower, fused.upper) == pytest.approx((19.5, 20.5), abs=1e-4)


def test_a_stopped_car_with_sensors_out_of_step():
    timing = [("lidar", 10, 0.1), ("radar", 20, 0.02), ("camera", 25, 0.08)]
    changes = [
        f"sensors.{n}.{k}={v}"
        for n, *both in timing
        for k, v in zip(["rate", "latency"], both, strict=True)
    ]
    summary, _ = drive("stopped_car", "attack=none", *changes)
    assert each(summary, "samples_outside_bounds") == each(summary, "isolated_wrongly") == [0]


@pytest.mark.parametrize("fault", [5.0, math.inf])
def test_spikes_and_misses_raise_no_alarm_and_a_lasting_fault_does(fault):
    rng, fusion = random.Random(2), make([0.05] * 3)
    clean = [
        feed(fusion, [3.0, 3.0, fault if rng.random() < 0.16 else 3.0], k / 10) for k in range(5000)
    ]
    assert sum(fused.detected for fused in clean) <= 50 < sum(fused.violation for fused in clean)
    lasting = [feed(fusion, [3.0, 3.0, fault], 500 + k / 10) for k in range(20)]
    assert lasting[4 if fault == 5.0 else 15].detected


def test_a_slow_sensors_spike_counts_once_however_many_rounds_hold_it():
    spike = stream(0, 5, lambda time: 25.0 if time == 1.0 else 20.0, 3)
    events = spike + stream(1, 100, lambda t: 20.0, 3) + stream(2, 100, lambda t: 20.0, 3)
    results = [fused for _, fused in play(make(), events)]
    assert sum(f.violation for f in results) > 5 and not any(f.detected for f in results)


@pytest.mark.parametrize(
    ("scenario", "change", "factor"),
    [
        ("highway", "attack=none", 1.5),
        ("highway", "attack=ramp:start=2", 1.5),
        ("highway", "bound_factor=2", 1.5),
        ("road", "attack=none", 1.5),
        ("highway", "sensors.*.spike_probability=0.05", 3),
        ("highway", "cut_in={time: 8, gap: 8}", 0.5),
        ("highway", "range_rate_error=1", 0.5),
    ],
)
@pytest.mark.sweep(1)
def test_tracking_beside_the_kalman_filter(scenario, change, factor):
    ours, peer = (
        math.hypot(
            *each(
                drive(scenario, "vehicles=2", "duration=15", "seed=11", change, method)[0],
                "rms_fusion_error",
            )
        )
        for method in ("method=tracking", "method=kalman")
    )
    assert ours <= factor * peer


def test_simulated_sensors_with_every_error_keep_the_bounds():
    errors = "noise_fraction=0.03 correlation_time=1 scale=1.05 stamp_delay=0.05".split()  # noqa: SIM905
    summary, (_, car) = drive(
        "road", "vehicles=1", "duration=20", *(f"sensors.*.{e}" for e in errors)
    )
    assert each(summary, "samples_outside_bounds") == each(summary, "isolated_wrongly") == [0]
    _, (_, car) = drive(
        "highway",
        "vehicles=1",
        "attack=none",
        "sensors.lidar.miss_probability=0.1",
        "sensors.radar.correlation_time=1",
    )
    error = car["reading_radar"] - car["gap"]
    assert np.isinf(car["reading_lidar"]).mean() == pytest.approx(0.1, abs=0.02)
    assert np.corrcoef(error[50:], error[:-50])[0, 1] == pytest.approx(math.exp(-1), abs=0.2)
