import csv
import json
import shlex

import pytest

from secure_fusion_ros.evaluation import sweep
from secure_fusion_ros.evaluation.suite import load_suite
from secure_fusion_ros.sim.scenario_file import load_scenario
from support.driving import drive

SUITE = """
methods: [mean, kalman, interval]
attacks: [none, "bias:magnitude=9,start=1"]
set: {vehicles: 1, duration: 2, fusion.alarm_samples: 1}
sensors: {left: {noise: 0.1}, middle: {noise: 0.2, rate: 25}, right: {noise: 0.3}}
variants:
  "=1+1 <b>$x^$": {sensors.*.noise: 0.3, description: "it's mine"}
"""


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "suite.yaml").write_text(SUITE)
    return tmp_path / "suite.yaml"


def rows_of(folder):
    return json.loads((folder / "summary.json").read_text())["runs"]


@pytest.mark.long
def test_every_row_is_scored_and_its_command_reproduces_it(cli, suite, tmp_path):
    assert cli("evaluate", suite, "--jobs", 2, "--out", tmp_path / "out")[0] == 0
    rows = rows_of(tmp_path / "out")
    assert [row["method"] for row in rows] == ["mean"] * 2 + ["kalman"] * 2 + ["interval"] * 2
    assert rows[1]["max_error"] == pytest.approx(3, abs=0.3)
    assert rows[5]["max_error"] < 0.4 and rows[5]["detection_delay"] == 0
    assert [
        rows[5][name] for name in ("bounds_held", "isolation_precision", "isolation_recall")
    ] == [1] * 3
    for index in (3, 5):
        cli(*shlex.split(rows[index]["command"])[1:], "--out", tmp_path / str(index))
        summary = json.loads((tmp_path / str(index) / "summary.json").read_text())
        assert summary["sensors"] == ["left", "middle", "right"]
        assert summary["vehicles"][0]["max_fusion_error"] == rows[index]["max_error"]
    with (tmp_path / "out" / "results.csv").open() as file:
        assert {row["variant"] for row in csv.DictReader(file)} == {"'=1+1 <b>$x^$"}
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text()
    assert cli("evaluate", suite, "--out", tmp_path / "out")[0] == 2


def test_an_interrupted_sweep_resumes_without_repeating_runs(cli, suite, tmp_path, monkeypatch):
    scenarios = [load_scenario(run.scenario, run.overrides) for run in load_suite(str(suite))[1]]
    journal = tmp_path / "journal.jsonl"

    def interrupt(done):
        if done == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(sweep, "RUNS_PER_WORKER", 2)
    with pytest.raises(KeyboardInterrupt):
        sweep.score_all(scenarios, journal, jobs=1, progress=interrupt)
    # Mark what is finished, and cut the last line short as a crash would.
    journal.write_text(journal.read_text().replace('"v2v_alarms": 0', '"v2v_alarms": 77')[:-20])
    code, _, error = cli("evaluate", suite, "--jobs", 1, "--out", tmp_path)
    assert code == 0 and "Resuming: 3 runs" in error and not journal.exists()
    assert [row["v2v_alarms"] for row in rows_of(tmp_path)] == [77, 77, 77, 0, 0, 0]


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_results(cli, suite, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the [cluster] extra")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with distributed.LocalCluster(**local) as cluster:
        assert (
            cli(
                "evaluate", suite, "--scheduler", cluster.scheduler_address, "--out", tmp_path / "a"
            )[0]
            == 0
        )
        assert cluster.scheduler.n_tasks > 0
    cli("evaluate", suite, "--jobs", 1, "--out", tmp_path / "b")
    assert rows_of(tmp_path / "a") == rows_of(tmp_path / "b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("method: [mean]", "did you mean 'methods'"),
        ("methods: [medain]", "did you mean 'median'"),
        ("methods: []", "this sweep adds 0"),
        (f"seeds: {list(range(200))}\nattacks: {['none'] * 200}", "from 1 to 20000 runs"),
        ("random_runs: 5\nmethods: [mean]", "takes no other setting"),
        ("sweeps: [a]", "expected a section"),
    ],
    ids=range(6),
)
def test_a_bad_suite_is_refused_before_any_run(cli, suite, tmp_path, text, message):
    suite.write_text(text)
    code, _, error = cli("evaluate", suite, "--out", tmp_path / "out")
    assert code == 2 and message in error and not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["default", "kalman_tuning", "hidden_braking"])
@pytest.mark.sweep(1)
def test_every_run_of_a_shipped_suite_is_valid(name):
    runs = load_suite(name)[1]
    assert all(load_scenario(run.scenario, run.overrides).method == run.method for run in runs)


def test_a_large_suite_is_announced_before_its_runs_are_checked(cli, suite):
    suite.write_text(f"seeds: {list(range(200))}\nattacks: {['unknown'] * 100}")
    code, _, error = cli("evaluate", suite)
    assert code == 2 and error.splitlines()[0] == f"{suite}: checking 20000 runs"


@pytest.mark.filterwarnings("error:Glyph")
def test_names_in_any_script_are_drawn_without_missing_glyphs(cli, suite, tmp_path):
    variants = "description: 雨天\nmethods: [median, mean]\nvariants: {雨天: {}, \U00013000: {}}"
    suite.write_text(f"set: {{vehicles: 1, duration: 1}}\n{variants}", encoding="utf-8")
    assert cli("evaluate", suite, "--jobs", 1, "--out", tmp_path / "out")[0] == 0
    assert "雨天" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["kalman", "tracking"])
def test_every_method_waits_for_as_many_conflicts_before_its_alarm(method):
    def alarms(seconds):
        attack = f"attack=bias:targets=radar,magnitude=20,start=2,end={2 + seconds}"
        _, (_, car) = drive("highway", "vehicles=1", "duration=3", f"method={method}", attack)
        return car["attack"][car["time"] >= 2].any(), car["isolated_radar"][car["time"] == 2].all()

    assert (alarms(0.03), alarms(0.2)) == ((False, True), (True, True))
