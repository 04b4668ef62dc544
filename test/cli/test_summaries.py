"""A summary leads with the answer, leaves out what is zero, and is true."""

import json
import re

import numpy as np
import pytest


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.mark.long
def test_the_first_run_compares_the_papers_rules_with_ours(cli, tmp_path):
    out = cli("simulate", "--vehicles=2", "--duration=20", "--out", tmp_path / "paper")[1]
    paper = summary_in(tmp_path / "paper")
    accused = sum(each["isolated_wrongly"] for each in paper["vehicles"])
    assert accused and f"accused {accused} honest readings; ours, on the same" in out

    # The rules do not move the estimate, so a run with ours has the same readings.
    options = ("--vehicles=2", "--duration=20", "--set", "fusion.rules=interval")
    cli("simulate", *options, "--out", tmp_path / "ours")
    ours = summary_in(tmp_path / "ours")["vehicles"]
    assert paper["by_our_rules"] == {
        "isolated_rightly": sum(each["isolated_rightly"] for each in ours),
        "isolated_wrongly": 0,
    }


def test_a_healthy_run_says_so_first_and_has_a_small_spacing_error(cli, tmp_path):
    options = ("--vehicles=1", "--duration=20", "--attack=none")
    out = cli("simulate", "road", *options, "--out", tmp_path)[1]
    assert out.startswith("No collision and no needless braking.\n")
    assert not re.search(r"\b0(\.0+)?(?![.\d])", out.partition("\n\n")[0])
    assert summary_in(tmp_path)["vehicles"][0]["max_spacing_error"] < 4


def test_an_injected_attack_gets_no_innocent_explanation_and_a_recorded_one_does(cli, tmp_path):
    header = "time,lidar,radar,camera"
    rows = [[k / 10, 25, 25 + 5 * (k < 60), 25] for k in range(300)]
    np.savetxt(tmp_path / "log.csv", rows, "%g", ",", header=header, comments="")
    bounds = ", ".join(f"{name}: {{noise_bound: 0.3}}" for name in header.split(",")[1:])
    (tmp_path / "p.yaml").write_text(
        f"/**: {{ros__parameters: {{sensors: [lidar, radar, camera], {bounds}}}}}", "utf-8"
    )
    options = ("--config", tmp_path / "p.yaml", "--attack=bias:targets=radar,magnitude=5,start=20")
    cli("replay", tmp_path / "log.csv", *options, "--out", tmp_path / "out")
    recorded, injected = summary_in(tmp_path / "out")["incidents"]
    assert not recorded["injected"] and recorded["innocent_explanations"]
    assert injected["injected"] and not injected["innocent_explanations"]


def test_evaluate_names_the_best_method(cli, tmp_path):
    (tmp_path / "suite.yaml").write_text(
        "methods: [mean, tracking, median]\nattacks: ['bias:magnitude=3']\nseeds: [0, 1, 2]\n"
        "set: {vehicles: 1, duration: 3}\n",
        "utf-8",
    )
    out = cli("evaluate", tmp_path / "suite.yaml", "--jobs=1", "--out", tmp_path / "out")[1]
    assert re.match(r"Every guarantee held.*\nBest method: tracking, .* Next is median", out)
