"""Users' own attacks and methods, against the built-in ones that do the same."""

import csv
import hashlib
import json
import re
import shlex
import statistics
from pathlib import Path

import pytest

from secure_fusion_ros import __version__

CODE = """\
import math, statistics
from secure_fusion_ros import Detection, Estimate, FusionMethod, RadioAttack, SensorAttack

class Shift(SensorAttack):
    name, magnitude = "shift", 5.0
    def lie(self, honest, situation):
        return honest._replace(gap=honest.gap + situation.magnitude)

class Blank(SensorAttack):
    name = "blank"
    def lie(self, honest, situation):
        return honest._replace(objects=[])

class Mute(SensorAttack):
    name = "mute"
    def lie(self, honest, situation):
        return None

class Faster(RadioAttack):
    name = "faster"
    def lie(self, honest, situation):
        return [honest._replace(speed=honest.speed + situation.magnitude)]

class Middle(FusionMethod):
    name = "middle"
    def fuse(self, inputs):
        if not inputs.latest:
            return None
        gap = statistics.median_low(each.gap for each in inputs.latest)
        far = [each.sensor for each in inputs.latest if abs(each.gap - gap) > 4]
        return Estimate(gap, gap - 4, gap + 4, far)
"""
RANGES = ["highway", "--vehicles=1", "--duration=4"]
LISTS = ["lanes", "--set=cars.lead={gap: 50, speed: 25, equipped: true}", "--duration=4"]


@pytest.fixture
def plugin(tmp_path):
    (path := tmp_path / "my code.py").write_text(CODE, "utf-8")
    return path


@pytest.fixture
def simulate(cli, plugin, tmp_path):
    def summary(*words):
        out = tmp_path / "out"
        code, _, error = cli("simulate", *words, "--plugin", plugin, "--out", out, "--overwrite")
        assert code == 0, error
        return json.loads((out / "summary.json").read_text())

    return summary


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("scenario", "option", "own", "built_in"),
    [
        (RANGES, "--attack", "shift:moving=true", "bias:moving=true,magnitude=5"),
        (RANGES, "--attack", "mute:start=1", "dropout:start=1"),
        (
            LISTS,
            "--attack",
            "shift:targets=radar,start=1",
            "bias:targets=radar,start=1,magnitude=5",
        ),
        (LISTS, "--attack", "blank:start=1", "hide:objects=all,start=1"),
        (RANGES, "--v2v-attack", "faster:magnitude=3,start=1", "speed_offset:start=1"),
        (LISTS, "--v2v-attack", "faster:magnitude=3,start=1", "speed_offset:start=1"),
    ],
)
def test_an_attack_does_what_its_built_in_twin_does(simulate, scenario, option, own, built_in):
    ours, theirs, clean = (simulate(*scenario, option, each) for each in (own, built_in, "none"))
    assert ours[option[2:].replace("-", "_")] == own.partition(":")[0]
    for lie in ours["vehicles"][0]["lies"]:
        lie["attack"] = lie["attack"].replace(own.partition(":")[0], built_in.partition(":")[0])
    assert ours["vehicles"] == theirs["vehicles"] != clean["vehicles"]


def test_a_methods_gap_bounds_and_accusations_are_scored(simulate, plugin, tmp_path):
    summary = simulate(*RANGES, "--method=middle", "--attack=shift:targets=radar,start=1")
    (car,), rows = summary["vehicles"], rows_of(tmp_path / "out/vehicle_1.csv")
    for row in rows:
        gaps = [float(row[f"reading_{name}"]) for name in summary["sensors"]]
        assert float(row["fused"]) == pytest.approx(statistics.median(gaps), abs=1e-4)
    assert (car["isolated_wrongly"], car["samples_outside_bounds"]) == (0, 0)
    assert car["isolated_rightly"] == 151 and car["samples_with_bounds"] == len(rows)
    assert summary["plugins"] == {str(plugin): hashlib.sha256(CODE.encode()).hexdigest()}
    assert (summary["method"], summary["version"]) == ("middle", __version__)


