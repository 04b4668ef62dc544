"""If the estimating code fails, the kernel goes on, and we stop safely."""

import math

import pytest

from secure_fusion_ros.cacc import supervisor
from secure_fusion_ros.cacc.diagnosis import findings
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.fusion.estimator import Estimator
from secure_fusion_ros.fusion.objects.scene import Scene
from support.rig import CAR, SENSORS, Rig, shipped, speeds

PROVEN = CAR | {"safety": "proven"}
LISTS = PROVEN | {f"{name}.type": "objects" for name in SENSORS}


def raises(*_):
    raise ZeroDivisionError("planted")


FAULTS = {
    "the estimator raises": (PROVEN, Estimator, "estimate", raises),
    "tracking raises": (LISTS, Scene, "add_list", raises),
    "the supervisor raises": (LISTS, supervisor.Supervisor, "step", raises),
    "our own motion raises": (PROVEN, OwnMotion, "update", raises),
    "the command is NaN": (PROVEN, supervisor.Supervisor, "_next_command", lambda *_: math.nan),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_we_stop_behind_a_lead_that_brakes_fully_just_then(fault, monkeypatch, caplog):
    parameters, *planted = FAULTS[fault]
    rig = Rig(parameters, speed=25.0, gap=45.0, lead=speeds((4, 25), (4 + 25 / 7.9, 0)))
    assert rig.run(4).proof[-1] == "holds"
    monkeypatch.setattr(*planted)
    seen = rig.run(8)
    assert seen.gap.min() >= 1 and seen.speed[-1] == 0 and seen.mode[-1] == "stop"
    assert seen.acceleration.min() < -6
    assert len([record for record in caplog.records if record.exc_info]) == 1
    with pytest.raises(ArithmeticError):
        rig.car.rethrow()
    caplog.clear()


def test_on_a_free_road_the_stop_is_gentle_and_lasts_until_someone_else_drives(monkeypatch, caplog):
    rig = Rig(PROVEN, speed=20.0, gap=150.0, lead=speeds((0, 20)))
    rig.run(1)
    with monkeypatch.context() as patch:
        patch.setattr(supervisor.Supervisor, "step", raises)
        rig.run(0.1)
    seen = rig.run(10)
    assert seen.speed[-1] == 0 and seen.acceleration.min() >= -2.51
    assert "planted" in str(findings(rig.car.controller, rig.command, rig.now))
    rig.car.enabled = False
    rig.run(0.1)
    rig.car.enabled = True
    assert rig.run(5).speed[-1] > 2
    caplog.clear()


def test_the_fusion_recovers_from_one_failure_by_itself(monkeypatch, caplog):
    rig = Rig(LISTS, speed=20.0, gap=60.0, lead=speeds((0, 20)))
    rig.run(2)
    with monkeypatch.context() as patch:
        patch.setattr(Scene, "update", raises)
        rig.run(0.04)
    seen = rig.run(3)
    assert set(seen.proof) == {"holds"} and "stop" not in seen.mode
    caplog.clear()


def test_a_vehicle_that_takes_a_speed_stops_too(monkeypatch, caplog):
    rig = Rig(shipped("twist"), speed=1.5, gap=8.0)
    rig.run(1)
    monkeypatch.setattr(OwnMotion, "update", raises)
    seen = rig.run(5)
    assert seen.speed[-1] < 0.01 and seen.gap.min() > 4
    caplog.clear()


@pytest.mark.parametrize("follow", [True, False])
def test_in_line_the_stack_can_still_brake_harder_but_not_drive_on(follow, monkeypatch, caplog):
    rig = Rig(shipped("autoware", follow=follow), speed=14.0, stack=StackCommand(0.0, 14.0))
    rig.run(1)
    monkeypatch.setattr(OwnMotion, "update", raises)
    assert rig.run(1.5).asked[-1] < 12
    rig.stack = StackCommand(-5.0, 0.0)
    assert rig.run(1).acceleration.min() < -4.9
    caplog.clear()
