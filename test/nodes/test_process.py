"""The shell of a node's process."""

import subprocess
import sys

import pytest

OVERLOOKED = """
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from secure_fusion_ros.nodes.ros.process import make_executor, run_node

LATCHED, heard = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL), []

def make_node():
    node = Node("listener")
    node.create_subscription(String, "once", heard.append, LATCHED)
    publisher = node.create_publisher(String, "once", LATCHED)
    node.other = make_executor()
    node.other.add_node(node)
    node.other.spin_once(timeout_sec=0)
    while not publisher.get_subscription_count():
        pass
    publisher.publish(String(data="only this"))
    publisher.wait_for_all_acked()
    node.other.remove_node(node)
    assert not heard
    return node

def work(node, spinner):
    while not heard:
        spinner.spin_once()
    print(heard[0].data)

run_node(make_node, work)
"""


def test_a_latched_message_arrives_although_the_executor_is_never_told_of_it(ros):
    """That happens once in some thousand starts. Here another executor takes the notice away."""
    pytest.importorskip("rclpy.experimental.events_executor", reason="needs the events executor")
    result = subprocess.run(
        [sys.executable, "-c", OVERLOOKED], capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, result.stdout) == (0, "only this\n"), result.stderr
