"""A scripted follower brakes, so that these tests do not depend on the controller."""

import pytest

from secure_fusion_ros.report.platoon import verdict
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.scoring.summary import summarise
from secure_fusion_ros.sim.world import World

STEADY = ["vehicles=1", "duration=12", "leader.speeds=[]", "initial_speed=25"]


def scripted(deceleration, spans, *settings):
    """In each span the follower brakes and disbelieves V2V. Hard braking is an emergency."""
    scenario = load_scenario("highway", [*STEADY, *settings])
    run = Run(scenario, World(scenario))
    (seen,), attack = run.observed, scenario.followers[0].v2v_attack
    while not run.is_over:
        braking = any(start <= run.world.time < end for start, end in spans)
        seen.mode, seen.v2v_mismatch = (
            "emergency" if braking and deceleration > 3 else "cacc",
            braking,
        )
        seen.v2v_attacked = attack.kind.value != "none" and attack.is_on(run.world.time)
        seen.command = -deceleration if braking else 0.0
        run.score()
        run.advance()
    return summarise(run)


def test_phantom_braking_is_counted_measured_and_reported():
    summary = scripted(5.0, [(2, 3), (7, 8)])
    (car,) = summary["vehicles"]
    assert (car["needless_brakings"], car["needless_emergencies"]) == (2, 2)
    assert car["max_needless_deceleration"] == pytest.approx(5.0, abs=0.01)
    assert car["v2v_disbelieved_time"] == pytest.approx(2.0)
    assert not verdict(summary).good and "Needless brakings: 2" in verdict(summary).details[1]


def test_a_gently_braking_leader_does_not_justify_full_braking():
    (car,) = scripted(8.0, [(2, 3)], "leader.accelerations=[[2, -1], [4, 0]]")["vehicles"]
    assert (car["needless_brakings"], car["needless_emergencies"]) == (1, 1)


@pytest.mark.parametrize(
    ("deceleration", "span", "settings"),
    [
        (8.0, (2.1, 12), ["leader.accelerations=[[2, -8]]"]),
        (5.0, (2, 12), ["initial_leader_speed=0", "initial_gap=125"]),
        (3.5, (2.2, 3.5), ["cut_in={time: 2, gap: 6}"]),
        (7.0, (2.2, 3.8), ["cut_in={time: 2, gap: 16, speed: 15}"]),
        (2.0, (0.5, 2), ["v2v.loss=1"]),
    ],
    ids=["hard braking", "standing car", "cut-in", "slower cut-in", "falling back without V2V"],
)
def test_justified_braking_is_not_counted(deceleration, span, settings):
    summary = scripted(deceleration, [span], *settings)
    (car,) = summary["vehicles"]
    assert car["max_deceleration"] == pytest.approx(deceleration, abs=0.01)
    assert (summary["collisions"], car["needless_brakings"], car["needless_emergencies"]) == (
        0,
    ) * 3


def test_disbelieving_false_v2v_is_not_counted():
    (car,) = scripted(0.0, [(2, 9)], "v2v_attack=speed_offset:start=5")["vehicles"]
    assert car["v2v_disbelieved_time"] == pytest.approx(3.0)
