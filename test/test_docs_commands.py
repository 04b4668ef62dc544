"""The commands in the manual's shell blocks work, in the order of their page."""

import re
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from secure_fusion_ros.parameters.ros_yaml import parameter_file

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NEED_ROS = {"live"}
TAKE_MINUTES = {"test", "evaluate"}
USERS_OWN_FILE = "my_"
"""How the manual begins the name of a file that the reader brings."""
STEP = re.compile(
    r"^(?:\./run|secure-fusion)(?P<arguments>.*)"
    r"|^cat >> (?P<file>\S+) <<EOF\n(?P<text>(?s:.*?))^EOF$",
    re.MULTILINE,
)


def is_quick(arguments):
    command = arguments[0] if arguments else "live"
    needs_a_file = any(argument.startswith(USERS_OWN_FILE) for argument in arguments)
    lacks_sumo = {"town", "motorway"} & set(arguments) and not find_spec("libsumo")
    return command not in NEED_ROS | TAKE_MINUTES and not (needs_a_file or lacks_sumo)


def quick_commands(page):
    """The arguments of each; `["cat", file, text]` where the page appends to a file."""
    blocks = re.findall(r"^```(?:bash|sh)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    commands = []
    for step in STEP.finditer("".join(blocks).replace("\\\n", " ")):
        if step["file"]:
            commands.append(["cat", step["file"], step["text"]])
        else:
            commands.append(shlex.split(step["arguments"], comments=True))
    return list(filter(is_quick, commands))


@pytest.mark.parametrize("page", list(filter(quick_commands, PAGES)), ids=lambda page: page.name)
@pytest.mark.long
def test_the_quick_commands_of_a_page_succeed_in_order(cli, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in quick_commands(page):
        if arguments[0] == "cat":
            _, name, text = arguments
            Path(name).write_text(Path(name).read_text("utf-8") + text, "utf-8")
        else:
            code, _, error = cli(*arguments)
            assert code == 0, f"{shlex.join(arguments)}: {error}"


def test_no_step_of_the_tutorial_is_skipped():
    steps = {arguments[0] for arguments in quick_commands(ROOT / "docs/tutorial.md")}
    assert steps == {"simulate", "inspect", "calibrate", "replay", "design", "cat", "headway"}


def test_the_tutorial_starts_and_enables_the_nodes_without_ros2(bench, tmp_path):
    from support.dds import LATCHED, make

    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    parameters = {"sensors": ["a"], "a.topic": "a", "enabled": False}
    (tmp_path / "car.yaml").write_text(parameter_file(parameters), "utf-8")
    nodes = re.findall(r"^\.venv/bin/(\w+_node) --ros-args (.*) &$", page, re.M)
    for node, arguments in nodes:
        bench.start(node, None, *arguments.replace("car.yaml", str(tmp_path / "car.yaml")).split())
    modes = bench.listen("std_msgs/String", "/vehicle_1/cacc/mode", LATCHED)

    def drive():
        bench.send("/vehicle_1/a", make("sensor_msgs/Range", bench.now(), range=30.0))
        bench.send("/vehicle_1/odom", make("nav_msgs/Odometry", bench.now()))

    bench.wait(lambda: modes, drive)
    assert len(nodes) == 2 and {each.data for each in modes} == {"standby"}
    (script,) = re.findall(r"```python\n(.*?)```", page, re.S)
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
    bench.wait(lambda: modes[-1].data == "acc", drive)
