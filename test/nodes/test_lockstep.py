"""A node's side of the lockstep, with the probe as the simulator."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.nodes.simulation.lockstep import CALL_QOS, REPLY_QOS, data_qos
from support.dds import make

NUMBERS = "std_msgs/Int64MultiArray"


def test_a_new_run_does_not_wait_for_messages_that_the_old_runs_last_step_took(bench):
    bench.start("attacker_node", {"sensors": ["a", "b", "c"], "lockstep": True})
    replies = bench.listen(NUMBERS, "lockstep/reply", REPLY_QOS)

    def call_until_answered(time, messages):
        bench.send("lockstep/attacker", make(NUMBERS, data=[time, messages]), CALL_QOS)
        bench.wait(lambda: replies and replies[-1].data[0] == time)

    reading = make("sensor_msgs/Range", 0, range=20.0, max_range=80.0)
    bench.send("clean/range/a", reading, data_qos())
    call_until_answered(10 * SECOND, 1)  # The dead simulator's own message never came.
    call_until_answered(0, 1)
    assert [reply.data[0] for reply in replies] == [10 * SECOND, 0]
