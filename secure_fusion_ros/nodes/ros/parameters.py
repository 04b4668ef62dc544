"""ROS parameters from our parameter descriptions."""

import sys
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Description, G, Group
from secure_fusion_ros.parameters.ros_yaml import addressed_to, parameters_for
from secure_fusion_ros.parameters.sharing import foreign_names, load_groups


class NodeParameters:
    """Loads `groups` from the node's overrides, declares them, and checks later changes.

    `on_change` gets the new groups, and refuses them by raising `InputError`.
    """

    def __init__(
        self,
        node: Node,
        groups: Sequence[type[Group]],
        on_change: Callable[..., None] | None = None,
    ) -> None:
        self._kinds, self._on_change = groups, on_change
        files = [Path(path) for flag, path in pairwise(sys.argv) if flag == "--params-file"]
        for path in files:  # ROS would pass over a section that misses this node without a word.
            parameters_for(path, node.get_fully_qualified_name(), required=len(files) == 1)
        # rclpy has no public way to see overrides that are not declared, as a misspelt one is not.
        given = {name: plain(p.value) for name, p in node._parameter_overrides.items()}
        self.given = given
        """All that the node was started with, other nodes' parameters too."""
        own = [name for group in groups for name in group.names()]
        foreign = set(foreign_names(given, own))
        for path in files:
            foreign -= addressed_to(path, node.get_fully_qualified_name())
        if foreign:
            node.get_logger().warning(f"ignoring unknown parameters: {', '.join(sorted(foreign))}")
        try:
            ours = {name: value for name, value in given.items() if name not in foreign}
            self._groups = load_groups(groups, ours)
        except InputError as error:
            raise InputError("".join(f"{path}: " for path in files[-1:]) + str(error)) from None

        entries = [entry for group in self._groups for entry in group.entries()]
        self._values = {name: value for name, _, value in entries}
        declarations = [
            (name, None if value == [] else value, _descriptor(description, on_change is not None))
            for name, description, value in entries
        ]
        node.declare_parameters("", declarations, ignore_override=True)
        node.add_on_set_parameters_callback(self._on_set)

    def get(self, kind: type[G]) -> G:
        """The present values of one of the groups."""
        return next(group for group in self._groups if isinstance(group, kind))

    def _on_set(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        changes = {p.name: plain(p.value) for p in parameters if p.name in self._values}
        if changes and self._on_change:
            values = self._values | changes
            try:
                groups = load_groups(self._kinds, _given(values))
                self._on_change(*groups)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            self._values, self._groups = values, groups
        return SetParametersResult(successful=True)


def _given(values: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def plain(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else value


def _descriptor(description: Description, can_change: bool) -> ParameterDescriptor:
    unit = f" [{description.unit}]" if description.unit else ""
    return ParameterDescriptor(
        description=description.meaning + unit,
        additional_constraints=description.limits,
        read_only=not (description.changeable and can_change),
        dynamic_typing=True,  # We check types ourselves, so that 1 is as good as 1.0.
    )
