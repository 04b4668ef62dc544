"""Parameters that steer a node's process rather than its algorithm."""

from dataclasses import dataclass

from secure_fusion_ros.parameters.groups import Group, parameter


@dataclass(frozen=True)
class NodeOptions(Group):
    autostart: bool = parameter(True, "Configure and activate without a lifecycle manager.")
    lockstep: bool = parameter(
        False, "Work in the steps of `platoon_sim_node`, not by a clock. For simulation only."
    )
