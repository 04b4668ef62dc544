"""Each verdict agrees with the data beside it, and with the attack that was injected."""

import json

import numpy as np
import pytest

from secure_fusion_ros.attacks.config import AttackKind
from support.verdicts import check_platoon_verdict, table

SENSORS = ["lidar", "radar", "camera"]
KINDS = [kind.value for kind in AttackKind]
ATTACKS = [f"{kind}:start=1" for kind in KINDS]
ATTACKS += [f"{kind}:start=1,moving=true" for kind in KINDS if kind not in ("none", "erratic")]


def simulate_and_replay(cli, folder, *arguments):
    """Gives what each printed, and the exit code of the replay."""
    run = folder / "run"
    code, simulated, _ = cli("simulate", *arguments, "--vehicles=1", "--record", "--out", run)
    assert code == 0
    options = ["--config", run / "fusion.yaml", "--fail-on-attack", "--out", folder / "replayed"]
    code, replayed, _ = cli("replay", run / "bag", *options)
    return simulated, replayed, code


@pytest.mark.slow
@pytest.mark.sweep(2)
@pytest.mark.parametrize("attack", ATTACKS)
def test_every_shipped_attack(cli, tmp_path, attack):
    arguments = ["road", "--duration=10", "--seed=5", "--attack", attack]
    simulated, replayed, code = simulate_and_replay(cli, tmp_path, *arguments)
    check_platoon_verdict(simulated, tmp_path / "run")

    car, headline = table(tmp_path / "run/vehicle_1.csv"), replayed.splitlines()[0]
    alarm = table(tmp_path / "replayed/fused.csv")["attack"]
    assert headline.startswith("Attack") == (code == 1)
    assert not (alarm.any() and "No attack" in headline)
    assert code == 1 or alarm.mean() < 0.5
    liars = {name for name in SENSORS if car[f"attacked_{name}"].any()}
    if "majority" not in attack:
        assert {name for name in SENSORS if name in headline} <= liars
    assert liars or headline == "No attack found."


@pytest.mark.slow
@pytest.mark.sweep(1)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scenario", ["highway", "road"])
def test_the_papers_moving_attack_is_found_and_all_its_sensors_are_named(
    cli, tmp_path, scenario, seed
):
    attack = "gaussian:magnitude=5,moving=true"
    arguments = [scenario, "--duration=30", f"--seed={seed}", "--attack", attack]
    _, replayed, code = simulate_and_replay(cli, tmp_path, *arguments)
    assert code == 1 and "lidar, radar and camera lied in turn" in replayed
    assert "innocent" not in replayed
    incidents = json.loads((tmp_path / "replayed/summary.json").read_text())["incidents"]
    attacks = [each for each in incidents if each["kind"] == "attack"]
    assert np.sum([each["end"] - each["start"] for each in attacks]) > 20


def test_bounds_that_are_too_narrow_are_offered_as_the_explanation(cli, tmp_path):
    arguments = ["highway", "--duration=15", "--attack=none", "--set", "bound_factor=0.4"]
    _, replayed, _ = simulate_and_replay(cli, tmp_path, *arguments)
    assert "This may be innocent" in replayed and "too narrow" in replayed
