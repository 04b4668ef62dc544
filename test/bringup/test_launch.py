"""The launch files under the real `ros2 launch`, from the installed package."""

import importlib.util
import json
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

if not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")):
    if os.environ.get("REQUIRE_LAUNCH"):
        raise ImportError("REQUIRE_LAUNCH is set, but launch_ros or ros2 is missing")
    pytest.skip("needs launch_ros and ros2, from a ROS 2 installation", allow_module_level=True)

from rcl_interfaces.srv import GetParameters

from secure_fusion_ros.common.files import config_folder
from support.dds import make


@contextmanager
def launched(bench, name, **arguments):
    command = ["ros2", "launch", "secure_fusion_ros", f"{name}.launch.py"]
    command += [f"{key}:={value}" for key, value in arguments.items()]
    with (bench.folder / "nodes.log").open("ab") as log:
        process = subprocess.Popen(
            command, stdout=log, stderr=log, stdin=subprocess.DEVNULL, start_new_session=True
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)  # As Ctrl-C does.
        process.wait(60)
    assert process.returncode == 0 and "process has died" not in bench.log, bench.log


def test_the_platoon_runs_reports_and_shuts_down(bench, cli):
    out = bench.folder / "my results #1"
    with launched(
        bench, "platoon_sim", vehicles=2, duration=3, method="median", out=out
    ) as process:
        bench.wait(lambda: process.poll() is not None)
    assert json.loads((out / "summary.json").read_text())["method"] == "median"
    assert (out / "report.html").exists() and bench.log.count("finished cleanly") == 8
    cli("simulate", out / "scenario.yaml", "--out", bench.folder / "offline")
    assert (out / "vehicle_2.csv").read_text() == (
        bench.folder / "offline/vehicle_2.csv"
    ).read_text()


def test_a_vehicle_fuses_and_commands_in_its_namespace_and_the_argument_wins(bench):
    path = bench.folder / "car.yaml"
    path.write_text((config_folder() / "vehicle.yaml").read_text() + "    use_sim_time: true\n")
    commands = bench.listen("geometry_msgs/AccelStamped", "/car1/cmd_accel")

    def send():
        now = bench.now()
        for name, distance in [("lidar", 60.0), ("radar", 1.0), ("camera", 60.0)]:
            bench.send(f"/car1/range/{name}", make("sensor_msgs/Range", now, range=distance))
        bench.send("/car1/odom", make("nav_msgs/Odometry", now, twist__twist__linear__x=5.0))

    with launched(bench, "vehicle", namespace="car1", params_file=path, use_sim_time="false"):
        bench.wait(lambda: commands and commands[-1].accel.linear.x > 0.5, send)
        answer = bench.call(
            GetParameters, "/car1/fusion_node/get_parameters", names=["use_sim_time"]
        )
        assert answer.values[0].bool_value is False


def test_a_bag_is_played_through_the_attacker_into_the_fusion(bench, cli):
    drive = bench.folder / "drive"
    cli(
        "simulate",
        "highway",
        "--vehicles=1",
        "--duration=4",
        "--attack=none",
        "--record",
        "--out",
        drive,
    )
    fused = bench.listen("sensor_msgs/Range", "/fused/range")
    arguments = {
        "bag": drive / "bag",
        "params_file": drive / "fusion.yaml",
        "attack": "bias:targets=radar",
    }
    with launched(bench, "replay", **arguments) as process:
        bench.wait(lambda: process.poll() is not None)
    assert "radar: attacked" in bench.log
    assert fused[len(fused) // 2].range == pytest.approx(23, abs=0.6)
