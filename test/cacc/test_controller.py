"""The supervisor, in closed loop with one ideal vehicle."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.errors import InputError
from support.loop import DT, Loop, modes


def largest_jerk(commands):
    return np.abs(np.diff([command.acceleration for command in commands])).max() / DT


def test_without_v2v_it_opens_to_the_acc_headway_and_comes_back_gently():
    loop = Loop()
    loop.run(2)
    loop.run(40, v2v_speed=None)
    assert loop.gap == pytest.approx(3 + 1.5 * 20, abs=0.1)
    assert modes(loop.run(1.5)) == [Mode.ACC]  # Not at the first message.
    loop.run(40)
    assert loop.gap == pytest.approx(3 + 0.8 * 20, abs=0.1)
    assert modes(loop.commands) == [Mode.CACC, Mode.ACC, Mode.CACC]
    assert max(abs(command.acceleration) for command in loop.commands) < 1.5
    assert largest_jerk(loop.commands) < 2


def test_without_v2v_it_begins_to_fall_back_within_a_second():
    loop = Loop()
    loop.run(2)
    loop.run(0.35 + 1.0, v2v_speed=None)
    assert loop.car.speed < 20 - 0.3


def test_while_the_headway_opens_it_does_not_first_close_in_on_a_car_that_is_further():
    loop = Loop()
    loop.run(2)
    loop.run(0.5, v2v_speed=None)
    loop.lead_position += 12  # The lead has left, and the next car is not yet at the ACC gap.
    least = loop.gap
    for _ in range(20):
        loop.run(0.5, v2v_speed=None)
        assert loop.gap > least - 0.1


def test_with_no_target_it_holds_the_set_speed_within_the_comfort_limits():
    loop = Loop(set_speed=28)
    commands = loop.run(30, gap=math.inf)
    assert modes(commands) == [Mode.CRUISE] and loop.car.speed == pytest.approx(28, abs=0.01)
    assert max(command.acceleration for command in commands) == 2.0
    assert largest_jerk(commands) == pytest.approx(5.0)


def test_the_set_speed_also_holds_behind_a_faster_car_and_nothing_winds_up():
    loop = Loop(lead_speed=26.0, set_speed=22)
    loop.run(30)
    assert loop.car.speed == pytest.approx(22, abs=0.01)
    loop.lead_speed = 15.0
    loop.run(60)
    assert loop.gap == pytest.approx(3 + 0.8 * 15, abs=0.1)
    assert Mode.EMERGENCY not in modes(loop.commands)


@pytest.mark.parametrize("hole", [math.nan, None])
def test_a_short_hole_is_ridden_through_without_speeding_up(hole):
    loop = Loop()
    loop.run(2)
    loop.run(0.3, gap=hole)
    commands = loop.run(0.18, gap=hole, v2v_command=1.0)
    assert max(command.acceleration for command in commands) <= 1e-9
    loop.run(2)
    assert modes(loop.commands) == [Mode.CACC]


@pytest.mark.parametrize(
    "lost", [{"gap": math.nan}, {"gap": None}, {"speed": None}, {"speed": math.inf}]
)
def test_a_lasting_loss_of_gap_or_speed_ends_in_a_controlled_stop(lost):
    loop = Loop()
    loop.run(2)
    commands = loop.run(12, **lost)
    assert modes(commands)[-1] is Mode.STOP and loop.car.speed == 0 == commands[-1].speed
    assert min(command.acceleration for command in commands) == pytest.approx(-2.5)
    assert (commands[-1].v2v is None) == ("speed" in lost)
    assert modes(loop.run(0.4)) == [Mode.STOP]
    loop.run(5)
    assert loop.car.speed > 3


def test_it_waits_in_standby_for_its_inputs_and_stops_if_no_gap_ever_comes():
    loop = Loop()
    assert modes(loop.run(1, speed=None)) == [Mode.STANDBY]
    assert modes(Loop().run(1, gap=None)) == [Mode.STANDBY, Mode.STOP]


def test_the_guard_goes_by_the_lower_bound():
    assert modes(Loop(lead_speed=15.0, gap=30.0).run(0.2, lower=29.0)) == [Mode.CACC]
    commands = Loop(lead_speed=15.0, gap=30.0).run(0.3, lower=3.0)
    assert modes(commands) == [Mode.EMERGENCY] and min(c.acceleration for c in commands) == -8.0
    assert largest_jerk(commands) == pytest.approx(50.0)


def test_an_obstacle_too_near_to_measure_is_braked_for():
    loop = Loop(speed=2.0, lead_speed=0.0)
    loop.run(1.5, gap=-math.inf, v2v_speed=None)
    assert loop.car.speed == 0


def test_an_on_board_relative_speed_is_used_until_it_contradicts_the_gap():
    loop = Loop(**{"relative_speed.topic": "rate"})
    loop.run(2, v2v_speed=None)
    assert loop.controller.supervisor.leads.told.on_board.trust.trusted
    loop.run(30, v2v_speed=None, relative_speed=3.0)
    assert loop.controller.supervisor.leads.told.on_board.trust.mismatch
    assert loop.gap == pytest.approx(33, abs=0.2)


@pytest.mark.parametrize("slope", [0.0, 0.5])
def test_it_needs_no_imu_even_on_a_slope(slope):
    loop = Loop(gap=24.0, slope=slope)
    loop.run(40, acceleration=None)
    assert loop.gap == pytest.approx(19, abs=0.02)
    assert np.ptp([command.acceleration for command in loop.commands[-100:]]) < 1e-3


def test_a_car_at_rest_holds_its_brakes_but_tells_its_follower_zero():
    (*_, command) = Loop(speed=0.0, gap=3.1).run(2)
    assert command.acceleration < 0 and command.v2v[Signal.COMMAND] == 0 == command.speed


@pytest.mark.parametrize("supervisor", [True, False])
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sweep(6)
def test_no_input_gives_a_command_that_is_not_finite_or_past_the_limits(supervisor, seed):
    rng = random.Random(seed)
    controller = CaccController(
        CaccConfig.load({"supervisor": supervisor, "relative_speed.topic": "r"})
    )
    wild = [
        math.nan,
        math.inf,
        -math.inf,
        1e308,
        -1e308,
        1e39,
        0.0,
        -0.0,
        1e-320,
        199.0,
        -99.0,
        9e5,
    ]
    now, commands = 10**18, []
    for _ in range(2000):
        now += (
            rng.choice([0, 0, 1, 10**7, 2 * 10**7, 10**8, 10**12])
            if rng.random() > 0.002
            else -(10**9)
        )
        for signal in controller.inputs.named().values():
            if rng.random() < 0.7:
                value = rng.choice(wild) if rng.random() < seed / 20 else rng.uniform(-5, 30)
                signal.set(
                    value, rng.choice([now, now, 0, -1, now + 10**8, now - 10**8, 2**62]), now
                )
        commands.append(controller.step(now))
    for command in commands:
        assert all(map(math.isfinite, (command.acceleration, command.speed, *(command.v2v or ()))))
        assert not supervisor or -8.0 <= command.acceleration <= 2.0
    assert any(a.acceleration != b.acceleration for a, b in pairwise(commands))


def test_gains_that_are_unstable_for_the_stated_delay_are_refused():
    paper = {"kp": 0.87, "kd": 11.1683, "kdd": 0.0009}
    assert CaccConfig.load(paper | {"actuator_delay": 0.05}).kd == 11.1683
    with pytest.raises(InputError, match=r"unstable.*0\.101 s"):
        CaccConfig.load(paper | {"actuator_delay": 0.2})
