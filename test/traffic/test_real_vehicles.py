"""Sensors and vehicles with faults that real ones have, in a loop of this file's own."""

import random
from collections import deque

import pytest

from secure_fusion_ros import Detection, Pipeline
from support.fusing import at

STEP = 0.05
BOUNDS = {"lidar": 0.15, "radar": 0.6, "camera": 2.0}
CAR = {
    "sensors": list(BOUNDS),
    **{name: {"type": "objects", "noise_bound": bound} for name, bound in BOUNDS.items()},
    "radar.rate_bound": 0.2,
    "method": "tracking",
    "odometry.topic": "odom",
    "safety": "proven",
    "set_speed": 25,
    "tau": 0.2,
    "actuator_delay": 0.2,
}


def drive(lead_acceleration, seen=None, response=None, wheels=None, seconds=14):
    """45 m behind a lead at 22 m/s. Gives the gaps, and the steps."""
    rng, car = random.Random(0), Pipeline.load(CAR)
    gap, speed, lead, acceleration, sent = 45.0, 22.0, 22.0, 0.0, deque([0.0] * 4)
    gaps, steps = [], []
    for tick in range(round(seconds / STEP)):
        time, now = tick * STEP, at(tick * STEP)
        car.add_odometry(speed * (wheels(time, acceleration) if wheels else 1), 0.0, now, now)
        for name, bound in BOUNDS.items():
            rate = lead - speed + rng.uniform(-0.2, 0.2) if name == "radar" else None
            true = Detection(gap + rng.uniform(-bound, bound), rng.uniform(-0.1, 0.1), 0.0, rate)
            car.add_objects(name, seen(name, true, time, rng) if seen else [true], now, now)
        step = car.step(now)
        sent.append(step.command.acceleration)
        wanted, lag = response(sent.popleft()) if response else (sent.popleft(), 0.2)
        acceleration += (wanted - acceleration) * STEP / lag
        speed = max(speed + acceleration * STEP, 0.0)
        lead = max(lead + lead_acceleration(time) * STEP, 0.0)
        gap += (lead - speed) * STEP
        gaps.append(gap)
        steps.append(step)
    return gaps, steps


def spray(name, true, time, rng):
    drops = [Detection(rng.uniform(2, true.x), rng.uniform(-1, 1)) for _ in range(3)]
    return [true, *drops] if name == "lidar" and time > 3 and rng.random() < 0.4 else [true]


def hopping(name, true, time, rng):
    """Between a trailer's tail and its axle."""
    is_axle = name == "radar" and time > 3 and time % 1 < 0.5
    return [true._replace(x=true.x + 2.5 * is_axle)]


@pytest.mark.parametrize("seen", [spray, hopping])
def test_one_sensors_quirk_disturbs_nothing(seen):
    gaps, steps = drive(lambda time: 0, seen, seconds=10)
    assert min(step.command.acceleration for step in steps) > -1
    assert [step.fused.distance for step in steps[20:]] == pytest.approx(gaps[19:-1], abs=2)
    assert not any(step.fused.detected for step in steps[20:])


FAULTS = {
    "a brake with a dead zone": {"response": lambda u: (max(u, min(u + 1, 0)), 0.2)},
    "a throttle that lags": {"response": lambda u: (u, 0.6 if u > 0 else 0.2)},
    "wheels under ABS": {"wheels": lambda t, a: 1 - 0.2 * (a < -5 and t % 0.2 < 0.1)},
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
@pytest.mark.parametrize("braking", [8, 2])
@pytest.mark.sweep(3)
def test_we_stop_behind_a_lead_that_stops(fault, braking):
    gaps, steps = drive(lambda time: -braking * (time > 4), seconds=22, **fault)
    assert min(gaps) > 1 and gaps[-1] == pytest.approx(gaps[-10], abs=0.1) and gaps[-1] < 8
    assert min(step.command.acceleration for step in steps[:80]) > -1
    assert braking > 2 or min(step.command.acceleration for step in steps) >= -3.5
