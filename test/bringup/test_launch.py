"""The launch files under the real `ros2 launch`, from the installed package."""

import importlib.util
import json
import os
import re
import shutil
import signal
import subprocess
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest

if not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")):
    if os.environ.get("REQUIRE_LAUNCH"):
        raise ImportError("REQUIRE_LAUNCH is set, but launch_ros or ros2 is missing")
    pytest.skip("needs launch_ros and ros2, from a ROS 2 installation", allow_module_level=True)

from rcl_interfaces.srv import GetParameters

from secure_fusion_ros.common.files import config_folder
from support.dds import make


@contextmanager
def launched(bench, name, code=0, **arguments):
    """`name` is one of our launch files, or the path of another. No process may outlive it."""
    file = [name] if "." in str(name) else [f"{name}.launch.py"]
    command = ["ros2", "launch", *(["secure_fusion_ros"] if isinstance(name, str) else []), *file]
    command += [f"{key}:={value}" for key, value in arguments.items()]
    with (bench.folder / "nodes.log").open("ab") as log:
        process = subprocess.Popen(
            command,
            stdout=log,
            stderr=log,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            cwd=bench.folder,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)  # As Ctrl-C does.
        process.wait(60)
    bench.wait(lambda: not running_in(process.pid))
    assert code is None or process.returncode == code, bench.log
    assert code != 0 or "process has died" not in bench.log, bench.log


def running_in(session):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, its_session = path.read_text().rpartition(")")[2].split()[:4]
            found += [path] if int(its_session) == session and state != "Z" else []
    return found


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


@pytest.mark.parametrize(
    ("name", "arguments", "cars", "has_controls"),
    [
        ("platoon_sim", {"scenario": "playground", "vehicles": 1}, ["vehicle_1"], True),
        ("vehicle", {"namespace": "car1"}, ["car1"], False),
    ],
)
def test_the_view_is_served_with_controls_in_a_simulation_only(
    bench, name, arguments, cars, has_controls
):
    with launched(bench, name, view="true", **arguments):
        bench.wait(lambda: "watch at" in bench.log)
        port = int(re.search(r"watch at http://127.0.0.1:(\d+)/", bench.log)[1])
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            connection.request("GET", "/frames")
            update = json.load(connection.getresponse())
    assert (update["cars"], bool(update["controls"])) == (cars, has_controls)


def test_a_vehicle_fuses_and_commands_in_its_namespace_and_the_argument_wins(bench):
    path = bench.folder / "car.yaml"
    text = (config_folder() / "vehicle.yaml").read_text().replace("enabled: false", "enabled: true")
    path.write_text(text + "    use_sim_time: true\n")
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


OURS = config_folder().parent / "launch"
INCLUDERS = {
    "stack.launch.xml": f"""<launch><group>
        <push-ros-namespace namespace="car1"/>
        <set_parameter name="wheel_base" value="2.7"/>
        <set_parameter name="NAME" value="1.25"/>
        <set_remap from="cmd_accel" to="drive/accel"/>
        <include file="{OURS}/vehicle.launch.py"/>
    </group></launch>""",
    "stack.launch.py": f"""
from launch import LaunchDescription, actions, launch_description_sources
from launch_ros.actions import PushRosNamespace, SetParameter, SetRemap

def generate_launch_description():
    ours = launch_description_sources.AnyLaunchDescriptionSource("{OURS}/vehicle.launch.py")
    return LaunchDescription([actions.GroupAction([
        PushRosNamespace("car1"), SetParameter("wheel_base", 2.7), SetParameter("NAME", 1.25),
        SetRemap("cmd_accel", "drive/accel"), actions.IncludeLaunchDescription(ours),
    ])])
""",
}


def saved(bench, name, text):
    (bench.folder / name).write_text(text)
    return bench.folder / name


