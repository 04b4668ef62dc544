import json
import re

import numpy as np
import pytest

SHORT = ["--duration", 2, "--vehicles", 2]


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.long
def test_a_seed_gives_the_same_run_and_its_saved_scenario_repeats_it(cli, tmp_path):
    cli(
        "simulate",
        "highway",
        *SHORT,
        "--seed",
        3,
        "--attack",
        "bias:start=1",
        "--out",
        tmp_path / "a",
    )
    cli("simulate", tmp_path / "a" / "scenario.yaml", "--out", tmp_path / "b")
    cli("simulate", tmp_path / "a" / "scenario.yaml", "--seed", 4, "--out", tmp_path / "c")
    a, b, c = ((tmp_path / name / "vehicle_2.csv").read_text() for name in "abc")
    assert a == b != c


def test_the_summary_agrees_with_the_saved_series(cli, tmp_path):
    code, output, _ = cli("simulate", *SHORT, "--out", tmp_path)
    assert code == 0 and output.splitlines()[-1] == f"Report: {tmp_path / 'report.html'}"
    rows = np.genfromtxt(tmp_path / "vehicle_2.csv", delimiter=",", names=True)
    expected = {
        "min_gap": rows["gap"].min(),
        "max_speed": rows["speed"].max(),
        "max_fusion_error": np.abs(rows["fused"] - rows["gap"]).max(),
        "max_spacing_error": np.abs(rows["gap"] - 2 - 0.5 * rows["speed"]).max(),
    }
    vehicle = summary_of(tmp_path)["vehicles"][1]
    assert {name: vehicle[name] for name in expected} == pytest.approx(expected, abs=1e-6)


def test_results_are_not_overwritten_unasked(cli, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    code, _, error = cli("simulate", *SHORT, "--out", tmp_path)
    assert code == 2 and "--overwrite" in error and (tmp_path / "report.html").read_text() == "mine"
    assert cli("simulate", *SHORT, "--out", tmp_path, "--overwrite")[0] == 2
    (tmp_path / "report.html").unlink()
    for _ in range(2):
        assert cli("simulate", *SHORT, "--out", tmp_path, "--overwrite", "--record")[0] == 0


def test_each_run_without_out_gets_a_new_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        cli("simulate", *SHORT)
    assert sorted(path.name for path in (tmp_path / "results").iterdir()) == ["paper-1", "paper-2"]


def test_a_leader_file_is_followed_and_its_columns_are_named(cli, tmp_path):
    (tmp_path / "drive.csv").write_text("t;a;b\n0;1;36\n3;1;36\n")
    options = [
        "--time-column",
        "t",
        "--speed-column",
        "b",
        "--speed-unit",
        "km/h",
        "--out",
        tmp_path,
    ]
    code, _, error = cli("simulate", "highway", "--leader", tmp_path / "drive.csv", *options)
    assert code == 0 and "km/h" in error
    assert (summary_of(tmp_path)["duration"], summary_of(tmp_path)["leader"]["max_speed"]) == (
        3,
        10,
    )


def test_the_report_is_one_file_with_the_verdict_first_and_users_text_as_text(cli, tmp_path):
    cli(
        "simulate",
        *SHORT,
        "--method",
        "mean",
        "--set",
        "description=<script>x</script>",
        "--out",
        tmp_path,
    )
    page = (tmp_path / "report.html").read_text()
    assert "<script>x" not in page and "&lt;script&gt;x&lt;/script&gt;" in page
    without_images = re.sub(r'src="data:image/png;base64,[^"]*"', "", page)
    loading = r"http|\b(?:src|href)\s*=|<link|@import|\b(?:url|fetch|import|EventSource)\("
    assert re.findall(loading, without_images) == []
    assert page.index("No collision") < page.index("<table>") < page.index("<img")
    assert page.count("<img") == page.count('src="data:image/png') == 4
    assert cli("report", tmp_path)[0] == 2
    assert cli("report", tmp_path, "--overwrite")[0] == 0


@pytest.mark.parametrize(
    "options",
    [
        ["--attack", "dropout:count=3"],
        ["--attack", "invalid:count=3", "--method", "mean"],
        ["--duration", 0.001],
        [
            "--set",
            "vehicle.actuator_delay=1",
            "--set",
            "controller.actuator_delay=0",
            "--duration",
            400,
        ],
    ],
)
@pytest.mark.long
def test_hopeless_runs_still_give_a_report(cli, tmp_path, options):
    assert cli("simulate", *SHORT, *options, "--out", tmp_path)[0] == 0
    assert len(summary_of(tmp_path)["vehicles"]) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "nowhere.yaml"], "nowhere.yaml: no such file"),
        (["simulate", "--duration", "-1"], "duration: must be above 0"),
        (["simulate", "--leader", "nowhere.csv"], "nowhere.csv"),
        (["report", "nowhere"], "summary.json"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, arguments, message):
    code, output, error = cli(*arguments)
    assert (code, output, error.count("\n")) == (2, "", 1) and message in error
