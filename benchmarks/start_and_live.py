"""Start-up times beside `import rclpy`, and whether the live platoon keeps up with the clock."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from secure_fusion_ros.bringup.processes import free_domain, loopback_environment
from secure_fusion_ros.cli.terminal import print_table

TURNS = 9
COMMAND = [sys.executable, "-m", "secure_fusion_ros"]


def node(name: str, kind: str) -> list[str]:
    """Ends the moment that the node is active and about to spin."""
    code = (
        f"import os; from secure_fusion_ros.nodes import {name} as n; "
        f"n.run_node(n.{kind}, lambda *_: os._exit(0))"
    )
    return [sys.executable, "-c", code, "--ros-args", "-p", "sensors:=[a, b, c]"]


def start_up() -> None:
    bare = "import os, rclpy; rclpy.init(); rclpy.create_node('bare'); os._exit(0)"
    commands = {
        "import rclpy": [sys.executable, "-c", "import os, rclpy; os._exit(0)"],
        "an empty rclpy node": [sys.executable, "-c", bare],
        "fusion_node": node("fusion_node", "FusionNode"),
        "cacc_node": node("cacc_node", "CaccNode"),
        "secure-fusion --help": [*COMMAND, "--help"],
        "secure-fusion live --help": [*COMMAND, "live", "--help"],
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(TURNS):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times[name].append(time.perf_counter() - start)
    medians = {name: statistics.median(values) for name, values in times.items()}
    floor = medians["import rclpy"]
    print_table(
        ["process", "s", "over import rclpy"],
        [[n, f"{t:.2f}", f"{t / floor:.1f}"] for n, t in medians.items()],
    )


def live() -> None:
    for scenario, seconds in {"paper": 20, "highway": 20, "convoy": 72}.items():
        with tempfile.TemporaryDirectory() as out:
            options = [scenario, f"--duration={seconds}", "--speed=0", f"--out={out}"]
            subprocess.run([*COMMAND, "live", *options], check=True, capture_output=True)
            summary = json.loads(Path(out, "summary.json").read_text())
        assert not summary["lost_nodes"]
        print(f"live {scenario}, unpaced: {seconds / summary['wall_time']:.2f} times real time")


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is compiled.
    with free_domain() as domain:
        os.environ.update(loopback_environment(domain))
        start_up()
    live()
