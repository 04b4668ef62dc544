"""The simulator's side of the lockstep, for one vehicle. `lockstep` describes the protocol."""

import time
from collections.abc import Callable
from enum import Enum, auto

from rclpy.node import Node
from std_msgs.msg import Int64MultiArray

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.simulation.lockstep import CALL_QOS, REPLY_QOS, REPLY_TOPIC, Stage

_NODES = [Stage.ATTACKER, Stage.FUSION, Stage.CACC]
SECOND_CHANCE = 1.0
"""How long, in s, a node has to answer a call that asks it to wait for nothing."""
MAX_ECHOES = 3
"""A node that is restarted may answer one call again. More shows that there are two of it."""


class Presence(Enum):
    PRESENT = auto()
    DEAD = auto()
    """Still called, but not waited for."""
    RETURNING = auto()
    """Waited for, but it need not count its inputs: it has missed some."""


class Conductor:
    def __init__(self, node: Node, namespace: str, announce: Callable[[str, bool], None]) -> None:
        """`announce` is told the name of a node that died (False) or came back (True)."""
        self._namespace, self._announce = namespace, announce
        self._calls = [
            node.create_publisher(Int64MultiArray, f"{namespace}/{stage.call_topic}", CALL_QOS)
            for stage in _NODES
        ]
        node.create_subscription(
            Int64MultiArray, f"{namespace}/{REPLY_TOPIC}", self._on_reply, REPLY_QOS
        )
        self._call = Int64MultiArray()
        self._presence = [Presence.PRESENT] * len(_NODES)
        self._now = self._stage = 0
        self._since, self._reminded = 0.0, False
        self._answered: dict[int, int] = {}
        self._echoes = [0] * len(_NODES)
        self.sent = [0] * len(Stage)
        """Messages for each stage in this step. Those that came for us are taken off."""

    @property
    def done(self) -> bool:
        return self._stage == Stage.SIMULATOR and self.sent[Stage.SIMULATOR] <= 0

    def reset(self) -> None:
        self.sent[:] = [0] * len(Stage)

    def begin(self, now: int) -> None:
        """Start the round of calls, once the simulator's own messages are sent and counted."""
        self._now = now
        self._go_on(Stage.ATTACKER)

    def check(self, timeout: float) -> None:
        """Give up on what has not come within `timeout` seconds."""
        if self.done or time.monotonic() - self._since < (
            SECOND_CHANCE if self._reminded else timeout
        ):
            return
        if self._stage == Stage.SIMULATOR:
            self.sent[Stage.SIMULATOR] = 0
        elif not self._reminded:  # It may only be waiting for a message that was lost.
            self._since, self._reminded = time.monotonic(), True
            self._send(self._stage, 0)
        else:
            self._presence[self._stage] = Presence.DEAD
            self._announce(self._name(self._stage), False)
            self._go_on(self._stage + 1)

    def refuse_strangers(self) -> None:
        for stage, echoes in enumerate(self._echoes):
            if echoes > MAX_ECHOES:
                raise InputError(
                    f"two nodes answer as {self._name(stage)}: another run's nodes are still "
                    "there. Stop them, or use another ROS_DOMAIN_ID"
                )

    def _name(self, stage: int) -> str:
        return f"{self._namespace}/{Stage(stage).name.lower()}_node"

    def _send(self, stage: int, expected: int) -> None:
        self._call.data = [self._now, expected]
        self._calls[stage].publish(self._call)

    def _go_on(self, stage: int) -> None:
        while stage < Stage.SIMULATOR:
            presence = self._presence[stage]
            self._send(stage, self.sent[stage] if presence is Presence.PRESENT else 0)
            if presence is not Presence.DEAD:
                break
            stage += 1
        self._stage, self._since, self._reminded = stage, time.monotonic(), False

    def _on_reply(self, reply: Int64MultiArray) -> None:
        if len(reply.data) != 2 + len(Stage) or reply.data[1] not in _NODES:
            return
        now, stage, *counts = reply.data
        if now == self._answered.get(stage):
            self._echoes[stage] += 1
        elif now == self._now:
            self._answered[stage] = now
        if self._presence[stage] is Presence.DEAD:
            self._echoes[stage] = 0
            self._presence[stage] = Presence.RETURNING
            self._announce(self._name(stage), True)
        elif (now, stage) == (self._now, self._stage):
            self._presence[stage] = Presence.PRESENT
            for reader, count in enumerate(counts):
                self.sent[reader] += count
            self._go_on(stage + 1)
