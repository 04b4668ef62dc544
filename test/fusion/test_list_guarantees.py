"""The promises for each object, against liars that go for the matching."""

import math
import random

import pytest

from secure_fusion_ros import Detection, FusionConfig, SecureFusion
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from support.fusing import at

SPEED, STEP, SIDEWAYS, RATE_BOUND = 15.0, 0.025, 0.3, 0.3
BOUNDS = [0.15, 0.6, 2.0]


def cars_of(rng):
    """Each gives its place and rate at a time. The first two are in our lane."""

    def car(gap, aside):
        swing, pace, width = rng.uniform(0, 4), rng.uniform(0.3, 1.0), rng.choice([1.8, 2.5])
        return lambda t: Detection(
            gap + swing * math.sin(pace * t), aside, width, swing * pace * math.cos(pace * t)
        )

    lead = rng.uniform(15, 50)
    beside = [car(lead + rng.uniform(-8, 8), side) for side in (-3.5, 3.5)]
    return [car(lead, rng.uniform(-0.5, 0.5)), car(lead + rng.uniform(16, 30), 0.0), *beside]


def moved(car, x=0.0, y=0.0, rate=0.0):
    return car._replace(x=car.x + x, y=car.y + y, rate=car.rate + rate)


def flood(cars, size, time, rng):
    near = [moved(rng.choice(cars), rng.gauss(0, 3), rng.gauss(0, 1)) for _ in range(40)]
    return [*near, *(Detection(rng.uniform(0, 90), rng.gauss(0, 2), 2, -9) for _ in range(30))]


def split(cars, size, time, rng):
    return [moved(car, side * size * time, side * time / 4) for car in cars for side in (-1, 1)]


def merge(cars, size, time, rng):
    """All come together on one of them."""
    share, goal = min(time / 2, 1), cars[1 + round(size * 100) % 3]
    return [moved(car, share * (goal.x - car.x), share * (goal.y - car.y)) for car in cars]


def drag(cars, size, time, rng):
    return [moved(car, 3 * size * time, rate=3 * size) for car in cars]


def drag_aside(cars, size, time, rng):
    """The lead leaves our lane, and a neighbour comes in."""
    return [moved(car, y=math.copysign(time, size)) for car in cars]


def shift(cars, size, time, rng):
    return [moved(car, 3 * size)._replace(width=0.01) for car in cars]


def hide(cars, size, time, rng):
    return cars[1:] if size > 0 else []


def ghost(cars, size, time, rng):
    return [*cars, Detection(max(cars[0].x - 3 - 4 * time * abs(size), 1), 0, 2.6, -4 * abs(size))]


def turn_round(cars, size, time, rng):
    return [moved(car, rate=-2 * SPEED) for car in cars]


LIES = [flood, split, merge, drag, drag_aside, shift, hide, ghost, turn_round]


def drive(count, lie, seed):
    """Yields the cars, the liars, the result and the round. The liars collude, from 1.5 s on."""
    rng = random.Random(f"{count} {lie.__name__} {seed}")
    sensors = {
        f"s{index}": {
            "type": "objects",
            "noise_bound": rng.choice(BOUNDS),
            "rate_bound": rng.choice([None, RATE_BOUND]),
            "miss_time": 0.3,
        }
        for index in range(count)
    }
    method = rng.choice(["median", "interval", "tracking"])
    values = {"sensors": list(sensors), "method": method, "odometry.topic": "odom", **sensors}
    fusion, cars = SecureFusion(FusionConfig.load(values)), cars_of(rng)
    liars, size = rng.sample(range(count), (count - 1) // 2), rng.uniform(-1.5, 1.5)
    periods, seen_at = [rng.choice([2, 3, 4]) for _ in sensors], {}

    def error(bound):
        return bound * rng.choice([-1, 1, rng.uniform(-1, 1)])

    def honest(index, bound, time):
        for number, car in enumerate(cars):
            may_miss = time - seen_at.get((index, number), -1) < 0.2
            if not (may_miss and rng.random() < 0.2):
                seen_at[index, number] = time
                yield moved(car(time), error(bound), error(SIDEWAYS), error(RATE_BOUND))

    for tick in range(200):
        time = tick * STEP
        fusion.add_own_speed(SPEED, at(time), 0.0)
        for index, sensor in enumerate(sensors.values()):
            if tick % periods[index] == 0:
                listed = list(honest(index, sensor["noise_bound"], time))
                if index in liars and time > 1.5:
                    listed = lie([car(time) for car in cars], size, time - 1.5, rng)
                fusion.add(ObjectList(index, at(time), listed), at(time))
        if (fused := fusion.poll(at(time))) and time > 1:
            then = (fused.time_ns - at(0)) / 1e9
            yield [car(then) for car in cars], liars, fused, fusion.round


def broken_promises(cars, liars, fused, whole):
    lead, in_way = cars[0], [target for target in whole.objects if target.in_way]

    def holds(bounds, car, room=0.0):
        return bounds.low - room <= car.x <= bounds.high + room

    if not any(holds(piece, lead) for piece in whole.pieces):
        yield "the gap is in no piece"
    if not all(any(holds(target, car) for target in in_way) for car in cars[:2]):
        yield "a car is hidden"
    # Two cars side by side can be matched as one, which is then somewhere in an honest interval.
    if not all(
        any(holds(t, car, 2 * BOUNDS[-1]) for car in cars) for t in in_way if t.is_confirmed
    ):
        yield "a false object is confirmed"
    if not (whole.lead and whole.lead.low <= lead.x):
        yield "the lead is too far"
    if any(flag and index not in liars for index, flag in enumerate(fused.isolated)):
        yield "an honest sensor is accused"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [3, 5])
@pytest.mark.parametrize("lie", LIES)
@pytest.mark.sweep(9)
def test_no_real_object_is_hidden_no_false_one_confirmed_and_nobody_honest_accused(
    lie, count, seed
):
    rounds = list(drive(count, lie, seed))
    assert len(rounds) > 30
    assert [broken for each in rounds for broken in broken_promises(*each)] == []


@pytest.mark.parametrize("lie", [hide, ghost, drag])
def test_the_liar_is_named(lie):
    *_, (_, (liar,), fused, _) = drive(3, lie, 0)
    assert fused.isolated[liar]
