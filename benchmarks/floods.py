"""A car on two honest sensors at 20 Hz, while its third sensor or its radio floods the nodes.

Run by `endurance.py floods`; run directly with a flood's name, this file sends that flood.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import AccelStamped, Point, Pose, PoseArray, PoseStamped, TwistStamped
from harness import FUSION, Probe, running
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import PointCloud2, PointField, Range
from std_msgs.msg import Float32MultiArray, String

from secure_fusion_ros.bringup.graph import NodeSpec
from secure_fusion_ros.bringup.processes import stop
from secure_fusion_ros.nodes.ros.cdr.senders import RangeSender
from secure_fusion_ros.nodes.ros.process import EXECUTOR_VARIABLE
from secure_fusion_ros.nodes.ros.reporter import OVER_BUDGET

PERIOD = 0.05
ROUND_DEADLINE = 0.1
"""A round is on time if it is fused within so many s."""
COMMAND_DEADLINE = 0.04
"""A command is on time if it follows the last within so many s, which are two periods."""
GAP, GAP_STEP = 60.0, 1e-4
"""In m. The honest gap grows by one step in each round, which tells the rounds apart."""
LIFETIME = 120
"""Of a flood that nobody stops, in s."""


def poses(count: int) -> PoseArray:
    places = np.random.default_rng(0).uniform((5, -6), (100, 6), (count, 2)).tolist()
    return PoseArray(poses=[Pose(position=Point(x=x, y=y)) for x, y in places])


def cloud(count: int) -> PointCloud2:
    """All its points are in our lane, where they take longest to read."""
    points = np.random.default_rng(0).uniform((5, -1, 0), (100, 1, 2), (count, 3))
    fields = [PointField(name=n, offset=4 * i, datatype=7, count=1) for i, n in enumerate("xyz")]
    message = PointCloud2(height=1, width=count, fields=fields, point_step=12, row_step=12 * count)
    message.data.frombytes(points.astype("<f4").tobytes())
    return message


RANGES, LISTS, CLOUDS = ({"radar.type": kind} for kind in ("range", "objects", "point_cloud"))
SINGLE_OBJECTS = LISTS | {"radar.object_id": "header.frame_id"}
SINGLE_OBJECTS |= {f"radar.object_{axis}": f"pose.position.{axis}" for axis in "xy"}


def pose() -> PoseStamped:
    """Its id is always the same, so that each message ends a list."""
    return PoseStamped(pose=Pose(position=Point(x=80.0)))


class Flood(NamedTuple):
    settings: dict[str, str]
    make: Callable[[], Any]
    rate: float
    topic: str = "range/radar"
    named: str = "radar"
    """In diagnostics. Empty: it keeps just within the budget."""


FLOODS = {
    "40 objects at 1,000 Hz": Flood(LISTS, lambda: poses(40), 1000),
    "10,000 objects at 20 Hz": Flood(LISTS, lambda: poses(10_000), 20),
    "a Range at 20 kHz": Flood(RANGES, lambda: Range(range=80.0), 20_000),
    "2 million points at 10 Hz": Flood(CLOUDS, lambda: cloud(2_000_000), 10),
    "V2V at 20 kHz": Flood(RANGES, TwistStamped, 20_000, "v2v/in/velocity", "v2v"),
    "140 objects at 115 Hz": Flood(LISTS, lambda: poses(140), 115, named=""),
    "1,600 objects at 10 Hz": Flood(LISTS, lambda: poses(1600), 10, named=""),
    "a Range at 1,900 Hz": Flood(RANGES, lambda: Range(range=80.0), 1900, named=""),
    "single objects at 1,900 Hz": Flood(SINGLE_OBJECTS, pose, 1900, named=""),
}


def send(flood: Flood) -> None:
    message = flood.make()
    publisher = Probe().node.create_publisher(type(message), flood.topic, qos_profile_sensor_data)
    data, start, sent = serialize_message(message), time.monotonic(), 0
    print("ready", flush=True)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # In place of rclpy's handler.
    while (elapsed := time.monotonic() - start) < LIFETIME:
        publisher.publish(data)
        sent = max(sent + 1, (elapsed - PERIOD) * flood.rate)
        if (early := sent / flood.rate - elapsed) > 1e-3:
            time.sleep(early)


class Car:
    """The honest inputs, and what comes of them."""

    def __init__(self, probe: Probe) -> None:
        self._probe, node = probe, probe.node
        self._ranges = [
            RangeSender(node.create_publisher(Range, f"range/{name}", 10).publish, name)
            for name in ("lidar", "camera")
        ]
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self.sent: list[float] = []
        self.fused: dict[int, float] = {}
        """When each round came back, by its number."""
        self.commands: list[float] = []
        self.modes: list[str] = []
        self.named: set[str] = set()
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(Float32MultiArray, "fused/readings", self._on_readings, 100)
        node.create_subscription(AccelStamped, "cmd_accel", self._on_command, 100, raw=True)
        node.create_subscription(String, "cacc/mode", lambda m: self.modes.append(m.data), latched)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)

    def _on_readings(self, readings: Float32MultiArray) -> None:
        lidar, _, camera = readings.data
        if np.isfinite(lidar + camera):
            self.fused.setdefault(round((min(lidar, camera) - GAP) / GAP_STEP), time.monotonic())

    def _on_command(self, _: bytes) -> None:
        self.commands.append(time.monotonic())

    def _on_diagnostics(self, array: DiagnosticArray) -> None:
        self.named |= {s.name.split(": ")[-1] for s in array.status if OVER_BUDGET in s.message}

    def drive(self, until: Callable[[], object]) -> None:
        end = time.monotonic() + LIFETIME
        odometry = Odometry()
        odometry.twist.twist.linear.x = 10.0
        while not until():
            if time.monotonic() > end:
                sys.exit("FAILED: the car did not get going")
            self._odometry.publish(odometry)
            for send_range in self._ranges:
                send_range(GAP + GAP_STEP * len(self.sent), time.time_ns())
            self.sent.append(time.monotonic())
            self._probe.spin(PERIOD)


def withstands(name: str, executor: str, seconds: float) -> bool:
    flood, os.environ[EXECUTOR_VARIABLE] = FLOODS[name], executor
    fusion = FUSION | flood.settings | {"odometry.topic": "odom"}
    graph = NodeSpec("fusion_node", "/", fusion), NodeSpec("cacc_node", "/", {"set_speed": 10.0})
    is_cloud = flood.settings is CLOUDS
    # By UDP, so large a cloud would never reach the node.
    with running(*graph, shared_memory=is_cloud) as (probe, _, _):
        car = Car(probe)
        car.drive(lambda: car.fused and car.commands and car.modes[-1:] == ["acc"])
        sender = subprocess.Popen([sys.executable, __file__, name], stdout=subprocess.PIPE)
        try:
            os.set_blocking(sender.stdout.fileno(), False)
            car.drive(sender.stdout.readline)
            first, car.commands[:], car.modes[:] = len(car.sent), [], []
            rounds = range(first, first + round(seconds / PERIOD))
            car.drive(lambda: len(car.sent) > rounds[-1] + ROUND_DEADLINE / PERIOD)
        finally:
            stop([sender])
    fused_at = np.array([car.fused.get(each, np.inf) for each in range(first, len(car.sent))])
    sent_at = np.array(car.sent[first:])
    on_time = np.mean((fused_at - sent_at)[: len(rounds)] <= ROUND_DEADLINE)
    # A round that the next one has overtaken is not on time, but it leaves no gap in the news.
    oldest = np.max((np.minimum.accumulate(fused_at[::-1])[::-1] - sent_at)[: len(rounds)])
    commands = np.mean(np.diff(car.commands) <= COMMAND_DEADLINE)
    print(
        f"floods: {name}, {executor}: on time {on_time:.1%} of {len(rounds)} rounds and "
        f"{commands:.1%} of the commands; longest wait {1e3 * oldest:.0f} ms; "
        f"modes {sorted({'acc', *car.modes})}; over budget: {', '.join(car.named) or 'nobody'}",
        flush=True,
    )
    drives_on = not {"stop", "emergency", "standby"}.intersection(car.modes)
    if not flood.named:
        return drives_on and not car.named
    # DDS may lose every one of those clouds, and the sensor is then merely silent.
    is_named = car.named == {flood.named} or (is_cloud and not car.named)
    return drives_on and min(on_time, commands) >= 0.99 and is_named


def check(short: bool) -> bool:
    executors, seconds = ("events", "single_threaded"), 5 if short else 30
    results = [withstands(name, executor, seconds) for name in FLOODS for executor in executors]
    return all(results)


if __name__ == "__main__":
    send(FLOODS[sys.argv[1]])
