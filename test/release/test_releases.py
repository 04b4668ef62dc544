"""What each release wrote still opens whole, and what it offered is still there.

Commit 323a790 wrote the files in `format_1`, and each later release those in the folder of its
name. Never write them again with later code.
"""

import argparse
import csv
import enum
import importlib
import inspect
import json
import runpy
import shutil
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest
import yaml

import secure_fusion_ros
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.evaluation.suite import load_suite
from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.parameters.groups import flatten
from secure_fusion_ros.parameters.sharing import own_parameters
from secure_fusion_ros.sim.output.reading import read_results
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.wiring.pipeline import Step

RELEASES = [Path(__file__).with_name(name) for name in ("format_1", "7146b73", "afa65c1")]
FIRST, SECOND, THIRD = RELEASES
SURFACES = [yaml.safe_load((stored / "surface.yaml").read_text("utf-8")) for stored in RELEASES]
each_release = pytest.mark.parametrize("stored", RELEASES, ids=lambda folder: folder.name)


def offered(section):
    return [entry for surface in SURFACES for entry in surface[section].items()]


@pytest.fixture(scope="module")
def reference():
    """The tables behind docs/reference.md."""
    return runpy.run_path(str(Path(__file__).parents[2] / "docs/make_reference.py"))


def stored_parameters(path):
    return flatten(yaml.safe_load(path.read_text("utf-8"))["/**"]["ros__parameters"])


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", ["calibrated.yaml", "results/fusion.yaml"])
@each_release
def test_a_parameter_file_keeps_every_value(stored, name):
    path = stored / name
    assert stored_parameters(path).items() <= load_fusion_file(path).values().items()


@each_release
def test_designed_gains_keep_every_value(stored):
    gains = stored_parameters(stored / "gains.yaml")
    assert gains.items() <= CaccConfig.load(gains).values().items()


@pytest.mark.parametrize("stored", [SECOND, THIRD], ids=lambda folder: folder.name)
def test_a_vehicles_file_keeps_every_value_and_its_margin(stored):
    values = stored_parameters(stored / "vehicle.yaml")
    controller = CaccConfig.load(own_parameters(values, CaccConfig.names()))
    fusion = load_fusion_file(stored / "vehicle.yaml")
    assert values.items() <= (controller.values() | fusion.values()).items()
    assert controller.margin == (0.75 if stored is SECOND else 1.0)


@pytest.mark.parametrize("name", ["scenario.yaml", "results/scenario.yaml"])
def test_a_scenario_keeps_its_values_and_its_leader(name, cli, tmp_path):
    scenario = load_scenario(str(FIRST / name))
    (car,) = scenario.followers
    assert (car.model.tau, car.controller.headway, car.controller.limits.jerk) == (0.12, 1.0, 4.0)
    assert (scenario.method, car.fusion.max_range_rate, car.attack.size) == ("interval", 12.0, 4.0)
    assert [sensor.noise_bound for sensor in car.fusion.sensor_configs] == [0.1, 0.5, 1.0]
    assert cli("simulate", FIRST / name, "--out", tmp_path)[0] == 0
    assert rows(tmp_path / "leader.csv") == rows(FIRST / "results/leader.csv")


@pytest.mark.parametrize("name", ["scenario.yaml", "results/scenario.yaml"])
def test_a_scenario_under_the_proof_keeps_its_values_and_its_leader(name, cli, tmp_path):
    scenario = load_scenario(str(SECOND / name))
    (car,) = scenario.followers
    assert (car.model.grade, car.controller.max_slope, car.controller.margin) == (-0.02, 0.03, 1.2)
    assert (car.controller.safety.value, car.fusion.alarm_samples) == ("proven", 3)
    told = [(s.scale, s.latency, s.noise_fraction) for s in car.fusion.sensor_configs]
    assert told == [(1, 0, 0), (1.02, 0.05, 0), (1, 0, 0.02)]
    assert cli("simulate", SECOND / name, "--out", tmp_path)[0] == 0
    assert rows(tmp_path / "leader.csv") == rows(SECOND / "results/leader.csv")


