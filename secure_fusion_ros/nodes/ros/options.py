"""The parameters that only nodes have. Importing this needs no ROS."""

from dataclasses import dataclass

from secure_fusion_ros.attacks.config import Attack, V2VAttack
from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.parameters.groups import REQUIRED, Group, group, parameter

CLEAN = "clean"
"""Prefix of the topics that the attacker has not touched yet."""


@dataclass(frozen=True)
class AttackerOptions(Group):
    """`attacker_node` also takes the fusion's parameters, to know the sensors and the method."""

    input_prefix: str = parameter(
        CLEAN, "Put before each sensor's topic to find its clean readings. Empty: nothing is."
    )
    attack: Attack = group(Attack)
    v2v_attack: V2VAttack = group(V2VAttack)


@dataclass(frozen=True)
class ReplayOptions(Group):
    """`replay_node` also takes the fusion's parameters, to know what to read."""

    bag: str = parameter(REQUIRED, "The bag or CSV file.")
    speed: float = parameter(1.0, "Recorded seconds per second.", above=0, maximum=1000)
    loop: bool = parameter(False, "Start again at the end.")
    msg_files: tuple[str, ...] = parameter(
        (), "`.msg` files of types that the bag does not define."
    )
    bag_namespace: str = parameter("", "Namespace in the bag of the sensors' relative topics.")
    output_prefix: str = parameter("", "Put before `range/<name>`; `clean` feeds an attacker.")


@dataclass(frozen=True)
class SimOptions(Group):
    scenario: str = parameter("paper", "A shipped name or a YAML file.")
    overrides: tuple[str, ...] = parameter((), "Changes to it, each `NAME=VALUE` as for `--set`.")
    out: str = parameter("", "Folder for the results. Empty: a new one in `results/`.")
    overwrite: bool = parameter(False, "Replace earlier results there.")
    record: bool = parameter(False, "Also write the sensors to `bag` there.")
    speed: float = parameter(1.0, "Most simulated seconds per second. 0: no limit.", minimum=0)
    step_timeout: float = parameter(5.0, "Silence after which a node counts as dead.", "s", above=0)
    start_timeout: float = parameter(120.0, "How long the nodes may take to start.", "s", above=0)
    progress_period: float = parameter(5.0, "Time between progress lines.", "s", above=0)


@dataclass(frozen=True)
class ViewOptions(Group):
    port: int = parameter(0, "Of the page, on loopback. 0: any free one.", minimum=0, maximum=65535)
    vehicles: tuple[str, ...] = parameter(
        (), "Their namespaces, from the front. Empty: one vehicle, in the node's own."
    )
    simulation: bool = parameter(False, "Let the page attack, while `platoon_sim_node` runs.")
    protected_method: Method = parameter(Method.SUBSET, "What the page returns to from `mean`.")
    protected_safety: Safety = parameter(Safety.REACTIVE, "And the `safety` that goes with it.")
    unprotected: tuple[str, ...] = parameter((), "Those of `vehicles` that start with `mean`.")
