"""`attacker_node`: sits between the clean and the delivered topics, and lies."""

from functools import partial

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, UInt8MultiArray

from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.cacc.senders.beacon import Beacon, StampedBeacon
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.common.cdr import read_forward
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.beacons import as_message, from_message
from secure_fusion_ros.nodes.ros.cdr.senders import ForwardSender
from secure_fusion_ros.nodes.ros.messages import ChangeSender
from secure_fusion_ros.nodes.ros.objects import SensorSender
from secure_fusion_ros.nodes.ros.options import CLEAN, AttackerOptions
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.process import run_node
from secure_fusion_ros.nodes.ros.radio import DEPTH
from secure_fusion_ros.nodes.ros.range_inputs import subscribe_ranges
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.simulation.lockstep import Stage
from secure_fusion_ros.parameters.node_options import NodeOptions


class AttackerNode(Node):
    """Whatever a sensor's input type, its readings are delivered on `range/<name>`.

    A sensor's lists are also delivered whole, on `objects/<name>`.
    """

    def __init__(self) -> None:
        super().__init__("attacker_node")
        kinds = [FusionConfig, AttackerOptions, NodeOptions]
        settings = NodeParameters(self, kinds, self._on_change)
        fusion, options = settings.get(FusionConfig), settings.get(AttackerOptions)
        if not options.input_prefix and any(
            sensor.input_topic in (topics.ranges(sensor.name), topics.objects(sensor.name))
            for sensor in fusion.sensor_configs
        ):
            raise InputError("input_prefix: without one, the attacker would read its own output")
        self._sensors = ListAttacker(options.attack, fusion, fusion.seed)
        self._v2v = V2VAttacker(options.v2v_attack, fusion.seed)
        self._readings: list[Sent] = []
        self._messages: list[V2VMessage] = []
        self._beacons: list[StampedBeacon] = []
        self._lead: Beacon | None = None

        self._ports = ports = Ports(
            self, (Stage.ATTACKER, self._step) if settings.get(NodeOptions).lockstep else None
        )
        readers = [Stage.FUSION, Stage.SIMULATOR]
        self._senders = [
            SensorSender(
                sensor,
                partial(
                    ports.publisher,
                    topic=topics.ranges(sensor.name),
                    readers=[] if sensor.lists_objects else readers,
                ),
                partial(ports.publisher, topic=topics.objects(sensor.name), readers=readers),
                fusion.published_frame,
            )
            for sensor in fusion.sensor_configs
        ]
        send = ports.publisher(UInt8MultiArray, topics.ATTACKED, [Stage.SIMULATOR], latched=True)
        self._attacked = ChangeSender(send, UInt8MultiArray)
        send = ports.publisher(Bool, topics.V2V_ATTACKED, [Stage.SIMULATOR], latched=True)
        self._v2v_attacked = ChangeSender(send, Bool)
        self._connect_v2v(ports, options.input_prefix or CLEAN)
        self._path = subscribe_ranges(ports, fusion, self._on_reading, options.input_prefix).path

    def _connect_v2v(self, ports: Ports, prefix: str) -> None:
        self._v2v_senders = []
        for signal, kind in V2V_TYPES.items():
            topic = topics.v2v("in", signal)
            self._v2v_senders.append(
                ForwardSender(ports.publisher(kind, topic, [Stage.CACC]), kind)
            )
            clean = topics.prefixed(prefix, topic)
            ports.subscribe(kind, clean, partial(self._on_v2v, signal), raw=True)
        self._send_beacon = ports.publisher(JointState, topics.BEACONS, [Stage.CACC], depth=DEPTH)
        clean = topics.prefixed(prefix, topics.BEACONS)
        ports.subscribe(JointState, clean, self._on_beacon, depth=DEPTH)
        ports.subscribe(JointState, topics.TRUE_LEAD, self._on_lead)

    def _on_change(self, fusion: FusionConfig, options: AttackerOptions, _: NodeOptions) -> None:
        self._sensors.reconfigure(options.attack, fusion)
        if options.v2v_attack != self._v2v.attack:
            self._v2v.reconfigure(options.v2v_attack)

    def _on_reading(self, reading: Sent, now: int) -> None:
        self._readings.append(reading)
        if not self._ports.lockstep:
            self._step(now)

    def _on_v2v(self, signal: Signal, data: bytes, now: int) -> None:
        self._messages.append(V2VMessage(signal, *read_forward(data)))
        if not self._ports.lockstep:
            self._step(now)

    def _on_beacon(self, message: JointState, now: int) -> None:
        self._beacons.append(from_message(message))
        if not self._ports.lockstep:
            self._step(now)

    def _on_lead(self, message: JointState, now: int) -> None:
        self._lead = from_message(message).beacon
        if not self._ports.lockstep:
            self._step(now)

    def _step(self, now: int) -> None:
        readings, messages, self._readings, self._messages = self._readings, self._messages, [], []
        curvature = self._path.curvature(now)
        for sent in self._sensors.corrupt(readings, curvature, now):
            self._senders[sent.sensor](sent, curvature)
        delivered, beacons = self._v2v.corrupt(messages, self._beacons, self._lead, now)
        self._beacons, self._lead = [], None
        for signal, stamp, value in delivered:
            self._v2v_senders[signal](value, stamp)
        for beacon, stamp in beacons:
            self._send_beacon(as_message(beacon, stamp))
        self._attacked(list(self._sensors.attacked))
        self._v2v_attacked(self._v2v.is_active)


def main() -> None:
    run_node(AttackerNode)


if __name__ == "__main__":
    main()
