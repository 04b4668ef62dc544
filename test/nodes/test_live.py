"""Whole platoons of real processes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from secure_fusion_ros.bringup.graph import platoon_graph
from secure_fusion_ros.bringup.processes import RunningGraph
from secure_fusion_ros.nodes.ros.options import SimOptions
from secure_fusion_ros.sim.output.reading import read_results
from secure_fusion_ros.sim.scenario_file import load_scenario
from support.verdicts import check_platoon_verdict, table

pytestmark = pytest.mark.usefixtures("ros")


def assert_same_series(one, other):
    names = sorted(path.name for path in one.glob("*.csv"))
    assert names and names == sorted(path.name for path in other.glob("*.csv"))
    for name in names:
        assert (one / name).read_text() == (other / name).read_text(), name


def live_and_offline(cli, folder, *arguments):
    """Runs both, requires identical series, and gives the live summary."""
    code, output, _ = cli("live", *arguments, "--out", folder / "live")
    assert code == 0 and str(folder / "live" / "report.html") in output
    arguments = [argument for argument in arguments if argument != "--speed=0"]
    assert cli("simulate", *arguments, "--out", folder / "offline")[0] == 0
    assert_same_series(folder / "live", folder / "offline")
    check_platoon_verdict(output, folder / "live")
    assert "Traceback" not in (folder / "live" / "nodes.log").read_text()
    return json.loads((folder / "live" / "summary.json").read_text())


@contextmanager
def platoon(bench, name, *overrides, **options):
    """Yields the running graph and a function that gives its time in s."""
    options = SimOptions(name, overrides, str(bench.folder / "out"), **options)
    graph = platoon_graph(load_scenario(name, overrides), options)
    clock = bench.listen("rosgraph_msgs/Clock", "/clock")
    with (
        (bench.folder / "nodes.log").open("ab") as log,
        RunningGraph(graph, bench.domain, log) as running,
    ):
        yield (
            running,
            lambda: clock[-1].clock.sec + clock[-1].clock.nanosec / 1e9 if clock else 0,
        )
        bench.wait(lambda: running.main.poll() is not None)
    assert running.main.returncode == 0


@pytest.mark.slow
@pytest.mark.long
def test_example_3_runs_live_exactly_as_offline(cli, tmp_path):
    summary = live_and_offline(cli, tmp_path)
    assert summary["collisions"] == 0 and len(summary["vehicles"]) == 5
    assert summary["wall_time"] >= 20.0  # It never runs ahead of the wall clock.
    norms = [vehicle["speed_l2"] for vehicle in summary["vehicles"]]
    assert norms == pytest.approx([142.8, 142.1, 141.4, 140.7, 140.1], abs=0.15)
    for vehicle in summary["vehicles"]:
        assert vehicle["max_fusion_error"] <= 3 * 0.6
        assert vehicle["max_speed"] == pytest.approx(49.9, abs=0.15)


@pytest.mark.slow
@pytest.mark.long
def test_a_flood_over_the_budget_runs_live_exactly_as_offline(cli, tmp_path):
    attack = "flood:targets=radar,magnitude=100,start=0.5,end=1.5"
    options = ["--vehicles=1", "--duration=5", "--speed=0", "--attack", attack]
    assert live_and_offline(cli, tmp_path, "highway", *options)["collisions"] == 0
    assert "radar: it is over its budget" in (tmp_path / "live/nodes.log").read_text()


@pytest.mark.slow
@pytest.mark.long
def test_follows_a_real_leader_under_attack(cli, tmp_path, data):
    leader = data / "fhwa-acc-platoon" / "data_example.csv"
    summary = live_and_offline(
        cli,
        tmp_path,
        "highway",
        "--leader",
        leader,
        "--duration",
        45,
        "--vehicles",
        2,
        "--set",
        "rate=20",
        "--speed=0",
    )
    assert summary["collisions"] == 0
    assert all(v["max_speed"] > 5 and v["isolated_rightly"] > 500 for v in summary["vehicles"])


@pytest.mark.parametrize(
    ("attack", "v2v_attack"), [("flood", "delay:start=1"), ("false_stamps", "loss:magnitude=0.5")]
)
@pytest.mark.sweep(1)
def test_irregular_sensors_and_links_run_live_exactly_as_offline(cli, tmp_path, attack, v2v_attack):
    options = ["--attack", attack, "--v2v-attack", v2v_attack, "--method", "tracking"]
    summary = live_and_offline(cli, tmp_path, "cut_in", "--duration", 6, "--vehicles", 1, *options)
    assert summary["collisions"] == 0


@pytest.mark.long
def test_a_stalled_node_slows_the_run_and_does_not_change_it(bench, cli):
    markers = bench.listen("visualization_msgs/MarkerArray", "/markers")
    with platoon(bench, "highway", "vehicles=2", "duration=6", step_timeout=60.0) as (
        running,
        time,
    ):
        bench.wait(lambda: markers and time() > 0.5)
        fusion, statuses = (
            running.processes["/vehicle_1/fusion_node"],
            bench.listen("diagnostic_msgs/DiagnosticArray", "/diagnostics"),
        )
        fusion.send_signal(signal.SIGSTOP)
        bench.wait(lambda: len(statuses) >= 6)  # The other nodes' heartbeats: a second or two.
        stalled_at = time()
        fusion.send_signal(signal.SIGCONT)
    assert stalled_at < 6
    assert len(markers[-1].markers) == 2 * 3
    cli("simulate", "highway", "--vehicles", 2, "--duration", 6, "--out", bench.folder / "offline")
    assert_same_series(bench.folder / "out", bench.folder / "offline")


@pytest.mark.long
def test_killing_a_fusion_stops_that_car_without_a_collision_behind_it(bench):
    overrides = "vehicles=3", "duration=22", "rate=25", "leader.speeds=[[0, 20]]"
    with platoon(bench, "highway", *overrides, speed=3.0, step_timeout=3.0) as (running, time):
        bench.wait(lambda: time() > 1)
        running.processes["/vehicle_2/fusion_node"].kill()
    summary, series = read_results(bench.folder / "out")
    assert summary["collisions"] == 0 and summary["lost_nodes"] == ["vehicle_2/fusion_node"]
    assert [columns["speed"][-1] for columns in series] == pytest.approx([20, 20, 0, 0], abs=0.2)
    assert series[2]["mode"][-1] == "stop"


def children(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.long
def test_a_signal_ends_live_with_its_results_and_leaves_no_process(bench, number):
    out = bench.folder / "out"
    command = [
        sys.executable,
        "-m",
        "secure_fusion_ros",
        "live",
        "--vehicles=1",
        "--duration=600",
        f"--out={out}",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as live:
        try:
            bench.wait(
                lambda: any("spiky" in log.read_text() for log in out.glob(".*/new/nodes.log"))
            )
            nodes = children(live)
        finally:
            live.send_signal(number)
        output = live.communicate(timeout=120)[0]
    assert live.returncode == 0 and "interrupted after" in output and "Traceback" not in output
    assert len(nodes) == 5 and not any(os.path.exists(f"/proc/{pid}") for pid in nodes)
    assert (out / "report.html").exists() and "spiky" in (out / "nodes.log").read_text()


@pytest.mark.long
def test_a_simulator_that_meets_another_runs_nodes_says_so(bench):
    overrides = ("vehicles=1", "duration=60")
    options = SimOptions(overrides=overrides, out=str(bench.folder / "out"))
    simulator, *nodes = platoon_graph(load_scenario("paper", overrides), options)
    for spec in [*nodes, nodes[1]]:
        bench.start(spec.executable, spec.parameters, "-r", f"__ns:={spec.namespace}")
    process = bench.start(simulator.executable, simulator.parameters)
    bench.wait(lambda: process.poll() is not None)
    assert process.returncode == 2 and "another run's nodes are still there" in bench.log


@pytest.mark.slow
@pytest.mark.long
def test_rates_and_misses_run_live_exactly_as_offline(cli, tmp_path):
    summary = live_and_offline(
        *(cli, tmp_path, "close_following", "--vehicles=1", "--duration=8", "--speed=0"),
        *("--attack=erratic:magnitude=0.2,start=1", "--set=sensors.*.miss_time=0.2"),
        "--set=sensors.*.miss_probability=0.1",
    )
    assert summary["vehicles"][0]["proof_share"] > 0.9


@pytest.mark.slow
def test_an_endless_run_reports_a_collision_that_its_series_no_longer_hold(bench, cli):
    overrides = ["vehicles=1", "rate=20", "duration=4", "leader.speeds=[[0, 20], [4, 20]]"]
    overrides += ["cut_in.time=1", "cut_in.gap=0.3"]
    with platoon(bench, "playground", *overrides, speed=0.0) as (running, time):
        bench.wait(lambda: time() > 14)
        running.main.terminate()
    code, output, _ = cli("report", bench.folder / "out")
    assert code == 0 and output.startswith("1 of 1 vehicles collided")
    assert "Vehicle 1 collided at 1.0 s" in output
    assert table(bench.folder / "out/vehicle_1.csv")["gap"].min() > 0.4


def assert_same_drive(cli, folder, *arguments):
    """Gives the live summary."""
    for command, more in [("live", ["--speed=0"]), ("simulate", [])]:
        assert cli(command, *arguments, *more, "--out", folder / command)[0] == 0
    assert_same_series(folder / "live", folder / "simulate")
    assert "Traceback" not in (folder / "live" / "nodes.log").read_text()
    live, offline = (
        json.loads((folder / n / "summary.json").read_text()) for n in ("live", "simulate")
    )
    assert live == offline | {"wall_time": live["wall_time"], "lost_nodes": []}
    return live


@pytest.mark.slow
def test_lists_and_a_shared_channel_run_live_exactly_as_offline(cli, tmp_path):
    lies = "--attack=erratic:magnitude=0.3", "--v2v-attack=erratic:magnitude=0.5,start=3"
    summary = assert_same_drive(cli, tmp_path, "convoy", "--vehicles=2", "--duration=7", *lies)
    assert summary["cooperative_time"] > 0


@pytest.mark.slow
@pytest.mark.long
def test_the_convoy_runs_live_exactly_as_offline(cli, tmp_path):
    summary = assert_same_drive(cli, tmp_path, "convoy", "--record")
    assert summary["events"] == []
    assert_same_series(tmp_path / "live/log_3", tmp_path / "simulate/log_3")


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(
    "arguments",
    [
        ["crossing", "--duration=6"],
        ["radar_alone", "--duration=3", "--attack=invalid:start=1,end=2"],
        ["cut_out", "--attack=dropout:count=3,start=1,end=9", "--set=initial_speed=5"],
        ["highway", "--vehicles=2", "--duration=4", "--set=v2v.shared=true", "--v2v-attack=flood"],
        ["motorway_platoon", "--vehicles=2", "--duration=6", "--set=v2v.cam=true"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_any_scenario_runs_live_exactly_as_offline(arguments, cli, tmp_path):
    if "motorway" in arguments[0]:
        pytest.importorskip("libsumo", reason="needs the [traffic] extra")
    assert_same_drive(cli, tmp_path, *arguments)
