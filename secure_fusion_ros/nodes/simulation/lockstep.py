"""A node's side of a simulation in lockstep.

DDS orders messages within a topic only, and timers race with them, so nodes that follow `/clock`
give another result on a busy machine. In lockstep the simulator calls each node in turn:

    call:  [time, number of messages that were sent to you in this step]
    reply: [time, your stage, number of messages that you sent to each stage ...]

The node holds its inputs back until all have come, takes them in a fixed order, and steps. The
data travels on the ordinary topics.
"""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Int64MultiArray

from secure_fusion_ros.common.time import NEVER
from secure_fusion_ros.nodes.ros.messages import Handler, M, Send

REPLY_TOPIC = "lockstep/reply"
# Durable, so that nothing is lost while the nodes are still finding each other.
CALL_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
REPLY_QOS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DATA_DEPTH = 200


def data_qos(depth: int = 0) -> QoSProfile:
    """`depth` is for a topic on which one step may bring more messages than usual."""
    return QoSProfile(depth=max(depth, DATA_DEPTH), durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Stage(IntEnum):
    """In the order in which they work."""

    ATTACKER = 0
    FUSION = 1
    CACC = 2
    SIMULATOR = 3

    @property
    def call_topic(self) -> str:
        return f"lockstep/{self.name.lower()}"


def prefer_throughput() -> None:
    """Let this process finish a burst of messages before their readers get the core.

    By default Linux switches to a reader at each message, which costs a platoon on a small machine
    a third of its speed. In lockstep, latency is of no consequence.
    """
    with suppress(OSError, AttributeError):
        for thread in os.listdir("/proc/self/task"):
            os.sched_setscheduler(int(thread), os.SCHED_BATCH, os.sched_param(0))


def counting(publish: Send, readers: Sequence[Stage], sent: list[int]) -> Send:
    """`publish`, counting each message in `sent` for each of its `readers`."""

    def send(message: object) -> None:
        publish(message)
        for reader in readers:
            sent[reader] += 1

    return send


class Lockstep:
    def __init__(self, node: Node, stage: Stage, step: Callable[[int], None]) -> None:
        prefer_throughput()
        self._stage, self._step = stage, step
        self._inboxes: list[tuple[Handler[Any], list[Any]]] = []
        self._held = self._expected = 0
        self._called: int | None = None
        self.now = NEVER
        self.sent = [0] * len(Stage)
        self._reply = Int64MultiArray()
        self.publisher = node.create_publisher(Int64MultiArray, REPLY_TOPIC, REPLY_QOS)
        self.subscription = node.create_subscription(
            Int64MultiArray, stage.call_topic, self._on_call, CALL_QOS
        )

    def holding(self, handle: Handler[M]) -> Callable[[M], None]:
        """A subscription's callback that keeps its messages for `handle` until the step."""
        inbox: list[M] = []
        self._inboxes.append((handle, inbox))

        def hold(message: M) -> None:
            inbox.append(message)
            self._held += 1
            self._step_if_ready()

        return hold

    def _on_call(self, call: Int64MultiArray) -> None:
        if len(call.data) == 2 and call.data[0] != self.now:
            self._called, self._expected = call.data
            if self._called < self.now:
                # A new run. The old one's last step may have taken its first messages.
                self._expected = 0
            self._step_if_ready()

    def _step_if_ready(self) -> None:
        if self._called is None or self._held < self._expected:
            return
        self.now, self._called, self._held = self._called, None, 0
        for handle, inbox in self._inboxes:
            for message in inbox:
                handle(message, self.now)
            inbox.clear()
        self._step(self.now)
        self._reply.data = [self.now, self._stage.value, *self.sent]
        self.sent[:] = [0] * len(Stage)
        self.publisher.publish(self._reply)