@pytest.mark.parametrize("method", ["middle", "single", "kalman"])
@pytest.mark.sweep(1)
def test_methods_and_baselines_drive_on_lists(simulate, method):
    cars = "{lead: {gap: 150, speed: 12}, beside: {gap: 20, lane: 1, speed: 25}}"
    summary = simulate("lanes", f"--set=cars={cars}", f"--method={method}", "--duration=25")
    assert summary["collisions"] == 0 and summary["final_speed"] == pytest.approx(12, abs=1)
    assert summary["proof_share"] == 0
    assert simulate("lanes", f"--method={method}", "--duration=3")["min_speed"] > 24.9


def test_a_stored_scenario_names_the_plugins_parts_and_loads_no_code(simulate, cli, tmp_path):
    first = simulate(*RANGES, "--method=middle", "--attack=shift", "--v2v-attack=faster")
    stored = (tmp_path / "out/scenario.yaml").rename(tmp_path / "stored.yaml")
    assert simulate(stored)["vehicles"] == first["vehicles"]
    code, _, error = cli("simulate", stored, "--out", tmp_path / "again")
    assert code == 2 and "'shift'" in error and "--plugin" in error


@pytest.mark.parametrize("key", ["plugin", "attack.plugin", "peer.plugin", "attack.kind"])
def test_no_yaml_key_loads_code(cli, tmp_path, key):
    (code := tmp_path / "a.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')", "utf-8")
    (tmp_path / "s.yaml").write_text(f"base: highway\n{key}: {code}\n", "utf-8")
    assert cli("simulate", tmp_path / "s.yaml", "--out", tmp_path / "out")[0] == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("method", ["middle", "kalman", "tracking"])
@pytest.mark.parametrize(("scenario", "log"), [(RANGES, "bag"), (LISTS, "log")])
@pytest.mark.sweep(2)
def test_replay_takes_a_method_and_an_attack(
    simulate, cli, plugin, tmp_path, scenario, log, method
):
    simulate(*scenario, "--attack=none", "--duration=8", "--record")
    words = [tmp_path / "out" / log, "--config", tmp_path / "out/fusion.yaml", "--plugin", plugin]
    attack = "--attack=shift:targets=radar,start=2,magnitude=9"
    code, _, error = cli("replay", *words, f"--method={method}", attack, "--out", tmp_path / "r")
    assert code == 0, error
    summary = json.loads((tmp_path / "r/summary.json").read_text())
    assert (summary["method"], summary["version"]) == (method, __version__)
    assert {each["sensor"] for each in summary["incidents"] if each["kind"] == "attack"} - {
        None
    } == {"radar"}


