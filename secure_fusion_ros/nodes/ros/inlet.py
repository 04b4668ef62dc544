"""Keeping an input within its budget."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from secure_fusion_ros.common.budget import Budget, TimeShare
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.cdr.sizes import count_items
from secure_fusion_ros.nodes.ros.messages import Handler

PAUSE = 1.0
"""In s. It is shorter than the budget's penalty, so that a flood is noticed again within that."""


def within_budget(
    budget: Budget, kind: type, handle: Handler[Any], raw: bool, may_skip: bool
) -> Handler[bytes]:
    """`handle`, for the messages that the budget admits. Only those are decoded, unless `raw`."""

    def decode(data: bytes, now: int) -> None:
        if may_skip:
            skip_if_out_of_time(budget)
        with _charged_to(budget.time):
            handle(_decoded(data, kind, budget.name), now)

    def admit(data: bytes, now: int) -> None:
        most = budget.allowance.items
        items = 0.0 if raw else count_items(kind, data, most, budget.items_per_point)
        if budget.admits(now, len(data), items):
            (handle if raw else decode)(data, now)

    return admit


def skip_if_out_of_time(budget: Budget) -> None:
    if budget.time.is_used_up(time.monotonic()):
        raise InputError(
            f"{budget.name}: it takes over {budget.time.share:.0%} of the node's time, "
            "so some of its readings are skipped"
        )


@contextmanager
def _charged_to(share: TimeShare) -> Iterator[None]:
    """By the thread's processor time, so that no input pays for a stall of the machine."""
    start, used = time.monotonic(), time.thread_time()
    try:
        yield
    finally:
        share.charge(start, time.thread_time() - used)


def _decoded(data: bytes, kind: type, sender: str) -> object:
    try:
        return deserialize_message(data, kind)
    except (RuntimeError, ValueError):
        raise InputError(f"{sender}: a message does not decode as a {kind.__name__}") from None


class Inlet:
    """A subscription that can be given up for a while.

    Even a message that is refused costs time in DDS and in the executor, and room in buffers that
    all topics share. Without a subscription, the publisher does not send it at all.
    """

    def __init__(self, node: Node, subscribe: Callable[[], object]) -> None:
        self._node, self._subscribe = node, subscribe
        self._subscription: object = subscribe()
        self._timer: Any = None

    def pause(self) -> None:
        self.close()
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = self._node.create_timer(PAUSE, self._resume, clock=steady)

    def _resume(self) -> None:
        self.close()
        self._subscription = self._subscribe()

    def close(self) -> None:
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        if self._timer:
            self._node.destroy_timer(self._timer)
        self._subscription = self._timer = None
