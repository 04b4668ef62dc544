import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.evaluation.campaign import campaign_run, ordinary_run
from secure_fusion_ros.evaluation.run import score
from secure_fusion_ros.evaluation.suite import load_suite
from secure_fusion_ros.sim.scenario_file import load_scenario

FINDS = [
    *(68, 69, 159),  # The envelope must not take over with no room to spare.
    *(1148, 1176, 1339),  # A lower bound that dips behind a standing car is no emergency.
]


@pytest.mark.parametrize("seed", [*range(20), *FINDS])
@pytest.mark.sweep(2)
def test_a_random_run_keeps_every_guarantee(seed):
    run, _ = ordinary_run("", seed)
    scores = score(load_scenario(run.scenario, run.overrides))
    assert scores["collisions"] == scores["needless_emergencies"] == 0, run.command
    assert scores["honest_accused"] == 0, run.command
    if "cut_in" not in run.command or "latency" not in run.command:
        assert scores["guaranteed"] and scores["bounds_held"] == 1, run.command


@pytest.mark.parametrize("seed", [*range(10), 602834])
@pytest.mark.sweep(1)
def test_so_does_one_with_short_spans_misses_erratic_lies_and_lost_messages(seed):
    run = campaign_run("", seed)
    scores = score(load_scenario(run.scenario, run.overrides))
    assert scores["collisions"] == scores["honest_accused"] == 0, run.command
    assert scores["min_proven_gap"] >= 1, run.command
    if "cut_in" not in run.command:
        assert scores["guaranteed"] and scores["bounds_held"] == 1, run.command


@pytest.mark.parametrize(
    "seed",
    [
        *(800047, 800099, 800194),  # The floor has only begun to learn the lead's speed.
        800298,  # The rim of the lead's polygon splits off, and is no second car.
    ],
)
@pytest.mark.sweep(1)
def test_an_honest_start_behind_a_steady_leader_has_no_needless_braking(seed):
    run = campaign_run("", seed)
    scores = score(load_scenario(run.scenario, [*run.overrides, "duration=5"]))
    assert scores["needless_brakings"] == 0, run.command


@pytest.mark.long
def test_v2v_that_returns_after_a_long_loss_is_not_called_false():
    runs = (ordinary_run("", seed)[0] for seed in range(100))
    lossy = [r for r in runs if r.v2v_attack.startswith("loss") and "cut_in" not in r.command]
    alarms = [score(load_scenario(r.scenario, r.overrides))["v2v_alarms"] for r in lossy[:4]]
    assert alarms == [0] * 4


def test_the_number_of_runs_is_an_option_of_the_campaign_alone():
    assert [run.seed for run in load_suite("campaign", 7, 3)[1]] == [7, 8, 9]
    for suite, runs in [("default", 5), ("campaign", 0), ("campaign", 10**9)]:
        with pytest.raises(InputError, match="runs"):
            load_suite(suite, random_runs=runs)


@pytest.mark.long
def test_the_first_seed_is_an_option_of_the_campaign_alone():
    _, runs = load_suite("campaign", first_seed=20_000)
    assert [run.seed for run in runs] == list(range(20_000, 30_000))
    with pytest.raises(InputError, match="first_seed goes with random_runs"):
        load_suite("default", first_seed=5)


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
        (["initial_gap=3", "leader.accelerations=[[0, -20]]"], 1),  # We should have dropped back.
        (["cut_in={time: 0.5, gap: 8, speed: 10}"], 0),
    ],
)
def test_a_collision_is_avoidable_only_if_prompt_braking_would_have_avoided_it(
    overrides, avoidable
):
    scores = score(
        load_scenario("v2v_false", ["vehicles=1", "leader.accelerations=[[0.1, -5]]", *overrides])
    )
    assert (scores["collisions"], scores["avoidable_collisions"]) == (1, avoidable)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sweep(1)
def test_a_random_run_with_lists_keeps_the_margin(seed):
    (run,) = load_suite("list_campaign", seed, 1)[1]
    scenario = load_scenario(run.scenario, run.overrides)
    assert any(sensor.lists_objects for sensor in scenario.followers[0].fusion.sensor_configs)
    scores = score(scenario)
    assert scores["min_gap"] >= 1 and scores["proof_share"] > 0.8, run.command


@pytest.mark.parametrize("suite", ["campaign", "list_campaign"])
def test_every_draw_is_a_valid_scenario(suite):
    _, runs = load_suite(suite, random_runs=40)
    assert len({load_scenario(run.scenario, run.overrides).settings.seed for run in runs}) == 40
