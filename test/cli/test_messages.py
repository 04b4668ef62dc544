"""The closing words of a run say why, where a figure alone would puzzle."""

import json
import re
from pathlib import Path

import pytest

from secure_fusion_ros.report import platoon
from secure_fusion_ros.report.suites import evaluation

ROOT = Path(__file__).parents[2]


@pytest.fixture
def simulate(cli, tmp_path, monkeypatch):
    """Gives what a short run prints, and skips its slow page."""
    monkeypatch.setattr(platoon, "write_platoon_report", lambda path, *_: path.touch())

    def run(*options):
        short = ["--vehicles", 1, "--duration", 5, "--out", tmp_path, "--overwrite"]
        code, output, error = cli("simulate", *short, *options)
        assert code == 0, error
        return output

    return run


def test_the_version_is_that_of_the_package(cli, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli("--version")
    name, version = capsys.readouterr().out.split()
    assert name == "secure-fusion"
    assert f"<version>{version}</version>" in (ROOT / "package.xml").read_text("utf-8")
    assert f'version="{version}"' in (ROOT / "setup.py").read_text("utf-8")


def test_the_papers_rules_are_named_with_an_option_that_spares_honest_sensors(simulate):
    output = simulate("paper", "--duration", 20)
    (advice,) = re.findall(r"the paper's rules.* add: (.*)", output)
    output = simulate("paper", "--duration", 20, *advice.split())
    assert "and no honest one." in output and "paper's rules" not in output


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--attack", "bias:magnitude=0.01"], "within the noise bounds"),
        (["--attack", "dropout"], "missing or invalid"),
        (["--attack", "false_stamps"], "false stamp"),
        (["--attack", "bias:magnitude=0.01", "--method", "mean"], "within the noise bounds"),
        (["--attack", "invalid"], "missing or invalid"),
        (["--attack", "bias", "--method", "kalman"], "is a baseline"),
    ],
)
def test_an_attack_that_is_not_isolated_comes_with_the_reason(simulate, options, reason):
    assert reason in simulate("highway", *options)


def test_waiting_for_the_first_readings_is_not_a_lost_gap(simulate):
    assert "no gap" not in simulate("road", "--attack", "none")
    assert "no gap" in simulate("road", "--attack", "dropout:count=3,start=2")
    assert "no gap" in simulate("road", "--attack", "dropout:count=3")


def test_a_collision_breaks_a_guarantee_only_where_the_proof_was_on():
    run = {"guaranteed": True, "samples_outside_bounds": 0, "honest_accused": 0}
    run |= {"collisions": 1, "avoidable_collisions": 1}
    reactive, proven = (evaluation.verdict([run | {"proof_share": each}]) for each in (0.0, 0.9))
    assert reactive.headline.startswith("Runs with an avoidable collision") and not reactive.good
    assert proven.headline == "A guarantee did not hold." and not proven.good


def test_runs_outside_the_assumptions_are_set_apart_in_the_headline():
    counts = ["collisions", "avoidable_collisions", "samples_outside_bounds", "honest_accused"]
    within = dict.fromkeys(counts, 0) | {"guaranteed": True}
    outside = within | {"guaranteed": False, "samples_outside_bounds": 3}
    assert evaluation.verdict([within]).headline == "Every guarantee held."
    verdict = evaluation.verdict([within, within, outside])
    assert "2 runs within the assumptions; the other 1" in verdict.headline
    assert "1 had a sample outside the bounds" in verdict.details[1]


@pytest.mark.parametrize(
    ("runs", "text"),
    [
        (1, "1 needless braking (4.0 m/s²), 1 needless emergency"),
        (2, "2 needless brakings (at most 4.0 m/s²), 2 needless emergencies"),
    ],
)
def test_needless_events_are_counted_in_words(runs, text):
    counts = ["collisions", "avoidable_collisions", "samples_outside_bounds", "honest_accused"]
    run = dict.fromkeys(counts, 0) | {"guaranteed": True, "max_needless_deceleration": 4.0}
    run |= {"needless_brakings": 1, "needless_emergencies": 1}
    assert f"Protected runs had {text}." in evaluation.verdict([run] * runs).details


@pytest.mark.parametrize("text", ["a: [", "a: 1", "/**: {ros__parameters: {sensors: 1}}"])
def test_headway_names_a_bad_file_once(cli, tmp_path, text):
    (tmp_path / "car.yaml").write_text(text)
    code, _, error = cli("headway", tmp_path / "car.yaml")
    assert (code, error.count("car.yaml")) == (2, 1)


def test_a_run_without_bounds_says_so():
    summary = json.loads((ROOT / "test/release/format_1/results/summary.json").read_text("utf-8"))
    summary["vehicles"][0] |= {"samples_with_bounds": 0, "isolated_rightly": 0}
    assert any("gave no bounds" in line for line in platoon.verdict(summary).details)
