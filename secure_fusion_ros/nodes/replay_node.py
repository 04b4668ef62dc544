"""`replay_node`: plays what `secure-fusion replay` reads, and owns `/clock` meanwhile."""

import time
from functools import partial
from itertools import chain
from pathlib import Path

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher
from rosgraph_msgs.msg import Clock

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import Log, open_log
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.cdr.senders import ForwardSender
from secure_fusion_ros.nodes.ros.messages import Send, set_time
from secure_fusion_ros.nodes.ros.objects import SensorSender
from secure_fusion_ros.nodes.ros.options import ReplayOptions
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.process import Spinner, run_node
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.sim.told import RANGE_RATE_TOPIC

CLOCK_STEP_NS = SECOND // 100
"""Per unit of `speed`: `/clock` goes on through the log's silences."""
PATIENCE, SETTLING = 30.0, 1.0
"""How long to wait for listeners, and then for their clocks, in s."""


class ReplayNode(Node):
    def __init__(self) -> None:
        super().__init__("replay_node")
        settings = NodeParameters(self, [FusionConfig, ReplayOptions])
        self._config, self._options = settings.get(FusionConfig), settings.get(ReplayOptions)
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        sensors = self._config.sensor_configs
        self._topics = [
            (topics.objects if s.lists_objects else topics.ranges)(s.name) for s in sensors
        ]
        """Those that the fusion listens to."""
        self._awaited: list[Publisher] = []
        self._senders = [
            SensorSender(
                sensor,
                partial(self._publisher, topics.ranges(sensor.name)),
                partial(self._publisher, topics.objects(sensor.name)),
                self._config.published_frame,
            )
            for sensor in sensors
        ]
        if self._config.odometry.topic:
            self._odometry = self.create_publisher(Odometry, topics.ODOMETRY, 100)
        rates = self.create_publisher(TwistStamped, RANGE_RATE_TOPIC, 100)
        self._rate = ForwardSender(rates.publish, TwistStamped)

    def _publisher(self, topic: str, kind: type) -> Send:
        full = topics.prefixed(self._options.output_prefix, topic)
        publisher = self.create_publisher(kind, full, 100)
        if topic in self._topics:
            self._awaited.append(publisher)
        return publisher.publish

    def _publish_odometry(self, ego: EgoMotion, now: int) -> None:
        message = Odometry()
        set_time(message.header.stamp, now)
        message.twist.twist.linear.x, message.twist.twist.angular.z = ego
        self._odometry.publish(message)

    def run(self, spinner: Spinner) -> None:
        options = self._options
        reading = LogOptions(options.bag_namespace, [Path(path) for path in options.msg_files])
        with open_log(Path(options.bag), reading, self.get_logger().warning) as log:
            self._play(log, spinner)
            while options.loop and not spinner.stopping:
                self._play(log, spinner)

    def _wait(self, spinner: Spinner, until: float) -> None:
        while not spinner.stopping and (remaining := until - time.monotonic()) > 0:
            spinner.spin_once(remaining)

    def _tick(self, now: int) -> None:
        clock = Clock()
        set_time(clock.clock, now)
        self._clock_publisher.publish(clock)

    def _get_ready(self, spinner: Spinner, now: int) -> None:
        """Wait until the fusion listens, and has seen the clock jump to `now`."""
        give_up = time.monotonic() + PATIENCE
        while time.monotonic() < give_up and not spinner.stopping:
            matched = all(publisher.get_subscription_count() for publisher in self._awaited)
            if matched and all(
                self.count_subscribers(self.resolve_topic_name(topic)) for topic in self._topics
            ):
                break
            spinner.spin_once()
        for _ in range(10):
            self._tick(now)
            self._wait(spinner, time.monotonic() + SETTLING / 10)

    def _play(self, log: Log, spinner: Spinner) -> None:
        config, speed = self._config, self._options.speed
        moments = log.moments(
            config.sensor_configs, config.range_rate, config.odometry, config.bumper
        )
        opening = next(moments, None)
        if opening is None:
            raise InputError(f"{log.path}: the sensors' topics hold no messages")
        first = clock = opening.time_ns
        shift = max(-first, 0)  # A clock cannot be negative.
        self._get_ready(spinner, first + shift)
        started = time.monotonic()
        for moment in chain([opening], moments):
            now = moment.time_ns
            while clock < now and not spinner.stopping:
                clock = min(clock + round(CLOCK_STEP_NS * speed), now)
                self._wait(spinner, started + (clock - first) / SECOND / speed)
                self._tick(clock + shift)
            if spinner.stopping:
                return
            if ego := moment.ego:
                self._publish_odometry(ego, now + shift)
            if rate := moment.range_rate:
                self._rate(rate.value, rate.stamp_ns + shift)
            for sent in moment.readings:
                shifted = sent._replace(stamp_ns=sent.stamp_ns + shift)
                self._senders[sent.sensor](shifted, moment.curvature)
        self._wait(spinner, time.monotonic() + SETTLING / 2)


def main() -> None:
    run_node(ReplayNode, ReplayNode.run)


if __name__ == "__main__":
    main()
