"""A node's topics and timers: their QoS, their time, and what happens when a callback fails."""

import time
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ParamSpec, TypeVar

from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

from secure_fusion_ros.common.budget import Budget
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.steady_time import SteadyTime
from secure_fusion_ros.nodes.ros.inlet import Inlet, within_budget
from secure_fusion_ros.nodes.ros.messages import Handler, M, Send, message_class
from secure_fusion_ros.nodes.simulation.lockstep import Lockstep, Stage, counting, data_qos

P = ParamSpec("P")
Request = TypeVar("Request")
Response = TypeVar("Response")

DEPTH = 10
MAX_WARNINGS = 100
_OVERRIDABLE = QoSOverridingOptions(
    [
        QoSPolicyKind.RELIABILITY,
        QoSPolicyKind.DURABILITY,
        QoSPolicyKind.HISTORY,
        QoSPolicyKind.DEPTH,
    ]
)


class Ports:
    """Give `lockstep`, a stage and its step function, to work in the simulator's steps."""

    def __init__(
        self, node: Node, lockstep: tuple[Stage, Callable[[int], None]] | None = None
    ) -> None:
        self._node, self._clock = node, node.get_clock()
        self.time = SteadyTime()
        self.open = True
        """While false, messages and timers are ignored."""
        self._warned: set[str] = set()
        self._undo: list[Callable[[], object]] = []
        self._undiscovered: list[tuple[str, Callable[[str, str], None]]] = []
        """Topics of no known type, each with the function that takes its type and its name."""
        self.budgets: list[Budget] = []
        self._types: dict[tuple[str, str], Callable[[str], Any]] = {}
        """For each topic with the type that we use: how to find its other ends."""
        self.lockstep = None
        if lockstep:
            self.lockstep = Lockstep(node, lockstep[0], self._guarded(lockstep[1]))
            self._undo.append(partial(node.destroy_publisher, self.lockstep.publisher))
            self._undo.append(partial(node.destroy_subscription, self.lockstep.subscription))

    def now(self) -> int:
        """Simulated time where there is one, and else a time that the wall clock cannot step."""
        if self.lockstep:
            return self.lockstep.now
        if self._clock.ros_time_is_active:
            return self._clock.now().nanoseconds
        return self.time.now(time.monotonic_ns(), time.time_ns(), time.monotonic_ns())

    def stamp(self, time_ns: int) -> int:
        """A time from `now` as others expect it in a message."""
        return time_ns + self.time.step

    def resolve(self, topic: str) -> str:
        """The full name, with namespace and remappings."""
        return self._node.resolve_topic_name(topic)

    def warn_once(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < MAX_WARNINGS:
            self._warned.add(text)
            self._node.get_logger().warning(text)

    def publisher(
        self,
        kind: type,
        topic: str,
        readers: Sequence[Stage] = (),
        latched: bool = False,
        depth: int = DEPTH,
    ) -> Send:
        """A function that publishes. `readers` are the stages that wait for it in lockstep."""
        qos = QoSProfile(depth=depth)
        if latched:
            qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        elif self.lockstep and readers:
            qos = data_qos(depth)
        publisher = self._create(self._node.create_publisher, kind, topic, qos)
        self._undo.append(partial(self._node.destroy_publisher, publisher))
        if self.lockstep:
            return counting(publisher.publish, readers, self.lockstep.sent)
        return publisher.publish

    def on_demand(self, kind: type, topic: str) -> Callable[[Callable[[], object]], None]:
        """A function that makes a message and publishes it, if anyone listens."""
        publisher = self._create(self._node.create_publisher, kind, topic, QoSProfile(depth=1))
        self._undo.append(partial(self._node.destroy_publisher, publisher))

        def offer(make: Callable[[], object]) -> None:
            if publisher.get_subscription_count():
                publisher.publish(make())

        return offer

    def subscribe(
        self,
        kind: type | str,
        topic: str,
        handle: Handler[M],
        raw: bool = False,
        budget: Budget | None = None,
        depth: int = DEPTH,
        may_skip: bool = True,
    ) -> None:
        """`kind` is a message class or its name; if empty, that of the topic's first publisher.

        With `raw`, the handler gets bytes for `common.cdr` to read. An input that need not be
        honest has a `budget`. Only the newest `depth` messages wait to be read. Without `may_skip`,
        the handler gets them even when the input has used up its share of the time.
        """
        if not kind:
            if not self._undiscovered:
                self.every(0.1, self._discover, steady=True)
            later = partial(
                self.subscribe, handle=handle, budget=budget, depth=depth, may_skip=may_skip
            )
            self._undiscovered.append((topic, later))
            return
        kind = message_class(kind) if isinstance(kind, str) else kind
        admit: Handler[Any] = handle
        if budget:
            admit = within_budget(budget, kind, handle, raw, may_skip and not self.lockstep)
        guarded = self._guarded(admit)
        if self.lockstep:
            callback, qos = self.lockstep.holding(guarded), data_qos(depth)
        else:

            def callback(message: M) -> None:
                now = self.now()
                guarded(message, now)
                if budget and budget.exceeded_at == now:
                    inlet.pause()

            # A best-effort reader matches reliable and best-effort writers alike.
            qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        create = partial(self._node.create_subscription, raw=raw or budget is not None)
        inlet = Inlet(self._node, partial(self._create, create, kind, topic, callback, qos))
        self._undo.append(inlet.close)
        if budget:
            self.budgets.append(budget)
        if not self.lockstep:
            self._expect(kind, topic, self._node.get_publishers_info_by_topic)

    def subscribe_latched(self, kind: type, topic: str, handle: Callable[[M], None]) -> None:
        """What was published before counts too. It comes once, so it counts while not `open`."""
        qos = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        callback = self._guarded(handle, always=True)
        subscription = self._create(self._node.create_subscription, kind, topic, callback, qos)
        self._undo.append(partial(self._node.destroy_subscription, subscription))

    def wrong_types(self) -> list[str]:
        """DDS connects no two ends of different types, and says nothing of it."""
        found = []
        for (topic, kind), others in self._types.items():
            types = {other.topic_type for other in others(topic)}
            if types and kind not in types:
                found.append(f"{topic} is a {min(types)} at its other end, and not a {kind}")
        return found

    def _expect(self, kind: type, topic: str, others: Callable[[str], Any]) -> None:
        name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
        self._types[self.resolve(topic), name] = others

    def command_publisher(self, kind: type, topic: str) -> Send:
        """As `publisher`, for a topic whose type the user has chosen."""
        send = self.publisher(kind, topic)
        self._expect(kind, topic, self._node.get_subscriptions_info_by_topic)
        return send

    def every(self, period: float, tick: Callable[[int], None], steady: bool = False) -> None:
        """Call `tick` with the node's time. A `steady` timer runs even if `/clock` stands still."""
        guarded = self._guarded(tick)
        steady = steady or not self._clock.ros_time_is_active
        clock = Clock(clock_type=ClockType.STEADY_TIME) if steady else None
        timer = self._node.create_timer(period, lambda: guarded(self.now()), clock=clock)
        self._undo.append(partial(self._node.destroy_timer, timer))

    def serve(self, kind: type, name: str, answer: Callable[[Request, Response], Response]) -> None:
        service = self._node.create_service(kind, name, answer)
        self._undo.append(partial(self._node.destroy_service, service))

    def close(self) -> None:
        self.open = False
        while self._undo:
            self._undo.pop()()

    def _create(self, create: Callable[..., object], kind: type, topic: str, *more: object) -> Any:
        try:
            return create(
                kind, topic, *more, qos_overriding_options=None if self.lockstep else _OVERRIDABLE
            )
        except (InvalidTopicNameException, RuntimeError, ValueError) as error:
            raise InputError(f"topic '{topic}': {str(error).strip().splitlines()[0]}") from None

    def _discover(self, now: int) -> None:
        for topic, subscribe in list(self._undiscovered):
            for publisher in self._node.get_publishers_info_by_topic(topic)[:1]:
                self._undiscovered.remove((topic, subscribe))
                subscribe(publisher.topic_type, topic)

    def _guarded(self, callback: Callable[P, None], always: bool = False) -> Callable[P, None]:
        def guarded(*arguments: P.args, **named: P.kwargs) -> None:
            try:
                if self.open or always:
                    callback(*arguments, **named)
            except InputError as error:
                self.warn_once(str(error))
            except Exception:  # A node on a moving vehicle must outlive any one message.
                self.warn_once(f"a callback failed, which is a bug:\n{traceback.format_exc()}")

        return guarded
