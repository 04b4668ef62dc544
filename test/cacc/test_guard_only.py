"""`follow: false`: the stack drives, and only the kernel limits it."""

import pytest

from secure_fusion_ros import InputError, Pipeline
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from support.rig import CAR, Rig, shipped, speeds

ROBOT = shipped("guard_only")
AUTOWARE = shipped("autoware", follow=False)


def sent(rig):
    return rig.car.controller.in_line(rig.command, rig.now)


@pytest.mark.parametrize("speed", [0.4, 3.0, 40.0])
def test_on_a_free_road_the_stack_gets_its_speed_whatever_set_speed_says(speed):
    rig = Rig(ROBOT, speed=speed, stack=StackCommand(None, speed))
    seen = rig.run(1)
    assert seen.asked == pytest.approx(speed) and seen.proof[-1] == "holds"
    rig.stack = StackCommand(None, speed - 0.3)
    assert rig.run(1).asked == pytest.approx(speed - 0.3)


def test_a_stack_that_keeps_its_distance_is_left_alone_however_close():
    rig = Rig(ROBOT, speed=1.0, gap=1.8, lead=speeds((0, 1)), stack=StackCommand(None, 1.0))
    rig.run(2)
    seen = rig.run(5)
    assert seen.asked == pytest.approx(1.0) and set(seen.mode) == {"cruise"}


@pytest.mark.parametrize("speed", [0.5, 3.0, 12.0])
def test_a_robot_that_never_brakes_stops_at_the_margin_and_can_back_out(speed):
    rig = Rig(ROBOT, gap=2 + 4 * speed, stack=StackCommand(None, speed))
    seen = rig.run(14)
    assert 0.5 <= seen.gap.min() < 0.9 and seen.speed[-1] < 0.05
    assert set(seen.proof[25:]) == {"holds"}
    rig.stack = StackCommand(None, -0.5)
    assert rig.run(0.1).asked[-1] == -0.5


def test_a_car_that_never_brakes_keeps_the_margin_behind_one_that_does():
    lead = speeds((6, 14), (6 + 14 / 7.9, 0))
    rig = Rig(AUTOWARE, speed=14.0, gap=60.0, lead=lead, stack=StackCommand(1.0, 30.0))
    rig.run(0.5)
    assert sent(rig) == (1.0, 30.0)
    seen = rig.run(14)
    assert 1 <= seen.gap.min() < 2.5 and "emergency" in seen.mode and set(seen.proof) == {"holds"}
    assert sent(rig)[1] < 0.2


def test_a_stack_that_falls_silent_is_stopped_and_one_that_never_spoke_is_waited_for():
    rig = Rig(ROBOT, speed=1.0)
    assert set(rig.run(1).mode) == {"standby"}
    rig.stack = StackCommand(None, 1.0)
    rig.run(1)
    rig.stack = None
    seen = rig.run(4)
    assert seen.mode[-1] == "stop" and seen.speed[-1] < 0.01


def test_without_sensors_the_stack_is_not_let_through():
    car = Pipeline.load(ROBOT)
    car.add_odometry(0.0, 0.0, 10**9, 10**9)
    car.controller.inputs.set_stack(StackCommand(None, 1.0), 10**9)
    step = car.step(10**9)
    assert car.controller.in_line(step.command, 10**9)[1] == 0 and step.proof == "no bounds"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (CAR | {"follow": False}, "command_output.input_topic"),
        ({k: v for k, v in ROBOT.items() if "noise_bound" not in k}, "noise_bound"),
    ],
)
def test_what_cannot_be_guarded_is_refused(parameters, cause):
    with pytest.raises(InputError, match=f"follow: .*{cause}"):
        Pipeline.load(parameters)
