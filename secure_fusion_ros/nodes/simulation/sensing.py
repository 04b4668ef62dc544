"""What one simulated vehicle's sensors and radio publish."""

from collections.abc import Sequence
from functools import partial

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import Imu, JointState, NavSatFix, PointCloud2, Range
from std_msgs.msg import Bool

from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.beacons import as_message
from secure_fusion_ros.nodes.ros.cdr.senders import ForwardSender, RangeSender, reading_sender
from secure_fusion_ros.nodes.ros.messages import ChangeSender, Send, set_time
from secure_fusion_ros.nodes.ros.objects import ListSender
from secure_fusion_ros.nodes.ros.options import CLEAN
from secure_fusion_ros.nodes.ros.radio import DEPTH
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.simulation.lockstep import Stage, counting, data_qos
from secure_fusion_ros.sim.car import Sensed
from secure_fusion_ros.sim.output.recording import TRUE_GAP_TOPIC
from secure_fusion_ros.sim.radio.channel import Reception
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.told import RANGE_RATE_TOPIC


class Sensing:
    def __init__(self, node: Node, scenario: Scenario, follower: Follower, sent: list[int]) -> None:
        """`sent` counts the messages for each stage."""
        self._node, self._namespace, self._sent = node, follower.namespace, sent
        self._connect_sensors(follower)
        self._connect_motion(follower)
        self._v2v = [
            ForwardSender(self._clean(kind, topics.v2v("in", signal)), kind)
            for signal, kind in V2V_TYPES.items()
        ]
        if scenario.shares_radio:
            self._send_beacon = self._clean(JointState, topics.BEACONS, DEPTH)
            self._send_lead = self._publisher(JointState, topics.TRUE_LEAD, [Stage.ATTACKER])
            self._send_fix = self._publisher(NavSatFix, topics.FIX, [Stage.CACC])
        self._driver_acts = None
        if scenario.is_traffic:
            self._driver_acts = ChangeSender(
                self._publisher(Bool, topics.DRIVER, [Stage.CACC]), Bool
            )
        self._truth = RangeSender(self._publisher(Range, TRUE_GAP_TOPIC, []), "base_link")

    def _publisher(self, kind: type, topic: str, readers: Sequence[Stage], depth: int = 0) -> Send:
        publisher = self._node.create_publisher(kind, f"{self._namespace}/{topic}", data_qos(depth))
        return counting(publisher.publish, readers, self._sent)

    def _clean(self, kind: type, topic: str, depth: int = 0) -> Send:
        return self._publisher(kind, topics.prefixed(CLEAN, topic), [Stage.ATTACKER], depth)

    def _connect_sensors(self, follower: Follower) -> None:
        self._ranges, self._lists = {}, {}
        for index, sensor in enumerate(follower.fusion.sensor_configs):
            if sensor.lists_objects:
                send = self._clean(PointCloud2, topics.objects(sensor.name))
                self._lists[index] = ListSender(send, sensor.name)
            else:
                clean = partial(self._clean, topic=topics.ranges(sensor.name))
                self._ranges[index] = reading_sender(sensor, clean)
        takers = {
            Stage.FUSION: follower.fusion.range_rate,
            Stage.CACC: follower.controller.relative_speed,
        }
        readers = [stage for stage, source in takers.items() if source.topic]
        send = self._publisher(TwistStamped, RANGE_RATE_TOPIC, readers)
        self._rate = ForwardSender(send, TwistStamped)

    def _connect_motion(self, follower: Follower) -> None:
        # The pose stays empty: two poses would give the true gap away.
        self._odometry, self._imu = Odometry(child_frame_id="base_link"), Imu()
        self._imu.header.frame_id = "base_link"
        readers = [Stage.CACC]
        if follower.fusion.odometry.topic:
            readers += [Stage.FUSION, Stage.ATTACKER] if self._lists else [Stage.FUSION]
        self._send_odometry = self._publisher(Odometry, topics.ODOMETRY, readers)
        self._send_imu = self._publisher(Imu, topics.IMU, [Stage.CACC])

    def publish(self, sensed: Sensed, gap: float, now: int) -> None:
        for reading in sensed.readings:
            self._ranges[reading.sensor](reading)
        for listed in sensed.lists:
            self._lists[listed.sensor](listed.detections, listed.stamp_ns)
        self._publish_radio(sensed.radio, now)
        self._rate(sensed.range_rate, now)
        twist = self._odometry.twist.twist
        twist.linear.x, twist.angular.z = sensed.speed, sensed.yaw_rate
        self._imu.linear_acceleration.x = sensed.acceleration
        for message, send in [(self._odometry, self._send_odometry), (self._imu, self._send_imu)]:
            set_time(message.header.stamp, now)
            send(message)
        if self._driver_acts:
            self._driver_acts(sensed.driver_acts)
        self._truth(gap, now)

    def _publish_radio(self, heard: Reception, now: int) -> None:
        for signal, stamp, value in heard.messages:
            self._v2v[signal](value, stamp)
        for beacon, stamp in heard.beacons:
            self._send_beacon(as_message(beacon, stamp))
        if heard.true_lead:
            self._send_lead(as_message(heard.true_lead, now))
        if heard.fix:
            fix = NavSatFix(latitude=heard.fix.latitude, longitude=heard.fix.longitude)
            fix.status.status = fix.status.STATUS_FIX
            set_time(fix.header.stamp, now)
            self._send_fix(fix)
