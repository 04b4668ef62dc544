import random

import numpy as np
import pytest

from secure_fusion_ros.cacc.braking.needed import needed_deceleration

DT = 0.002
TIME = np.arange(0, 80, DT)


def least_room(room, speed, acceleration, lead_speed, lead_deceleration, reaction, braking):
    """By numerical integration."""
    at_brakes = max(speed + acceleration * reaction, 0)
    ours = np.where(
        reaction > TIME, speed + acceleration * TIME, at_brakes - braking * (TIME - reaction)
    )
    theirs = lead_speed - lead_deceleration * TIME
    rooms = room + np.cumsum(np.maximum(theirs, 0) - np.maximum(ours, 0)) * DT
    return rooms[reaction <= TIME].min()


def test_the_needed_deceleration_uses_up_exactly_the_room():
    rng, checked = random.Random(1), 0
    for _ in range(300):
        case = (
            *(rng.uniform(1, 60), rng.uniform(0, 35), rng.uniform(-3, 2)),
            *(rng.uniform(0, 35), rng.choice([0, rng.uniform(0, 9)]), rng.uniform(0.1, 0.6)),
        )
        needed = needed_deceleration(*case)
        if needed == np.inf:
            assert least_room(*case, braking=1e6) < 0.05
        elif needed > 0.5 and least_room(*case, braking=1e6) > 0:
            assert abs(least_room(*case, braking=needed)) < 0.1
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("oncoming", [0.5, 4.0, 12.0])
def test_for_what_comes_towards_us_the_room_is_used_up_as_we_come_to_rest(oncoming):
    needed = needed_deceleration(90.0, 14.0, 0.0, -oncoming, 0.0, reaction_time=0.4)
    ours = np.clip(14.0 - needed * (TIME - 0.4), 0.0, 14.0)
    assert np.sum((ours + oncoming)[ours > 0]) * DT == pytest.approx(90.0, abs=0.1)
