"""One simulated vehicle's topics: what its sensors send, and what its nodes answer."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from geometry_msgs.msg import AccelStamped, TwistStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import Imu, Range
from std_msgs.msg import Bool, Float64, String, UInt8MultiArray

from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.cdr import read_distance, read_forward, read_range, read_vector
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import M, Send, set_time
from secure_fusion_ros.nodes.ros.options import CLEAN
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.ros.wire import ForwardSender, RangeSender, reading_sender
from secure_fusion_ros.nodes.simulation.conductor import Conductor
from secure_fusion_ros.nodes.simulation.lockstep import DATA_QOS, Stage, counting
from secure_fusion_ros.sim.recording import TRUE_GAP_TOPIC
from secure_fusion_ros.sim.scenario import RANGE_RATE_TOPIC, Follower
from secure_fusion_ros.sim.trace import MODES, Observed
from secure_fusion_ros.sim.world import Sensed


class SimVehicle:
    def __init__(
        self, node: Node, follower: Follower, seen: Observed, conductor: Conductor
    ) -> None:
        self._node, self._follower, self._seen = node, follower, seen
        self.conductor = conductor
        self._v2v_out: dict[Signal, float] = {}
        self._connect_sensors()
        self._connect_answers()

    def _publisher(self, kind: type, topic: str, readers: Sequence[Stage]) -> Send:
        publisher = self._node.create_publisher(
            kind, f"{self._follower.namespace}/{topic}", DATA_QOS
        )
        return counting(publisher.publish, readers, self.conductor.sent)

    def _connect_sensors(self) -> None:
        fusion, controller = self._follower.fusion, self._follower.controller

        def clean(kind: type, topic: str) -> Send:
            return self._publisher(kind, topics.prefixed(CLEAN, topic), [Stage.ATTACKER])

        self._ranges = [
            reading_sender(sensor, partial(clean, topic=topics.ranges(sensor.name)))
            for sensor in fusion.sensor_configs
        ]
        self._v2v = [
            ForwardSender(clean(kind, topics.v2v("in", signal)), kind)
            for signal, kind in V2V_TYPES.items()
        ]
        takers = {Stage.FUSION: fusion.range_rate, Stage.CACC: controller.relative_speed}
        readers = [stage for stage, source in takers.items() if source.topic]
        self._rate = ForwardSender(
            self._publisher(TwistStamped, RANGE_RATE_TOPIC, readers), TwistStamped
        )
        self._truth = RangeSender(self._publisher(Range, TRUE_GAP_TOPIC, []), "base_link")
        # The pose stays empty: two poses would give the true gap away.
        self._odometry, self._imu = Odometry(child_frame_id="base_link"), Imu()
        self._imu.header.frame_id = "base_link"
        readers = [Stage.CACC, Stage.FUSION] if fusion.odometry.topic else [Stage.CACC]
        self._send_odometry = self._publisher(Odometry, topics.ODOMETRY, readers)
        self._send_imu = self._publisher(Imu, topics.IMU, [Stage.CACC])

    def _connect_answers(self) -> None:
        for index, sensor in enumerate(self._follower.fusion.sensor_configs):
            kind, read = (Vector3Stamped, read_vector) if sensor.rate_bound else (Range, read_range)
            self._subscribe(
                kind, topics.ranges(sensor.name), partial(self._on_reading, index, read)
            )
        self._subscribe(Range, topics.FUSED, self._on_fused)
        self._subscribe(Range, topics.LOWER_BOUND, partial(self._on_bound, "lower"))
        self._subscribe(Range, topics.UPPER_BOUND, partial(self._on_bound, "upper"))
        self._subscribe(AccelStamped, topics.COMMAND, self._on_command)
        for signal, kind in V2V_TYPES.items():
            self._subscribe(kind, topics.v2v("out", signal), partial(self._on_v2v, signal))
        for kind, topic, name in [
            (UInt8MultiArray, topics.ATTACKED, "attacked"),
            (UInt8MultiArray, topics.ISOLATED, "isolated"),
            (Bool, topics.V2V_ATTACKED, "v2v_attacked"),
            (Bool, topics.DETECTED, "detected"),
            (String, topics.MODE, "mode"),
            (Bool, topics.V2V_MISMATCH, "v2v_mismatch"),
            (String, topics.PROOF, "proof"),
            (Float64, topics.PROOF_MARGIN, "margin"),
        ]:
            self._subscribe(kind, topic, partial(self._on_state, name), raw=False)

    def _subscribe(
        self, kind: type, topic: str, handle: Callable[[M], None], raw: bool = True
    ) -> None:
        sent = self.conductor.sent

        def receive(message: M) -> None:
            sent[Stage.SIMULATOR] -= 1
            handle(message)

        topic = f"{self._follower.namespace}/{topic}"
        self._node.create_subscription(kind, topic, receive, DATA_QOS, raw=raw)

    def _on_reading(self, index: int, read: Callable[[bytes], tuple], data: bytes) -> None:
        self._seen.readings.append(Reading(index, *read(data)[:2]))

    def _on_fused(self, data: bytes) -> None:
        self._seen.fused_time_ns, self._seen.fused = read_distance(data)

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
        state, sensors = message.data, len(self._follower.fusion.sensors)
        if isinstance(state, bool | float) or (
            state in MODES or name == "proof" if isinstance(state, str) else len(state) == sensors
        ):
            setattr(self._seen, name, state)

    def begin(self, sensed: Sensed, gap: float, now: int) -> None:
        """Publish one step's measurements, and start calling the nodes."""
        seen = self._seen
        seen.readings, seen.command, seen.packet = [], None, None
        self._v2v_out.clear()
        self.conductor.reset()
        for reading in sensed.readings:
            self._ranges[reading.sensor](reading)
        for signal, stamp, value in sensed.v2v:
            self._v2v[signal](value, stamp)
        self._rate(sensed.range_rate, now)
        self._odometry.twist.twist.linear.x = sensed.speed
        self._imu.linear_acceleration.x = sensed.acceleration
        for message, send in [(self._odometry, self._send_odometry), (self._imu, self._send_imu)]:
            set_time(message.header.stamp, now)
            send(message)
        self._truth(gap, now)
        self.conductor.begin(now)
