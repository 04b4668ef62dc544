"""The floor for a Python node: three subscriptions, one publisher, and no work.

python relay.py default|events NAMESPACE
"""

import sys

import rclpy
from harness import SENSORS
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Range

from secure_fusion_ros.nodes.ros.process import IDLE_WAIT, make_executor


def main() -> None:
    kind, namespace = sys.argv[1:]
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("relay", namespace=namespace)
    publisher = node.create_publisher(Range, "fused/range", 10)
    last_stamp, count = None, 0

    def relay(message: Range) -> None:
        nonlocal last_stamp, count
        stamp = message.header.stamp.nanosec
        last_stamp, count = stamp, count + 1 if stamp == last_stamp else 1
        if count == len(SENSORS):
            publisher.publish(message)

    for name in SENSORS:
        node.create_subscription(Range, f"range/{name}", relay, qos_profile_sensor_data)
    executor = make_executor() if kind == "events" else SingleThreadedExecutor()
    executor.add_node(node)
    while True:
        executor.spin_once(timeout_sec=IDLE_WAIT)


if __name__ == "__main__":
    main()