@pytest.mark.parametrize("name", ["scenario.yaml", "results/scenario.yaml"])
def test_a_scenario_with_rates_keeps_its_values_and_its_leader(name, cli, tmp_path):
    (car,) = load_scenario(str(THIRD / name)).followers
    assert [sensor.rate_bound for sensor in car.fusion.sensor_configs] == [0.3, 0.2, 1.0]
    assert (car.controller.resume_time, car.controller.limits.lateral_acceleration) == (30, 2.5)
    assert (car.attack.size, car.attack.rate_error) == (6, 1)
    assert cli("simulate", THIRD / name, "--out", tmp_path)[0] == 0
    assert rows(tmp_path / "leader.csv") == rows(THIRD / "results/leader.csv")


@pytest.mark.parametrize("name", ["traffic.yaml", "drive/scenario.yaml"])
def test_a_drive_among_other_cars_keeps_its_cars_its_files_and_its_columns(name, cli, tmp_path):
    scenario, stored = load_scenario(str(THIRD / name)), THIRD / "drive"
    assert [(car.gap, car.lane, car.length) for car in scenario.cars.values()] == [
        (60, 0, 4.5),
        (45, 1, 5),
    ]
    assert (scenario.settings.road.bends, scenario.settings.ours.offset) == (((40, 600),), 0.2)
    assert cli("simulate", THIRD / name, "--record", "--out", tmp_path)[0] == 0
    for table in ("vehicle_1.csv", "log/objects.csv", "log/odom.csv"):
        assert set(rows(stored / table)[0]) <= set(rows(tmp_path / table)[0])
    then, now = (json.loads((each / "summary.json").read_text()) for each in (stored, tmp_path))
    assert set(then) <= set(now) and now["collisions"] == then["collisions"]


def test_a_log_of_lists_replays_to_the_same_attack(cli, tmp_path):
    log, config = THIRD / "drive/log", THIRD / "drive/fusion.yaml"
    code, out, _ = cli("replay", log, "--config", config, "--fail-on-attack", "--out", tmp_path)
    assert code == 1 and "Attack on radar" in out


def pinned_verdicts():
    """For each run, what every release that knew it said."""
    said = {}
    for stored in RELEASES:
        for scenario, runs in yaml.safe_load((stored / "verdicts.yaml").read_text()).items():
            for attack, verdict in runs.items():
                said.setdefault((scenario, attack), []).append(verdict)
    return [pytest.param(*run, verdicts, id=" ".join(run)) for run, verdicts in said.items()]


@pytest.mark.slow
@pytest.mark.sweep(3)
@pytest.mark.parametrize(("scenario", "attack", "verdicts"), pinned_verdicts())
def test_an_attack_that_a_release_found_is_still_found(scenario, attack, verdicts, cli, tmp_path):
    run, replayed = tmp_path / "run", tmp_path / "replayed"
    options = ["--duration", 12, "--vehicles", 1, "--attack", attack, "--record"]
    assert cli("simulate", scenario, *options, "--out", run)[0] == 0
    options = ["--config", run / "fusion.yaml", "--fail-on-attack", "--out", replayed]
    code, _, _ = cli("replay", run / "bag", *options)
    collisions = json.loads((run / "summary.json").read_text())["collisions"]
    incidents = json.loads((replayed / "summary.json").read_text())["incidents"]
    accused = {each["sensor"] for each in incidents if each["kind"] == "attack"}
    for then in verdicts:
        assert collisions == then["collisions"] and set(then["accused"]) <= accused
        assert code in ([1] if then["exit"] else [0] if attack == "none" else [0, 1])


@pytest.mark.parametrize(
    ("stored", "lie"), [(FIRST, "ramp"), (SECOND, "brake"), (THIRD, "erratic")]
)
def test_a_suite_runs_whole(stored, lie, cli, tmp_path):
    _, runs = load_suite(str(stored / "suite.yaml"))
    assert [(run.method, run.attack, run.variant, run.seed) for run in runs] == [
        (method, attack, "spiky", 1)
        for method in ("median", "tracking")
        for attack in ("none", f"{lie}:targets=radar")
    ]
    assert cli("evaluate", stored / "suite.yaml", "--jobs", 1, "--out", tmp_path)[0] == 0
    assert len(rows(tmp_path / "results.csv")) == 4


