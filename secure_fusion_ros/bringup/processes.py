"""Runs a node graph as child processes, where `launch_ros` is absent. Importing needs no ROS."""

import ctypes
import importlib.util
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import parameter_file

if TYPE_CHECKING:
    from secure_fusion_ros.bringup.graph import NodeSpec

DOMAINS = range(40, 101)
"""Clear of the low ids that people choose, and of the ports that Linux hands out."""
STOP_TIMEOUT = 15.0
_PR_SET_PDEATHSIG = 1


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(
            "this needs ROS 2: source an installation, or install the wheels with the [ros] extra "
            "(in the checkout: pip install '.[ros]'). `secure-fusion simulate` works without ROS"
        )


def loopback_environment(domain: int, shared_memory: bool = False) -> dict[str, str]:
    """What keeps DDS on this machine, so that a simulated attacker cannot reach a real vehicle."""
    environment = {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    if not shared_memory:
        environment[_profile_variable()] = str(config_folder() / "fastdds_loopback.xml")
    if os.environ.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return environment


def _profile_variable() -> str:
    """Fast DDS 2 reads only the old name, and with version 3 that gets a warning."""
    is_sourced = os.environ.get("ROS_DISTRO") in ("humble", "jazzy")
    is_old = is_sourced or importlib.util.find_spec("fastrtps")  # Jazzy's wheels set no distro.
    return "FASTRTPS_DEFAULT_PROFILES_FILE" if is_old else "FASTDDS_DEFAULT_PROFILES_FILE"


@contextmanager
def free_domain() -> Iterator[int]:
    """A DDS domain that is not the user's own, and that no other run of ours holds."""
    for domain in random.sample(DOMAINS, len(DOMAINS)):
        with socket.socket(socket.AF_UNIX) as lock:
            try:
                lock.bind(f"\0secure_fusion_ros domain {domain}")  # Released even if we are killed.
            except OSError:
                continue
            if str(domain) != os.environ.get("ROS_DOMAIN_ID"):
                yield domain
                return
    raise InputError("every DDS domain that we may use is taken by another run")


def start_node(
    executable: str,
    arguments: Sequence[str],
    environment: Mapping[str, str],
    stdout: IO[bytes] | int | None = None,
    stderr: IO[bytes] | None = None,
) -> subprocess.Popen:
    """Start one of our nodes. It gets no Ctrl-C from the terminal, and does not outlive us."""
    prctl = ctypes.CDLL(None).prctl
    return subprocess.Popen(
        [sys.executable, "-m", f"secure_fusion_ros.nodes.{executable}", "--ros-args", *arguments],
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
        stdout=stdout,
        stderr=stderr,
    )


def stop(processes: Sequence[subprocess.Popen]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + STOP_TIMEOUT
    for process in processes:
        try:
            process.wait(max(deadline - time.monotonic(), 0.0))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


class RunningGraph:
    """The nodes write to `log`, except for the standard output of the one that ends the run."""

    def __init__(
        self, graph: Sequence["NodeSpec"], domain: int, log: IO[bytes], shared_memory: bool = False
    ) -> None:
        self._graph, self._log = graph, log
        self._environment = loopback_environment(domain, shared_memory)
        self.processes: dict[str, subprocess.Popen] = {}
        """By the node's full name."""

    def __enter__(self) -> "RunningGraph":
        self._folder = tempfile.TemporaryDirectory(prefix="secure_fusion_")
        try:
            for spec in self._graph:
                process = self.start(spec)
                if spec.ends_run:
                    self.main = process
        except BaseException:
            self.__exit__()
            raise
        return self

    def start(self, spec: "NodeSpec") -> subprocess.Popen:
        """Start a node, or start it again."""
        name = spec.name
        path = Path(self._folder.name, name.replace("/", "_") + ".yaml")
        path.write_text(parameter_file(spec.parameters), encoding="utf-8")
        self.processes[name] = start_node(
            spec.executable,
            ["-r", f"__ns:={spec.namespace}", "--params-file", str(path)],
            self._environment | {"ROS_LOG_DIR": self._folder.name},
            stdout=subprocess.PIPE if spec.ends_run else self._log,
            stderr=self._log,
        )
        return self.processes[name]

    def __exit__(self, *_: object) -> None:
        stop(list(self.processes.values()))
        for process in self.processes.values():
            if process.stdout:
                process.stdout.close()
        self._folder.cleanup()
