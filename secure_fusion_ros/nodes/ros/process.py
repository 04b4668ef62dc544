"""The shell of a node's process: start, spin, and stop cleanly."""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import NoReturn, TypeVar

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from rclpy.signals import SignalHandlerOptions

from secure_fusion_ros.common.errors import REFUSED, InputError
from secure_fusion_ros.common.numbers import clamp

N = TypeVar("N", bound=Node)

EXECUTOR_VARIABLE = "SECURE_FUSION_EXECUTOR"
"""Set to `single_threaded`, it chooses the executor that Humble has."""
IDLE_WAIT = 0.1
"""Longest wait in the executor, in s, and so the longest that a signal goes unnoticed."""
SWEEP_PERIOD = 1.0
"""In s: the longest that a latched message waits, if the executor has overlooked it."""


class Spinner:
    """Runs a node's callbacks until SIGINT or SIGTERM.

    rclpy's own handlers would shut the context down under a callback that is publishing.
    """

    def __init__(self) -> None:
        self.stopping = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)
        # The launch files hold Ctrl-C back until here, so that it cannot break into an import.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

    def _stop(self, *_: object) -> None:
        self.stopping = True

    def attach(self, node: Node, executor: Executor) -> None:
        self._node = node
        self._executor = executor
        self._executor.add_node(node)
        self._swept = time.monotonic()

    def spin_once(self, timeout: float = IDLE_WAIT) -> None:
        try:
            self._executor.spin_once(timeout_sec=clamp(timeout, 0.0, IDLE_WAIT))
            self._sweep()
        except Exception as error:  # Such as a message that does not decode.
            if not rclpy.ok():
                raise
            self._node.get_logger().error(f"dropped an event: {error!r}", throttle_duration_sec=5)

    def _sweep(self) -> None:
        is_due = time.monotonic() - self._swept > SWEEP_PERIOD
        if is_due and not isinstance(self._executor, SingleThreadedExecutor):
            self._swept = time.monotonic()
            _take_overlooked(self._node)

    def spin(self) -> None:
        while not self.stopping:
            self.spin_once()

    def detach(self) -> None:
        self._executor.shutdown()


def _take_overlooked(node: Node) -> None:
    """Handle one waiting message of each latched subscription.

    With Fast DDS, `EventsExecutor` is not told of a message that arrives just as it takes a
    subscription on. The next message makes up for that, but on `/tf_static` none may ever come.
    """
    for subscription in list(node.subscriptions):
        if subscription.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            with subscription.handle:
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
            if taken:
                subscription.callback(taken[0])


def make_executor() -> Executor:
    """`EventsExecutor`, which needs less than half the CPU, where the distribution has it.

    Spin it with a timeout: in rclpy 9.1.2, its `spin()` without one can hang.
    """
    if os.environ.get(EXECUTOR_VARIABLE) == "single_threaded":
        return SingleThreadedExecutor()
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def run_node(
    make_node: Callable[[], N],
    work: Callable[[N, Spinner], None] | None = None,
    executor: Callable[[], Executor] = make_executor,
) -> NoReturn:
    """Exit with 0 after a signal or when `work` ends, and with 2 and one message on bad input."""
    spinner = Spinner()
    try:
        try:
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(
                f"ROS cannot read the arguments or a parameter file: {error}"
            ) from None
        node = make_node()
        spinner.attach(node, executor())
        if work:
            work(node, spinner)
        else:
            spinner.spin()
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(REFUSED)
    # Under `ros2 launch`, Ctrl-C arrives twice; the second must not kill an interpreter that has
    # already put the default handlers back.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    spinner.detach()
    node.destroy_node()
    rclpy.shutdown()
    sys.exit(0)