@each_release
def test_a_results_folder_opens_whole_and_gives_a_report(stored, cli, tmp_path):
    folder = shutil.copytree(stored / "results", tmp_path / "results")
    summary, (_, car) = read_results(folder)
    assert json.loads((folder / "summary.json").read_text()).items() <= summary.items()
    before = rows(folder / "vehicle_1.csv")
    assert set(before[0]) <= set(car)
    np.testing.assert_array_equal(car["fused"], [float(row["fused"] or "nan") for row in before])
    code, out, _ = cli("report", folder)
    assert code == 0 and "No collision" in out and (folder / "report.html").exists()


@each_release
def test_a_bag_replays_to_the_same_gaps_and_the_same_attack(stored, cli, tmp_path):
    config = stored / "calibrated.yaml"
    assert cli("replay", stored / "results/bag", "--config", config, "--out", tmp_path)[0] == 0
    before, now = (rows(folder / "fused.csv") for folder in (stored / "replayed", tmp_path))
    for name in ("time", "fused", "lower", "upper"):
        assert [row[name] for row in now] == [row[name] for row in before]
    flags = [row["isolated_radar"] for row in before]
    if stored is SECOND:  # The radar is late, so at these moments a new car would explain it all.
        flags[60] = flags[61] = flags[76] = "0"
    assert [row["isolated_radar"] for row in now] == flags
    then, summary = (
        json.loads((folder / "summary.json").read_text())
        for folder in (stored / "replayed", tmp_path)
    )
    assert set(then) <= set(summary) and set(before[0]) <= set(now[0])
    (old,), (new,) = then["incidents"], summary["incidents"]
    if stored is SECOND:
        old |= {"start": 3.1, "samples": 57, "size": pytest.approx(old["size"], abs=0.02)}
        old["innocent_explanations"] = [ANY]
    assert old.items() <= new.items()


@pytest.mark.parametrize(("command", "flags"), offered("commands"))
def test_commands_keep_their_flags(command, flags):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"secure_fusion_ros.cli.{command}").add_arguments(parser)
    assert set(flags) <= {flag for action in parser._actions for flag in action.option_strings}


@pytest.mark.parametrize(("node", "topics"), offered("topics"))
def test_nodes_keep_their_topics(reference, node, topics):
    now = [list(row[:3]) for row in reference["TOPICS"][node]]
    assert [topic for topic in topics if topic not in now] == []


@pytest.mark.parametrize(("owner", "parameters"), offered("parameters"))
def test_parameters_keep_their_names_and_choices(reference, owner, parameters):
    now = dict((reference["PARAMETERS"] | reference["FILE_KEYS"])[owner])
    assert set(parameters) <= set(now)
    for name, choices in parameters.items():
        assert all(now[name].kind(choice) for choice in choices)


@pytest.mark.parametrize(("name", "arguments"), offered("launch_arguments"))
def test_launch_files_keep_their_arguments(reference, name, arguments):
    now = {key: argument.default for key, argument in reference["LAUNCH_FILES"][name].items()}
    assert arguments.items() <= now.items()


@pytest.mark.parametrize("folder", ["scenarios", "suites", "vehicles"])
def test_shipped_files_keep_their_names(folder):
    now = {path.stem for path in (config_folder() / folder).iterdir()}
    assert {name for surface in SURFACES for name in surface.get(folder, ())} <= now


def takes_as_before(function, arguments):
    """A call that gave these by position, or by name, still means the same."""
    now = list(inspect.signature(function).parameters.values())
    added = now[len(arguments) :]
    optional = all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)
    return [p.name for p in now[: len(arguments)]] == arguments and optional


@pytest.mark.parametrize(("name", "shape"), offered("python"))
def test_python_names_keep_their_shape(name, shape):
    public = getattr(secure_fusion_ros, name)
    if isinstance(public, enum.EnumMeta):
        assert shape["members"].items() <= {m.name: m.value for m in public}.items()
    elif shape:
        assert takes_as_before(public, shape["arguments"])
    for method, arguments in shape.get("methods", {}).items():
        assert takes_as_before(getattr(public, method), arguments), method


def test_results_still_unpack_by_position():
    first_seen = dict(reversed(offered("python")))
    for name in ("Fused", "Command", "Reading", "Detection"):
        assert list(getattr(secure_fusion_ros, name)._fields) == first_seen[name]["arguments"]
    assert Step._fields == ("fused", "command", "proof")
