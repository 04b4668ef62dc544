"""What is changed in the vehicles' nodes during a run, from the page or by `ros2 param set`."""

from collections.abc import Callable, Sequence
from typing import Any

from rcl_interfaces.msg import ParameterEvent
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_parameter_events

from secure_fusion_ros.nodes.ros.parameters import plain
from secure_fusion_ros.sim.scenario import Follower

MAX_CHANGES = 1000


class Changes:
    def __init__(
        self, node: Node, followers: Sequence[Follower], time: Callable[[], float]
    ) -> None:
        root = node.get_namespace().rstrip("/")
        self._vehicles = {f"{root}/{each.namespace}": each.number for each in followers}
        self._time = time
        self.all: list[dict[str, Any]] = []
        node.create_subscription(
            ParameterEvent, "/parameter_events", self._on_event, qos_profile_parameter_events
        )

    def _on_event(self, event: ParameterEvent) -> None:
        namespace, _, node = event.node.rpartition("/")
        # One that was unset comes as new. Alone, it is taken for one of a node that starts.
        changed = event.changed_parameters and [*event.changed_parameters, *event.new_parameters]
        parameters = map(Parameter.from_parameter_msg, changed)
        values = {each.name: plain(each.value) for each in parameters}
        vehicle = self._vehicles.get(namespace)
        if values and vehicle and self._time() and len(self.all) < MAX_CHANGES:
            self.all.append(
                {"time": self._time(), "vehicle": vehicle, "node": node, "values": values}
            )
