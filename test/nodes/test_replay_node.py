"""Recordings and live nodes give the same."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from secure_fusion_ros.bringup import launch_plans
from secure_fusion_ros.bringup.processes import RunningGraph
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.sim.output.reading import read_results
from support.bags import drive, replayed, save_bag, save_csv
from support.dds import LATCHED


@pytest.mark.parametrize(
    "arguments", [["paper"], ["cut_in", "--method=tracking", "--attack=false_stamps"]]
)
@pytest.mark.long
def test_a_recorded_live_run_replays_to_the_live_nodes_values_and_flags(
    ros, cli, tmp_path, arguments
):
    assert (
        cli("live", *arguments, "--vehicles=1", "--duration=6", "--record", "--out", tmp_path)[0]
        == 0
    )
    summary, (_, live) = read_results(tmp_path)
    _, offline, _ = replayed(cli, tmp_path / "bag", tmp_path / "fusion.yaml")
    fresh = np.isfinite([live[f"reading_{name}"] for name in summary["sensors"]]).any(axis=0)
    assert len(offline) == fresh.sum() > 250
    assert offline["time"] == pytest.approx(live["fused_time"][fresh])
    for name in offline.dtype.names[1:]:
        if name == "range_rate":  # The simulator's trace has no such column.
            continue
        assert offline[name] == pytest.approx(live[name][fresh], rel=2e-7, nan_ok=True), name


@pytest.mark.long
def test_a_calibrated_file_and_a_looping_bag_give_the_offline_result_on_every_pass(bench, cli):
    bag, config = save_bag(bench.folder / "bag", drive(2)), bench.folder / "params.yaml"
    cli("calibrate", bag, "--out", config)
    config.write_text(
        config.read_text() + "    max_wait: 1.0\n"
    )  # So that load cannot split a round.
    _, offline, _ = replayed(cli, bag, config)
    defaults = {name: default for name, (default, _) in launch_plans.REPLAY_ARGUMENTS.items()}
    plan = launch_plans.replay_plan(
        defaults | {"bag": str(bag), "params_file": str(config), "loop": "true"}
    )
    fused = bench.listen("sensor_msgs/Range", "/fused/range")
    expected = dict(zip(np.round(offline["time"], 2), offline["fused"], strict=True))

    def whole_passes():
        results = [(round(stamp_of(m) / 1e9, 2), m.range) for m in fused if not math.isnan(m.range)]
        text = "".join(
            "y" if abs(expected.get(time, 0) - value) < 1e-5 else "n" for time, value in results
        )
        starts = [i for i, (time, _) in enumerate(results) if time == min(expected)]
        return sum(text[i : i + len(expected)] == "y" * len(expected) for i in starts)

    with (
        (bench.folder / "nodes.log").open("ab") as log,
        RunningGraph(plan.graph, bench.domain, log),
    ):
        bench.wait(lambda: whole_passes() >= 2)


@pytest.mark.long
def test_lists_reach_the_live_fusion_whole_through_the_attacker(bench):
    names, cars = ["a", "b", "c"], [(30.0, 0.2), (12.0, 3.5), (55.0, 0.0)]
    rows = [[k / 20, name, *car] for k in range(120) for name in names for car in cars]
    log = save_csv(bench.folder / "drive.csv", rows, ["time", "sensor", "x", "y"])
    sensors = {name: {"type": "objects", "noise_bound": 0.5} for name in names}
    (config := bench.folder / "params.yaml").write_text(
        parameter_file({"sensors": names} | sensors)
    )
    defaults = {name: default for name, (default, _) in launch_plans.REPLAY_ARGUMENTS.items()}
    given = {"bag": str(log), "params_file": str(config), "attack": "hide:targets=b,start=1"}
    plan = launch_plans.replay_plan(defaults | given | {"loop": "true"})
    clouds = bench.listen("sensor_msgs/PointCloud2", "/fused/objects")
    ranges = bench.listen("sensor_msgs/Range", "/range/b")
    flags = bench.listen("std_msgs/UInt8MultiArray", "/attack/isolated", LATCHED)

    def objects(cloud):
        points = np.frombuffer(cloud.data, [(field.name, "<f4") for field in cloud.fields])
        return [(round(point["x"]), point["sensors"]) for point in points if point["id"]]

    with (
        (bench.folder / "nodes.log").open("ab") as out,
        RunningGraph(plan.graph, bench.domain, out),
    ):
        bench.wait(lambda: [(30, 5), (55, 7), (12, 7)] in map(objects, clouds[-20:]))
        bench.wait(lambda: [0, 1, 0] in [list(each.data) for each in flags])
        bench.wait(lambda: 55 in [each.range for each in ranges])


@pytest.mark.long
def test_it_ends_with_the_log(bench):
    (bench.folder / "drive.csv").write_text("time,a\n-0.5,20\n0.5,21\n")
    ranges = bench.listen("sensor_msgs/Range", "/range/a")
    process = bench.start(
        "replay_node", {"sensors": ["a"], "bag": str(bench.folder / "drive.csv"), "speed": 4}
    )
    bench.wait(lambda: process.poll() is not None and len(ranges) == 2)
    assert process.returncode == 0
    assert [(stamp_of(message), message.range) for message in ranges] == [(0, 20), (10**9, 21)]
