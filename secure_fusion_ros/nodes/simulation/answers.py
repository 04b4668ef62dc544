"""What one simulated vehicle's nodes answer."""

import math
from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import AccelStamped, Vector3Stamped
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2, Range
from std_msgs.msg import Bool, Float32MultiArray, Float64, String, UInt8MultiArray

from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.cdr import read_distance, read_forward, read_range, read_vector
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import NEWEST, M
from secure_fusion_ros.nodes.ros.objects import RoundReader, read_list
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.simulation.lockstep import Stage, data_qos
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.output.trace import MODES
from secure_fusion_ros.sim.scenario import Follower, Scenario

_STATES = [
    (UInt8MultiArray, topics.ATTACKED, "attacked"),
    (UInt8MultiArray, topics.ISOLATED, "isolated"),
    (UInt8MultiArray, topics.ACCUSED, "accused"),
    (Bool, topics.V2V_ATTACKED, "v2v_attacked"),
    (Bool, topics.DETECTED, "detected"),
    (String, topics.MODE, "mode"),
    (String, topics.CAUSE, "cause"),
    (Bool, topics.V2V_MISMATCH, "v2v_mismatch"),
    (String, topics.V2V_SENDER, "sender"),
    (String, topics.PROOF, "proof"),
    (Float64, topics.PROOF_MARGIN, "margin"),
]
"""Each with its field in `Observed`."""


class Answers:
    def __init__(
        self, node: Node, scenario: Scenario, follower: Follower, seen: Observed, sent: list[int]
    ) -> None:
        """`sent` counts the messages for each stage. Those that have come for us are taken off."""
        self._node, self._follower, self._seen, self._sent = node, follower, seen, sent
        self._v2v_out: dict[Signal, float] = {}
        for index, sensor in enumerate(follower.fusion.sensor_configs):
            has_rates = sensor.rate_bound is not None
            if sensor.lists_objects:
                take = partial(self._on_list, index, has_rates)
                self._subscribe(PointCloud2, topics.objects(sensor.name), take, raw=False)
            else:
                take = partial(self._on_reading, index, has_rates)
                self._subscribe(
                    Vector3Stamped if has_rates else Range, topics.ranges(sensor.name), take
                )
        self._subscribe(Range, topics.FUSED, self._on_fused)
        self._subscribe(Range, topics.LOWER_BOUND, partial(self._on_bound, "lower"))
        self._subscribe(Range, topics.UPPER_BOUND, partial(self._on_bound, "upper"))
        self._subscribe(AccelStamped, topics.COMMAND, self._on_command)
        for signal, kind in V2V_TYPES.items():
            self._subscribe(kind, topics.v2v("out", signal), partial(self._on_v2v, signal))
        for kind, topic, name in _STATES:
            self._subscribe(kind, topic, partial(self._on_state, name), raw=False)
        if scenario.is_traffic:
            self._watch_objects()

    def clear(self) -> None:
        """Call this before each step."""
        self._seen.delivered, self._seen.command, self._seen.packet = [], None, None
        self._v2v_out.clear()

    def _subscribe(
        self, kind: type, topic: str, handle: Callable[[M], None], raw: bool = True
    ) -> None:
        def receive(message: M) -> None:
            self._sent[Stage.SIMULATOR] -= 1
            handle(message)

        topic = f"{self._follower.namespace}/{topic}"
        self._node.create_subscription(kind, topic, receive, data_qos(), raw=raw)

    def _watch_objects(self) -> None:
        """They are only for pictures, so the lockstep does not wait for them."""
        seen, read, prefix = self._seen, RoundReader(), f"{self._follower.namespace}/"

        def on_round(data: bytes) -> None:
            seen.objects = read(data).objects

        def on_gaps(message: Float32MultiArray) -> None:
            seen.gaps = list(message.data)

        self._node.create_subscription(
            PointCloud2, prefix + topics.OBJECTS, on_round, NEWEST, raw=True
        )
        self._node.create_subscription(Float32MultiArray, prefix + topics.READINGS, on_gaps, NEWEST)

    def _on_reading(self, index: int, has_rate: bool, data: bytes) -> None:
        if has_rate:
            stamp, distance, rate = read_vector(data)
            self._seen.delivered.append(Reading(index, stamp, distance, rate=rate))
        else:
            self._seen.delivered.append(Reading(index, *read_range(data)))

    def _on_list(self, index: int, has_rates: bool, cloud: PointCloud2) -> None:
        self._seen.delivered.append(read_list(index, cloud, has_rates))

    def _on_fused(self, data: bytes) -> None:
        self._seen.fused_time_ns, self._seen.fused = read_distance(data)
        self._seen.has_fused = True

    def _on_bound(self, name: str, data: bytes) -> None:
        setattr(self._seen, name, read_distance(data)[1])

    def _on_command(self, data: bytes) -> None:
        _, command = read_forward(data)
        self._seen.command = command if math.isfinite(command) else None

    def _on_v2v(self, signal: Signal, data: bytes) -> None:
        out = self._v2v_out
        _, out[signal] = read_forward(data)
        if len(out) == len(Signal):
            self._seen.packet = out[Signal.COMMAND], out[Signal.ACCELERATION], out[Signal.SPEED]

    def _on_state(self, name: str, message: Bool | Float64 | String | UInt8MultiArray) -> None:
        """What no node of ours could have said is left out."""
        state = message.data
        if isinstance(message, UInt8MultiArray) and len(state) != len(self._follower.sensors):
            return
        if (name == "mode" and state not in MODES) or (
            name == "sender" and not f"0{state}".isdecimal()
        ):
            return
        setattr(self._seen, name, state)
