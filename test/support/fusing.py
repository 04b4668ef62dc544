"""Driving the fusion core by hand."""

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading

START = 1_700_000_000 * 10**9
PROTECTED = ["subset", "median", "interval", "tracking"]


def at(seconds):
    return START + round(seconds * 1e9)


def config(bounds=(0.2, 0.4, 0.6), **values):
    """Sensors s0, s1, ...; `s1__offset=1` sets `s1.offset`."""
    names = [f"s{i}" for i in range(len(bounds))]
    given = {f"{n}.noise_bound": b for n, b in zip(names, bounds, strict=True) if b is not None}
    given |= {name.replace("__", "."): value for name, value in values.items()}
    return FusionConfig.load({"sensors": names, **given})


def make(bounds=(0.2, 0.4, 0.6), **values):
    return SecureFusion(config(bounds, **values))


def feed(fusion, values, time=0.0, rate=None):
    """One round. A value is a distance, (distance, min_range, max_range), or None for silence."""
    now = at(time)
    if rate is not None:
        fusion.add_range_rate(rate, now, now)
    for sensor, value in enumerate(values):
        if value is not None:
            fusion.add(Reading(sensor, now, *(value if isinstance(value, tuple) else [value])), now)
    return fusion.fuse(now)


def play(fusion, events):
    """Deliver (arrival time, Reading) as the node would, with its timer. Gives (time, Fused)."""
    results = []
    events = sorted(events, key=lambda event: event[0])
    for index, (now, reading) in enumerate(events):
        while index and fusion.deadline < now:
            due = fusion.deadline
            results.append((due, fusion.poll(due)))
        fusion.add(reading, now)
        if fused := fusion.poll(now):
            results.append((now, fused))
    return results


def stream(sensor, rate, gap, duration, start=0.0, latency=0.0):
    """Events of an honest, noiseless sensor. `gap` is a function of time."""
    times = [start + k / rate for k in range(int((duration - start) * rate))]
    return [(at(t + latency), Reading(sensor, at(t), gap(t))) for t in times]