@pytest.mark.parametrize("name", INCLUDERS)
def test_an_includers_namespace_parameters_and_remappings_apply(bench, name):
    with launched(bench, saved(bench, name, INCLUDERS[name].replace("NAME", "guard_margin"))):
        answer = bench.call(GetParameters, "/car1/cacc_node/get_parameters", names=["guard_margin"])
        assert answer.values[0].double_value == 1.25
        bench.wait(lambda: bench.node.count_publishers("/car1/drive/accel"))
        bench.wait(lambda: bench.node.count_publishers("/car1/fused/range"))


def test_a_misspelt_global_parameter_ends_the_launch(bench):
    path = saved(bench, "a.launch.xml", INCLUDERS["stack.launch.xml"].replace("NAME", "headwy"))
    with launched(bench, path, code=1) as process:
        bench.wait(lambda: process.poll() is not None)
    assert "did you mean 'headway'" in bench.log


def test_a_simulation_runs_in_a_pushed_namespace_and_without_rviz(bench):
    text = f"""<launch><push-ros-namespace namespace="lab"/>
        <set_parameter name="wheel_base" value="2.7"/>
        <include file="{OURS}/platoon_sim.launch.py"/></launch>"""
    fused = bench.listen("sensor_msgs/Range", "/lab/vehicle_1/fused/range")
    rviz = not shutil.which("rviz2")
    path = saved(bench, "lab.launch.xml", text)
    with launched(bench, path, vehicles=1, duration=2, rviz=rviz) as process:
        bench.wait(lambda: process.poll() is not None)
    assert fused and (bench.folder / "results/paper-1/report.html").exists()
    assert ("rviz2 is not installed" in bench.log) == rviz


def test_a_failure_further_down_the_includers_file_leaves_no_process(bench):
    text = f"""<launch><include file="{OURS}/vehicle.launch.py"/>
        <node pkg="no_such_package" exec="node"/></launch>"""
    with launched(bench, saved(bench, "a.launch.xml", text), code=1) as process:
        bench.wait(lambda: process.poll() is not None)
    assert "no_such_package" in bench.log


def test_a_killed_launch_leaves_no_process(bench):
    with launched(bench, "vehicle", code=-signal.SIGKILL) as process:
        bench.wait(lambda: "lidar: never heard" in bench.log)
        process.kill()
        process.wait()


@pytest.mark.parametrize("moment", ["Default logging verbosity", "process started"])
def test_an_early_ctrl_c_gives_no_traceback_and_leaves_nothing(bench, moment):
    with launched(bench, "platoon_sim", code=None, vehicles=1):
        bench.wait(lambda: moment in bench.log)
    assert "KeyboardInterrupt" not in bench.log and "Caught exception" not in bench.log, bench.log
    assert not (bench.folder / "results").exists()


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("vehicle", {"namespace": "1-car"}, "namespace: '1-car'"),
        ("platoon_sim", {"vehicles": 11}, "at most 10"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_nothing(bench, name, arguments, message):
    with launched(bench, name, code=1, **arguments) as process:
        bench.wait(lambda: process.poll() is not None)
    (line,) = [line for line in bench.log.splitlines() if "ERROR" in line]
    assert message in line and not (bench.folder / "results").exists()


def test_the_autoware_example_points_the_gate_at_us(bench):
    """A fusion_node with the gate's own remapping stands where Autoware's launch file would."""
    gate = """<launch><node pkg="secure_fusion_ros" exec="fusion_node" name="gate">
        <param name="sensors" value="[a]"/><param name="a.topic" value="input/auto/control_cmd"/>
        <remap from="input/auto/control_cmd" to="/control/trajectory_follower/control_cmd"/>
    </node></launch>"""
    arguments = {
        "autoware_launch_file": saved(bench, "gate.launch.xml", gate),
        "params_file": config_folder() / "vehicles/twist_in_line.yaml",
    }
    with launched(bench, "autoware.launch.xml", **arguments):
        bench.wait(lambda: bench.node.count_subscribers("/secure_fusion/control_cmd"))
        bench.wait(lambda: bench.node.count_subscribers("/cmd_vel_in"))
