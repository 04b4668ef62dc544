import pytest

from secure_fusion_ros.evaluation.campaign import campaign_run
from secure_fusion_ros.evaluation.run import score
from secure_fusion_ros.sim.scenario_file import load_scenario

OPEN = pytest.mark.xfail(strict=True, reason="this headway is too short for hidden braking")
FINDS = [
    *(524, 1026, 1648),  # A false stamp kept its sensor's next honest readings out.
    *(890, 1471),  # Slow sensors' wide bounds hid false V2V until it was too late.
    *(710, 1680),  # False V2V released the brakes in an emergency.
    1843,  # The observer kept the vague first result of each instant, and not the refined one.
    4503,  # A sensor lied before another had spoken, which is one fault too many.
    pytest.param(4800, marks=OPEN),
]


@pytest.mark.parametrize("seed", [*range(20), *FINDS])
def test_a_random_run_keeps_every_guarantee(seed):
    run = campaign_run("", seed)
    scores = score(load_scenario(run.scenario, run.overrides))
    assert scores["guaranteed"] and scores["bounds_held"] == 1, run.command
    assert scores["honest_accused"] == scores["avoidable_collisions"] == 0, run.command


@pytest.mark.parametrize("seed", [5, 12, 28, 60])
def test_v2v_that_returns_after_a_long_loss_is_not_called_false(seed):
    run = campaign_run("", seed)
    assert run.v2v_attack.startswith("loss")
    assert score(load_scenario(run.scenario, run.overrides))["v2v_alarms"] == 0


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