@pytest.mark.parametrize(
    ("base", "body", "line", "words"),
    [
        ("FusionMethod", "return 1 / 0", 5, "raised ZeroDivisionError"),
        ("FusionMethod", "raise SystemExit(0)", 5, "raised SystemExit"),
        ("FusionMethod", "return (", 5, "SyntaxError"),
        ("FusionMethod", "return 'far'", 4, "returned 'far'"),
        ("FusionMethod", "return True", 4, "returned True"),
        ("FusionMethod", "return Estimate(None)", 4, "None as gap"),
        ("FusionMethod", "return Estimate(5, 6, 4)", 4, "lower bound of 6"),
        ("FusionMethod", "return Estimate(5, accused='radar')", 4, "a list of names"),
        ("FusionMethod", "return Estimate(5, accused=['sonar'])", 4, "lidar, radar, camera"),
        ("SensorAttack", "return 5.0", 4, "expected a Measurement"),
        ("SensorAttack", "return a._replace(sensor='camera')", 4, "the one it attacks"),
        ("SensorAttack", "return a._replace(stamp_ns=0.5)", 4, "whole number"),
        ("SensorAttack", "return a._replace(objects=[])", 4, "a single range"),
        ("SensorAttack", "return [a] * 5000", 4, "up to 1000"),
        ("RadioAttack", "return a._replace(speed='x')", 4, "'x' as speed"),
    ],
)
def test_a_fault_names_its_file_and_line(cli, tmp_path, base, body, line, words):
    step = "fuse(self, a)" if base == "FusionMethod" else "lie(self, a, b)"
    text = (
        f"from secure_fusion_ros import *\nclass A({base}):\n name = 'a'\n def {step}:\n  {body}\n"
    )
    (path := tmp_path / "a.py").write_text(text, "utf-8")
    option = {"FusionMethod": "--method", "SensorAttack": "--attack"}.get(base, "--v2v-attack")
    code, _, error = cli(
        "simulate", *RANGES, "--plugin", path, option, "a", "--out", tmp_path / "o"
    )
    assert code == 2 and f"{path}:{line}: " in error and words in error
    assert not list(tmp_path.glob("o/*"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"middle"', '"median"'), ":26: the name 'median' is taken"),
        (('"mute"', '"shift"'), "is taken"),
        (('"mute"', '"a:b"'), "must be a word"),
        (("def fuse", "def fuze"), ":24: Middle must define `fuse`"),
        (("5.0", "'big'"), "magnitude must be"),
        ((CODE, "x = 1"), "no subclass"),
    ],
)
def test_a_file_that_cannot_work_is_refused(cli, plugin, change, words):
    plugin.write_text(CODE.replace(*change), "utf-8")
    code, _, error = cli("simulate", "--plugin", plugin)
    assert code == 2 and words in error


def write_suite(folder):
    text = "methods: [median, middle]\nattacks: [shift, bias]\nset: {vehicles: 1, duration: 2}\n"
    (folder / "suite.yaml").write_text(text, "utf-8")
    return folder / "suite.yaml"


def test_evaluate_keeps_its_rows_and_each_can_be_repeated(cli, plugin, tmp_path):
    words = "evaluate", write_suite(tmp_path), "--plugin", plugin, "--out", tmp_path / "e"
    plugin.write_text(CODE.replace("gap - 4", "gap / 0"), "utf-8")
    code, _, error = cli(*words, "--jobs=2")
    assert code == 2 and f"{plugin}:31: 'middle' raised" in error and "--method middle" in error
    plugin.write_text(CODE, "utf-8")
    code, _, error = cli(*words, "--jobs=1")
    assert code == 0 and "Resuming: 1 runs" in error  # The other used the file that has changed.
    for number, row in enumerate(rows_of(tmp_path / "e/results.csv")):
        assert cli(*shlex.split(row["command"])[1:], "--out", tmp_path / str(number))[0] == 0
        (car,) = json.loads((tmp_path / str(number) / "summary.json").read_text())["vehicles"]
        assert (float(row["rms_error"]), row["version"]) == (car["rms_fusion_error"], __version__)


@pytest.mark.long
def test_dask_workers_run_plugins(cli, plugin, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the [cluster] extra")
    words = "evaluate", write_suite(tmp_path), "--plugin", plugin, "--out"
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert cli(*words, tmp_path / "a", "--scheduler", cluster.scheduler_address)[0] == 0
    assert cli(*words, tmp_path / "b", "--jobs=1")[0] == 0
    assert rows_of(tmp_path / "a/results.csv") == rows_of(tmp_path / "b/results.csv")


@pytest.mark.long
def test_the_manuals_page_leads_to_a_table(cli, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/plugins.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"Save this as `(.*?)`.*?```\w+\n(.*?)```", page, re.S):
        Path(name).write_text(text, "utf-8")
    for command in re.findall(r"^\./run (.*)", page, re.M):
        code, out, error = cli(*shlex.split(command))
        assert code == 0, error
    assert re.search(r"^smoothed +0\.\d+ +0\.\d+ to 0\.\d+ ", out, re.M)
    rows = rows_of(tmp_path / "my_results/results.csv")
    creeping = [row for row in rows if row["attack"].startswith("creep")]
    assert len(rows) == 30 and all(float(row["isolation_recall"]) < 0.01 for row in creeping)
