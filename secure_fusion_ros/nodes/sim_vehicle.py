"""One simulated vehicle's topics: what its sensors send, and what its nodes answer."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from geometry_msgs.msg import AccelStamped, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, Range
from std_msgs.msg import Bool, String, UInt8MultiArray

from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes import topics
from secure_fusion_ros.nodes.conductor import Conductor
from secure_fusion_ros.nodes.lockstep import DATA_QOS, Stage, counting
from secure_fusion_ros.nodes.messages import (
    V2V_TYPES,
    ForwardSender,
    RangeSender,
    Send,
    forward_value,
    set_time,
)
from secure_fusion_ros.nodes.options import CLEAN
from secure_fusion_ros.sim.recording import TRUE_GAP_TOPIC
from secure_fusion_ros.sim.scenario import RANGE_RATE_TOPIC, Follower
from secure_fusion_ros.sim.trace import MODES, Observed
from secure_fusion_ros.sim.world import Sensed


class SimVehicle:
    def __init__(self, node: Any, follower: Follower, seen: Observed, conductor: Conductor) -> None:
        self._node, self._follower, self._seen = node, follower, seen
        self.conductor = conductor
        self._v2v_out: dict[Signal, float] = {}
        self._connect_sensors()
        self._connect_answers()

    def _publisher(self, kind: Any, topic: str, readers: Sequence[Stage]) -> Send:
        publisher = self._node.create_publisher(
            kind, f"{self._follower.namespace}/{topic}", DATA_QOS
        )
        return counting(publisher.publish, readers, self.conductor.sent)

    def _connect_sensors(self) -> None:
        fusion, controller = self._follower.fusion, self._follower.controller

        def clean(kind: Any, topic: str) -> Send:
            return self._publisher(kind, topics.prefixed(CLEAN, topic), [Stage.ATTACKER])

        self._ranges = [RangeSender(clean(Range, topics.ranges(n)), n) for n in fusion.sensors]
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
        self._send_odometry = self._publisher(Odometry, topics.ODOMETRY, [Stage.CACC])
        self._send_imu = self._publisher(Imu, topics.IMU, [Stage.CACC])

    def _connect_answers(self) -> None:
        seen, sensors = self._seen, self._follower.fusion.sensors

        def store(name: str, field: str) -> Callable[[Any], None]:
            return lambda message: setattr(seen, name, getattr(message, field))

        def store_flags(name: str, message: Any) -> None:
            if len(message.data) == len(sensors):
                setattr(seen, name, message.data)

        for index, name in enumerate(sensors):
            self._subscribe(Range, topics.ranges(name), partial(self._on_reading, index))
        self._subscribe(UInt8MultiArray, topics.ATTACKED, partial(store_flags, "attacked"))
        self._subscribe(Range, topics.FUSED, self._on_fused)
        self._subscribe(Range, topics.LOWER_BOUND, store("lower", "range"))
        self._subscribe(Range, topics.UPPER_BOUND, store("upper", "range"))
        self._subscribe(Bool, topics.DETECTED, store("detected", "data"))
        self._subscribe(UInt8MultiArray, topics.ISOLATED, partial(store_flags, "isolated"))
        self._subscribe(AccelStamped, topics.COMMAND, self._on_command)
        self._subscribe(String, topics.MODE, self._on_mode)
        self._subscribe(Bool, topics.V2V_MISMATCH, store("v2v_mismatch", "data"))
        for signal, kind in V2V_TYPES.items():
            self._subscribe(kind, topics.v2v("out", signal), partial(self._on_v2v, signal))

    def _subscribe(self, kind: Any, topic: str, handle: Callable[[Any], None]) -> None:
        sent = self.conductor.sent

        def receive(message: Any) -> None:
            sent[Stage.SIMULATOR] -= 1
            handle(message)

        self._node.create_subscription(
            kind, f"{self._follower.namespace}/{topic}", receive, DATA_QOS
        )

    def _on_reading(self, index: int, message: Any) -> None:
        span = message.min_range, message.max_range
        self._seen.readings.append(Reading(index, stamp_of(message), message.range, *span))

    def _on_fused(self, message: Any) -> None:
        self._seen.fused, self._seen.fused_time_ns = message.range, stamp_of(message)

    def _on_command(self, message: Any) -> None:
        command = forward_value(message)
        self._seen.command = command if abs(command) < float("inf") else None

    def _on_mode(self, message: Any) -> None:
        if message.data in MODES:
            self._seen.mode = message.data

    def _on_v2v(self, signal: Signal, message: Any) -> None:
        out = self._v2v_out
        out[signal] = forward_value(message)
        if len(out) == len(Signal):
            self._seen.packet = out[Signal.COMMAND], out[Signal.ACCELERATION], out[Signal.SPEED]

    def begin(self, sensed: Sensed, gap: float, now: int) -> None:
        """Publish one step's measurements, and start calling the nodes."""
        seen = self._seen
        seen.readings, seen.command, seen.packet = [], None, None
        self._v2v_out.clear()
        self.conductor.reset()
        for reading in sensed.readings:
            self._ranges[reading.sensor].reading(reading)
        for signal, stamp, value in sensed.v2v:
            self._v2v[signal](value, stamp)
        self._rate(sensed.range_rate, now)
        self._odometry.twist.twist.linear.x = sensed.speed
        self._imu.linear_acceleration.x = sensed.acceleration
        for message, send in [(self._odometry, self._send_odometry), (self._imu, self._send_imu)]:
            set_time(message.header.stamp, now)
            send(message)
        self._truth.distance(gap, now)
        self.conductor.begin(now)
