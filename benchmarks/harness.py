"""What the node benchmarks share: real node processes on loopback, and a probe to drive them."""

import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import rclpy
from sensor_msgs.msg import Range

from secure_fusion_ros.bringup.graph import NodeSpec
from secure_fusion_ros.bringup.processes import RunningGraph, free_domain, loopback_environment
from secure_fusion_ros.common.cdr import read_distance
from secure_fusion_ros.nodes.ros.cdr.senders import RangeSender
from secure_fusion_ros.nodes.ros.process import make_executor

SENSORS = {"lidar": 0.2, "radar": 0.4, "camera": 0.6}
ONE_LIAR = (20.0, 35.0, 20.1)
FUSION = {"sensors": list(SENSORS)} | {f"{name}.noise_bound": b for name, b in SENSORS.items()}


class Probe:
    def __init__(self) -> None:
        rclpy.init(args=[])
        self.node = rclpy.create_node("probe")
        self._executor = make_executor()
        self._executor.add_node(self.node)

    def spin(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Spin for `seconds`, or until the condition holds; says whether it did."""
        end = time.perf_counter() + seconds
        while not until():
            self._executor.spin_once(timeout_sec=min(max(end - time.perf_counter(), 0.0), 0.1))
            if time.perf_counter() >= end:
                return bool(until())
        return True

    def require(self, condition: Callable[[], object], what: str, seconds: float = 90.0) -> None:
        if not self.spin(seconds, condition):
            sys.exit(f"FAILED: not within {seconds:g} s: {what}")


class Feed:
    """Sends rounds of three readings into a namespace, and notes when each comes back fused."""

    def __init__(self, probe: Probe, namespace: str) -> None:
        self._probe = probe
        self._senders = [
            RangeSender(probe.node.create_publisher(Range, f"{namespace}/range/{n}", 10).publish, n)
            for n in SENSORS
        ]
        self.answered: dict[int, float] = {}
        """By the round's stamp."""
        probe.node.create_subscription(
            Range, f"{namespace}/fused/range", self._on_fused, 1000, raw=True
        )

    def _on_fused(self, data: bytes) -> None:
        stamp, distance = read_distance(data)
        if not math.isnan(distance):
            self.answered.setdefault(stamp, time.perf_counter())

    def send(self, distances: tuple[float, ...] = ONE_LIAR) -> tuple[int, float]:
        """The round's stamp, and when its last reading left."""
        stamp = time.time_ns()
        for send, distance in zip(self._senders, distances, strict=True):
            left = time.perf_counter()
            send(distance, stamp)
        return stamp, left

    def round_trip(
        self, timeout: float = 1.0, distances: tuple[float, ...] = ONE_LIAR
    ) -> float | None:
        """Seconds from the last reading in to the fused gap out; `None` if it was lost."""
        stamp, left = self.send(distances)
        arrived = self._probe.spin(timeout, lambda: stamp in self.answered)
        return self.answered.pop(stamp) - left if arrived else None

    def connect(self) -> None:
        self._probe.require(lambda: all(self.round_trip(0.2) for _ in range(5)), "a first answer")


@contextmanager
def logged_on_failure() -> Iterator[IO[bytes]]:
    """A file for the nodes' log, whose end is shown if a check fails."""
    with tempfile.NamedTemporaryFile() as log:
        try:
            yield log
        except SystemExit:
            lines = Path(log.name).read_text().splitlines()
            print("The end of the nodes' log:", *lines[-40:], sep="\n")
            raise


@contextmanager
def running(
    *graph: NodeSpec, shared_memory: bool = False
) -> Iterator[tuple[Probe, RunningGraph, Path]]:
    """A probe, the nodes, and the file that they log to."""
    with free_domain() as domain, logged_on_failure() as log:
        environment = loopback_environment(domain, shared_memory)
        os.environ.update(environment)
        with RunningGraph(graph, domain, log, shared_memory) as nodes:
            yield Probe(), nodes, Path(log.name)
        rclpy.shutdown()
        for name in environment:
            del os.environ[name]


def cpu_seconds(process: Any) -> float:
    """Of all its threads, to the nanosecond."""
    threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def resident_megabytes(process: Any) -> float:
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
