"""The newest state of one vehicle, from its public topics."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Range
from std_msgs.msg import Bool, Float32MultiArray, Float64, String, UInt8MultiArray

from secure_fusion_ros.common.cdr import read_distance
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import NEWEST, M
from secure_fusion_ros.report.view.frames import CarState
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.output.recording import TRUE_GAP_TOPIC

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_DISTANCES = {
    topics.FUSED: "fused",
    topics.LOWER_BOUND: "lower",
    topics.UPPER_BOUND: "upper",
    TRUE_GAP_TOPIC: "truth",
}


class WatchedCar:
    def __init__(self, node: Node, namespace: str) -> None:
        self.state = CarState()
        self.sensors: list[str] = []
        self.time: float | None = None
        """The stamp of its newest gap, in s."""

        def listen(
            kind: type, topic: str, take: Callable[[M], None], qos: QoSProfile = NEWEST
        ) -> None:
            name = topics.prefixed(namespace, topic)
            node.create_subscription(kind, name, take, qos, raw=kind is Range)

        for topic, name in _DISTANCES.items():
            listen(Range, topic, partial(self._on_distance, name))
        listen(Float32MultiArray, topics.READINGS, self._on_readings)
        listen(Odometry, topics.ODOMETRY, self._on_odometry)
        listen(Float64, topics.PROOF_MARGIN, partial(self._on_data, "margin"))
        listen(UInt8MultiArray, topics.ISOLATED, partial(self._on_data, "isolated"), _LATCHED)
        listen(UInt8MultiArray, topics.ATTACKED, partial(self._on_data, "attacked"), _LATCHED)
        listen(Bool, topics.V2V_ATTACKED, partial(self._on_data, "v2v_attacked"), _LATCHED)
        listen(Bool, topics.V2V_MISMATCH, partial(self._on_data, "v2v_mismatch"), _LATCHED)
        listen(String, topics.MODE, partial(self._on_data, "mode"), _LATCHED)
        listen(String, topics.PROOF, partial(self._on_data, "proof"), _LATCHED)
        listen(String, topics.CAUSE, partial(self._on_data, "cause"), _LATCHED)
        listen(String, topics.V2V_SENDER, partial(self._on_data, "sender"), _LATCHED)
        listen(String, topics.SCENE, self._on_scene)

    def _on_distance(self, name: str, data: bytes) -> None:
        stamp, distance = read_distance(data)
        setattr(self.state, name, distance)
        if name == "fused":
            self.time = stamp / SECOND

    def _on_readings(self, message: Float32MultiArray) -> None:
        self.state.readings = list(message.data)
        self.sensors = [name for axis in message.layout.dim[:1] for name in axis.label.split(",")]

    def _on_scene(self, message: String) -> None:
        with suppress(ValueError, RecursionError):
            self.state.scene = json.loads(message.data, parse_constant=lambda _: None)

    def _on_odometry(self, message: Odometry) -> None:
        self.state.speed = message.twist.twist.linear.x

    def _on_data(self, name: str, message: Bool | Float64 | String | UInt8MultiArray) -> None:
        setattr(self.state, name, message.data)
        if self.state.proof == Proof.OFF.value:
            self.state.margin = math.nan
