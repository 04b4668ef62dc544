"""`fusion_node`: range topics in; the fused gap, its bounds and the attack flags out."""

from collections.abc import Sequence

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import PointCloud2, Range
from std_msgs.msg import Bool, Float32MultiArray, MultiArrayDimension, UInt8MultiArray

from secure_fusion_ros.common.budget import VALUES, Budget
from secure_fusion_ros.common.diagnosis import Finding, Level
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.common.steady_time import SourceClock
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.diagnosis import NO_BOUNDS, Diagnosis
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.reader import Readers
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.cdr.senders import ForwardSender, RangeSender
from secure_fusion_ros.nodes.ros.managed import ManagedNode
from secure_fusion_ros.nodes.ros.messages import ChangeSender
from secure_fusion_ros.nodes.ros.objects import RoundSender
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.process import run_node
from secure_fusion_ros.nodes.ros.range_inputs import subscribe_ranges
from secure_fusion_ros.nodes.ros.transforms import publish_bumper
from secure_fusion_ros.nodes.simulation.lockstep import Stage
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.wiring.fusion_half import FusionHalf

MIN_POLL_PERIOD = 0.005


class FusionNode(ManagedNode[FusionConfig]):
    def __init__(self) -> None:
        self._readers: Readers | None = None
        super().__init__("fusion_node", Stage.FUSION, FusionConfig)

    def start(self, config: FusionConfig) -> None:
        self._fusion = SecureFusion(config, self._readers.path if self._readers else None)
        self._half, self._diagnosis = FusionHalf(self._fusion), Diagnosis(self._fusion)
        self._has_bounds = config.has_bounds

    def reconfigure(self, config: FusionConfig) -> None:
        if config.has_bounds != self._has_bounds:
            raise InputError("noise bounds can be changed while the node runs, but not added")
        self._fusion.reconfigure(config)

    def connect(self, config: FusionConfig, ports: Ports) -> None:
        send = ports.publisher(PointCloud2, topics.OBJECTS, [Stage.CACC])
        self._objects = RoundSender(send, config.published_frame)
        self._gap, self._lower, self._upper = (
            RangeSender(ports.publisher(Range, topic, [Stage.SIMULATOR]), config.published_frame)
            for topic in (topics.FUSED, topics.LOWER_BOUND, topics.UPPER_BOUND)
        )
        self._widest = RangeSender(
            ports.publisher(Range, topics.WIDEST_BOUNDS), config.published_frame
        )
        self._detected, self._isolated, self._accused = (
            ChangeSender(ports.publisher(kind, topic, [Stage.SIMULATOR], latched=True), kind)
            for kind, topic in [
                (Bool, topics.DETECTED),
                (UInt8MultiArray, topics.ISOLATED),
                (UInt8MultiArray, topics.ACCUSED),
            ]
        )
        self._rate = ForwardSender(ports.publisher(TwistStamped, topics.FUSED_RATE), TwistStamped)
        self._offer_readings = ports.on_demand(Float32MultiArray, topics.READINGS)
        self._sensor_clocks = [SourceClock(ports.time) for _ in config.sensors]
        self._rate_clock = SourceClock(ports.time)
        if (rate := config.range_rate).topic:
            budget = Budget("relative speed", VALUES)
            ports.subscribe(rate.message_type, rate.topic, self._on_rate, budget=budget)
        publish_bumper(ports, config)
        self._readers = subscribe_ranges(
            ports, config, self._on_reading, take_motion=self._on_motion
        )
        if not ports.lockstep:
            ports.every(max(config.max_wait / 2, MIN_POLL_PERIOD), self.step, steady=True)

    def _on_rate(self, message: object, now: int) -> None:
        rate = self._fusion.config.range_rate.read(message)
        self._half.add_range_rate(rate, self._rate_clock.translate(stamp_of(message), now), now)

    def _on_motion(self, ego: EgoMotion, now: int) -> None:
        self._half.add_odometry(ego.speed, ego.yaw_rate, now, now)

    def _on_reading(self, reading: Sent, now: int) -> None:
        stamp = self._sensor_clocks[reading.sensor].translate(reading.stamp_ns, now)
        self._half.add(reading._replace(stamp_ns=stamp), now)
        if not self.ports.lockstep:
            self.step(now)
        channel = self._fusion.channels[reading.sensor]
        if channel.stamps.foreign and now:
            self.ports.warn_once(f"{channel.config.name}: {FOREIGN_STAMP}")

    def step(self, now: int) -> None:
        fused = self._half.poll(now)
        if fused is None:
            return
        stamp = self.ports.stamp(fused.time_ns)
        self._objects(self._fusion.round, stamp)
        self._gap(fused.distance, stamp)
        if self._has_bounds:
            self._lower(fused.lower, stamp)
            self._upper(fused.upper, stamp)
            self._widest(self._fusion.widest_bounds, stamp)
            self._detected(fused.detected)
            self._isolated(list(fused.isolated))
            self._accused([state is Health.ATTACKED for state in fused.health])
        config = self._fusion.config
        if config.gives_rate:
            self._rate(self._fusion.range_rate, stamp)

        self._offer_readings(lambda: _readings(config.sensors, fused.readings))

    def diagnose(self, now: int) -> Sequence[Finding]:
        latest = self._half.fused
        found = self._diagnosis.findings(latest, now) if latest else []
        if not self._has_bounds:
            found.append(NO_BOUNDS)
        if self._readers and (problems := self._readers.problems()):
            found.append(Finding("frames", Level.WARN, "; ".join(problems), {}))
        return found


def _readings(names: Sequence[str], values: Sequence[float]) -> Float32MultiArray:
    message = Float32MultiArray()
    message.data.extend(map(as_float32, values))
    size = len(names)
    message.layout.dim = [MultiArrayDimension(label=",".join(names), size=size, stride=size)]
    return message


def main() -> None:
    run_node(FusionNode)


if __name__ == "__main__":
    main()
