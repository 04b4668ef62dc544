import numpy as np
import pytest

from secure_fusion_ros.attacks.config import AttackKind
from secure_fusion_ros.evaluation.careful_driver import least_gap, travel
from secure_fusion_ros.evaluation.comfort import comfortable_share
from secure_fusion_ros.evaluation.run import score
from secure_fusion_ros.evaluation.suite import load_suite
from secure_fusion_ros.report.suites.evaluation import verdict
from secure_fusion_ros.sim.scenario_file import load_scenario

DT = 0.002
TIME = np.arange(0, 12, DT)
# From 20 m/s: 23 m in 1.15 s, 11.544 m while the brakes rise, and 17.722² / (2 · 7.593) m after.
STOPPING_DISTANCE = 55.226


def scenarios(suite):
    return [load_scenario(run.scenario, run.overrides) for run in load_suite(suite)[1]]


def test_the_driver_stops_in_the_computed_distance():
    assert travel(TIME, 20.0, 0.0)[-1] == pytest.approx(STOPPING_DISTANCE, abs=0.01)
    # From 1 m/s it stands after 0.398 s, before the brakes have risen: 2/3 of 0.398 m.
    assert travel(TIME, 1.0, 0.0)[-1] == pytest.approx(1.15 + 0.265, abs=0.001)


def test_the_driver_reacts_at_once_to_a_standing_car():
    gap = least_gap(TIME, np.full_like(TIME, 60.0), 20.0, cut_in=False)
    assert gap == pytest.approx(60 - STOPPING_DISTANCE, abs=0.01)


def test_the_driver_reacts_to_hard_braking():
    braking = np.clip(TIME - 2, 0, 2.5)
    lead = 40 + 20 * (np.minimum(TIME, 2) + braking) - 4 * braking**2
    gap = least_gap(TIME, lead, 20.0, cut_in=False)
    assert gap == pytest.approx(40 + 25 - STOPPING_DISTANCE, abs=0.1)


@pytest.mark.parametrize(("gap", "counts_at"), [(30, 10), (8, 8)])
def test_a_cut_in_counts_from_two_seconds_to_collision(gap, counts_at):
    # Closing at 5 m/s uses 5.75 + 2.544 + 0.488 m.
    least = least_gap(TIME, gap + 15 * TIME, 20.0, cut_in=True)
    assert least == pytest.approx(counts_at - 8.782, abs=0.02)


@pytest.mark.parametrize(
    ("speed", "acceleration", "share"),
    [(25, 2.0, 1), (25, 2.1, 0), (0, 3.0, 12.5 / 3 / 12), (80, -3.4, 1), (80, -4.0, 1.75 / 12)],
)
def test_comfort_is_the_share_of_time_within_the_limits(speed, acceleration, share):
    steady = np.full_like(TIME, acceleration)
    assert comfortable_share(speed + steady * TIME, steady, DT) == pytest.approx(share, abs=0.001)


def test_braking_that_sets_in_too_fast_is_uncomfortable():
    acceleration = -np.clip(3 * (TIME - 1), 0, 3)
    speed = 70 + np.cumsum(acceleration) * DT
    assert comfortable_share(speed, acceleration, DT) == pytest.approx(11 / 12, abs=0.001)


@pytest.mark.parametrize(("gap", "passed"), [(60, False), (50, True)])
def test_a_collision_fails_only_where_the_driver_has_none(gap, passed):
    weak_brakes = ["vehicle.brake_factor=0.1", "peer.careful_driver=true", "vehicles=1"]
    cut_out = ["leader.speeds=[[0, 20]]", f"cut_in={{time: 0.5, gap: {gap}, speed: 0}}"]
    row = score(load_scenario("road", [*weak_brakes, *cut_out, "duration=6"]))
    assert row["careful_driver_min_gap"] == pytest.approx(gap - STOPPING_DISTANCE, abs=0.01)
    assert (row["collisions"], row["passed"]) == (1, passed)
    result = verdict([row])
    assert f"{int(passed)} of 1 runs passed" in result.headline
    assert "no approval" in result.details[-1]


@pytest.mark.parametrize("suite", ["euro_ncap", "un_r157"])
@pytest.mark.sweep(1)
def test_a_protocol_runs_one_car_at_the_test_speed_without_v2v(suite):
    assert all("no approval" in text for text in load_suite(suite)[0].values())
    for scenario in scenarios(suite):
        settings, (car,) = scenario.settings, scenario.followers
        assert settings.peer.careful_driver and settings.v2v.loss == 1
        assert car.controller.set_speed == settings.initial_speed


@pytest.mark.long
def test_the_calm_suite_has_every_attack_on_up_to_q_sensors():
    kinds = {scenario.settings.attack.kind for scenario in scenarios("calm")}
    assert kinds == set(AttackKind) - {AttackKind.MAJORITY}
