import pytest

from secure_fusion_ros.sim.evaluation.campaign import campaign_run
from secure_fusion_ros.sim.evaluation.run import score
from secure_fusion_ros.sim.scenario_file import load_scenario


@pytest.mark.parametrize("seed", range(25))
def test_a_random_run_keeps_every_guarantee(seed):
    run = campaign_run("", seed)
    scores = score(load_scenario(run.scenario, run.overrides))
    assert scores["guaranteed"] and scores["bounds_held"] == 1, run.command
    assert scores["honest_accused"] == scores["avoidable_collisions"] == 0, run.command


@pytest.mark.parametrize(
    ("overrides", "avoidable"),
    [
        (
            [
                "attack=majority:magnitude=40",
                "v2v_attack=freeze_speed",
                "controller.supervisor=false",
            ],
            1,
        ),
        (["initial_gap=3", "leader.accelerations=[[0, -20]]"], 0),
    ],
)
def test_a_collision_is_avoidable_only_if_prompt_braking_would_have_avoided_it(
    overrides, avoidable
):
    scores = score(
        load_scenario("v2v_false", ["vehicles=1", "leader.accelerations=[[0.1, -5]]", *overrides])
    )
    assert (scores["collisions"], scores["avoidable_collisions"]) == (1, avoidable)
