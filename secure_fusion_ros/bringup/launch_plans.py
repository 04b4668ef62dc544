"""What each launch file does with its arguments. Plain data, which needs no `launch`.

Each plan takes the arguments, and the namespace that an including launch file has pushed.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from secure_fusion_ros.attacks.config import parse_attack
from secure_fusion_ros.bringup.graph import (
    NodeSpec,
    checked_namespace,
    platoon_graph,
    replay_graph,
    vehicle_graph,
    view_of_platoon,
    view_of_vehicle,
    within,
)
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder, new_results_folder
from secure_fusion_ros.common.optional import require
from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.signatures import is_bag
from secure_fusion_ros.nodes.ros.options import ReplayOptions, SimOptions
from secure_fusion_ros.sim.output.folder import results_folder
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.traffic.sumo import require_sumo


class Argument(NamedTuple):
    default: str | None
    """`None`: it must be given."""
    meaning: str


@dataclass(frozen=True)
class Plan:
    graph: Sequence[NodeSpec]
    environment: Mapping[str, str] = field(default_factory=dict)
    last_command: Sequence[str] = ()
    """Arguments of `secure-fusion`, to run when the graph has ended well."""
    rviz_config: Path | None = None
    enclaves: bool = False
    """Whether each node runs in the security enclave of its own name."""


# What is simulated or replayed must not reach a real vehicle.
_THIS_MACHINE_ONLY = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
_SCENARIO_ARGUMENTS = {
    "leader": Argument("", "CSV file with a speed trace for the leader."),
    "duration": Argument("", "Seconds to simulate. Empty: the scenario's."),
    "vehicles": Argument("", "Controlled vehicles. Empty: the scenario's."),
    "method": Argument("", "subset, median, interval, tracking or mean. Empty: the scenario's."),
    "attack": Argument("", "Such as none, or bias:targets=radar,start=5. Empty: the scenario's."),
    "v2v_attack": Argument("", "Such as freeze_speed:start=10. Empty: the scenario's."),
    "seed": Argument("", "The same seed gives the same run. Empty: the scenario's."),
}
_VIEW = Argument("false", "Serve a live page on this machine; `view_node` logs its address.")
PLATOON_ARGUMENTS = {
    "scenario": Argument("paper", "A shipped name or a YAML file."),
    **_SCENARIO_ARGUMENTS,
    "out": Argument("", "Folder for the results. Empty: a new one in results/."),
    "overwrite": Argument("false", "Replace earlier results there."),
    "record": Argument(
        "false", "Also write the sensors to a bag there, or among other cars to CSV."
    ),
    "rviz": Argument("false", "Show the platoon in RViz."),
    "view": _VIEW,
}
VEHICLE_ARGUMENTS = {
    "namespace": Argument("", "Namespace of both nodes and their topics."),
    "params_file": Argument("", "Parameters of both nodes. Empty: config/vehicle.yaml, enabled."),
    "use_sim_time": Argument("", "true or false. Empty: as the file says, or false."),
    "enclaves": Argument("false", "Run each node in its own enclave of `secure-fusion policy`."),
    "view": _VIEW,
}
REPLAY_ARGUMENTS = {
    "bag": Argument(None, "The bag or CSV file to play."),
    "params_file": Argument(None, "Parameters of fusion_node."),
    "attack": Argument("none", "Such as bias:targets=radar,start=5."),
    "rate": Argument("1.0", "Recorded seconds per second."),
    "loop": Argument("false", "Start again at the end."),
    "bag_namespace": Argument("", "Namespace in the bag of the sensors' relative topics."),
    "msg_files": Argument("", ".msg files of types that the bag does not define, joined by ':'."),
    "view": _VIEW,
}


_IN_LAUNCH_TERMS = {
    r"--out\b": "out:=",
    r"--overwrite\b": "overwrite:=true",
    r"--namespace\b": "bag_namespace:=",
    r"--msg\b": "msg_files:=",
    r"^speed:": "rate:",
    r"give --(time|speed)-(column|unit)\b": "say which under 'leader' in a scenario file",
}


def in_launch_terms(message: str) -> str:
    """An error message, with the command line's options named as launch arguments."""
    for option, argument in _IN_LAUNCH_TERMS.items():
        message = re.sub(option, argument, message)
    return message


def _flag(given: Mapping[str, str], name: str) -> bool:
    text = given[name].lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f"{name}: expected true or false, got '{given[name]}'")
    return text in ("true", "1")


def platoon_plan(given: Mapping[str, str], root: str = "/") -> Plan:
    overwrite, record, rviz = (_flag(given, name) for name in ("overwrite", "record", "rviz"))
    overrides = tuple(f"{name}={given[name]}" for name in _SCENARIO_ARGUMENTS if given[name])
    scenario = load_scenario(given["scenario"], overrides)
    folder = Path(given["out"]).expanduser() if given["out"] else new_results_folder(scenario.name)
    require_sumo(scenario)
    results_folder(folder, given["scenario"], scenario, overwrite, record)  # Refuses early.
    if record and not scenario.is_traffic:
        require("record:=true", "rosbags")
    out = str(folder.resolve())
    options = SimOptions(given["scenario"], overrides, out, overwrite, record)
    view = [view_of_platoon(scenario, root)] if _flag(given, "view") else []
    return Plan(
        platoon_graph(scenario, options, root) + view,
        _THIS_MACHINE_ONLY,
        ["report", out, "--overwrite"],
        config_folder() / "platoon.rviz" if rviz else None,
    )


def vehicle_plan(given: Mapping[str, str], root: str = "/") -> Plan:
    params_file = Path(given["params_file"] or config_folder() / "vehicle.yaml").expanduser()
    use_sim_time = _flag(given, "use_sim_time") if given["use_sim_time"] else None
    namespace = within(root, checked_namespace(given["namespace"]))
    graph = vehicle_graph(namespace, params_file, use_sim_time)
    if not given["params_file"]:  # A copy of that file starts disabled, but the bare demo drives.
        graph = [replace(spec, parameters={**spec.parameters, "enabled": True}) for spec in graph]
    graph += [view_of_vehicle(namespace)] if _flag(given, "view") else []
    return Plan(graph, enclaves=_flag(given, "enclaves"))


def replay_plan(given: Mapping[str, str], root: str = "/") -> Plan:
    bag = Path(given["bag"]).expanduser()
    if not bag.exists():
        raise InputError(f"bag: {bag} does not exist")
    if is_bag(bag):
        require("playing a bag", "rosbags")
    options = ReplayOptions.load(
        {
            "bag": str(bag),
            "speed": given["rate"],
            "loop": _flag(given, "loop"),
            "bag_namespace": given["bag_namespace"],
            "msg_files": [path for path in given["msg_files"].split(":") if path],
        }
    )
    fusion = load_fusion_file(Path(given["params_file"]).expanduser())
    if fusion.bumper.frame and is_bag(bag):
        from secure_fusion_ros.logs.source import with_beams_mounted

        reading = LogOptions(options.bag_namespace, [Path(path) for path in options.msg_files])
        fusion = with_beams_mounted(fusion, bag, reading)
    graph = replay_graph(fusion, options, parse_attack(given["attack"]), root)
    graph += [view_of_vehicle(root)] if _flag(given, "view") else []
    return Plan(graph, _THIS_MACHINE_ONLY)
