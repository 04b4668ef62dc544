"""An honest world whose values settle on exactly zero, grow tiny, or stay constant."""

import math
import random
from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import Pipeline
from support.objects import thing

SPAN = 120.0
ANGLES = np.linspace(-0.5, 0.5, 401)
FIELDS = [SimpleNamespace(name=name, offset=4 * i, datatype=7) for i, name in enumerate("xyz")]
SETTINGS = {
    "range": {},
    "field": {"field": "data"},
    "range_and_rate": {"rate_bound": 0.3},
    "objects": {"rate_bound": 0.3},
    "laser_scan": {},
    "point_cloud": {},
}


class Signal:
    """From time to time it takes up a new value or a new way of fading."""

    def __init__(self, rng, size, hold):
        self._rng, self._size, self._hold = rng, size, hold
        self._until = self._value = 0.0

    def at(self, time, dt):
        rng = self._rng
        if time >= self._until:
            self._until = time + self._hold * rng.choice([0.02, 0.1, 1.0])
            tiny = rng.choice([-1, 1]) * 10 ** -rng.uniform(10, 324)
            self._value = rng.choice([0.0, -0.0, tiny, rng.uniform(-1, 1) * self._size])
            if not self._value and rng.random() < 0.5:
                self._value = self._size
            self._kept = rng.choice([1.0, 0.0, math.exp(-dt / rng.uniform(0.02, 0.3))])
            return self._value
        self._value *= self._kept
        return self._value


def message(kind, gap, rate, aside):
    """What a sensor of this type sends of a car that is 1.8 m wide."""
    if kind == "range":
        return thing(range=gap, min_range=0.0, max_range=SPAN)
    if kind == "field":
        return thing(data=gap)
    if kind == "range_and_rate":
        return thing(vector__x=gap, vector__y=rate)
    if kind == "objects":
        velocity = {"velocity__x": rate, "velocity__y": 0.0}
        car = thing(position__x=gap, position__y=aside, size__x=0.0, size__y=1.8, **velocity)
        return thing(tracks=[car])
    if kind == "laser_scan":
        ranges = np.where(abs(gap * np.tan(ANGLES) - aside) < 0.9, gap / np.cos(ANGLES), np.inf)
        beams = {"angle_min": ANGLES[0], "angle_increment": ANGLES[1] - ANGLES[0]}
        return thing(ranges=ranges, range_min=0.1, range_max=SPAN, **beams)
    points = [(gap, aside + y, z) for y in (-0.3, 0.0, 0.3) for z in (0.5, 1.0)]
    data = np.array(points, np.float32).tobytes()
    layout = {"height": 1, "width": 6, "point_step": 12, "row_step": 72, "is_bigendian": False}
    return thing(fields=FIELDS, data=data, **layout)


def drive(kinds, seed, seconds, hold, rate=10):
    """Yields each step with the true gap. A value lasts for up to `hold` seconds."""
    rng, dt = random.Random(seed), 1 / rate
    bound = rng.choice([0.3, 0.3, 1e-3])
    sensors = {
        f"s{index}": {"type": kind, "noise_bound": bound, "max_range": SPAN, **SETTINGS[kind]}
        for index, kind in enumerate(kinds)
    }
    car = Pipeline.load(
        {
            "sensors": list(sensors),
            **sensors,
            "method": rng.choice(["tracking", "tracking", "subset", "interval", "median"]),
            "safety": rng.choice(["proven", "reactive"]),
            "odometry.topic": "odom",
            "range_rate.topic": rng.choice(["", "rate"]),
            "limits.lateral_acceleration": rng.choice([None, 2.0]),
            "rate": rate,
            "headway": 1.0,
        }
    )
    has_imu, has_v2v = rng.random() < 0.5, rng.random() < 0.5
    pace, turn, drift, error = (Signal(rng, size, hold) for size in (20.0, 0.01, 0.2, bound / 2))
    gap, speed, lead_speed, acceleration = 30.0, 10.0, 10.0, 0.0
    for tick in range(1, round(seconds * rate)):
        now, time = tick * 10**9 // rate, tick * dt
        wanted = abs(pace.at(time, dt))
        next_speed = min(max(wanted, lead_speed - 2 * dt), lead_speed + dt)
        lead_acceleration, lead_speed = (next_speed - lead_speed) / dt, next_speed
        yaw_rate = turn.at(time, dt) * min(speed / 10, 1.0)
        aside = yaw_rate / max(speed, 1.0) * gap**2 / 2 + drift.at(time, dt)
        reading, closing = gap + error.at(time, dt), lead_speed - speed
        car.add_odometry(speed, yaw_rate, now, now)
        car.add_range_rate(closing, now, now)
        if has_imu:
            car.add_acceleration(acceleration if speed else 0.0, now, now)
        if has_v2v:
            car.add_v2v(lead_acceleration, lead_acceleration, lead_speed, now, now)
        for name, kind in zip(sensors, kinds, strict=True):
            car.add_message(name, message(kind, reading, closing, aside), now)
        step = car.step(now)
        yield step, gap
        acceleration += (step.command.acceleration - acceleration) * (1 - math.exp(-dt / 0.1))
        before, speed = speed, max(speed + acceleration * dt, 0.0)
        gap += (lead_speed - lead_acceleration * dt / 2 - (before + speed) / 2) * dt
