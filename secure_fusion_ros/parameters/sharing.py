"""One parameter file can serve all of a vehicle's nodes, under `/**`.

Each node then sees the others' parameters too. It leaves those alone, and still refuses a name
that nobody knows, unless it plainly belongs to another package.
"""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from secure_fusion_ros.parameters.groups import Group, flatten

ROS_NAMES = frozenset({"use_sim_time", "qos_overrides", "start_type_description_service"})

# Lower layers cannot import the nodes' descriptions, so a test holds this list to them.
_NODE_NAMES = """
    sensors max_attacked method rules detection_window max_range_rate max_wait bridge_time
    health_time seed frame_id range_rate
    kp kd kdd headway standstill_distance tau actuator_delay rate enabled supervisor set_speed
    acc_headway gap_timeout ride_through stop_deceleration guard_margin limits v2v relative_speed
    speed_input command_output
    attack v2v_attack input_prefix
    bag loop speed msg_files bag_namespace output_prefix
    autostart lockstep
"""
RESERVED_NAMES = frozenset(_NODE_NAMES.split())
"""No sensor can be called so. This list is closed: a stored file may use any other name."""
_LATER_NAMES = """
    v2v_input max_range_acceleration alarm_samples odometry safety lead_deceleration odometry_error
    max_slope bumper override resume_time follow pose_input
"""
NODE_NAMES = RESERVED_NAMES.union(_LATER_NAMES.split())
"""The top-level parameters of all nodes that share a file."""


def own_parameters(values: Mapping[str, Any], own: Iterable[str]) -> dict[str, Any]:
    """`values` without what belongs to ROS or to other nodes. `own` are top-level names."""
    flat = flatten(values)
    sensors = flat.get("sensors")
    sections = {str(name) for name in sensors} if isinstance(sensors, list | tuple) else set()
    keep = set(own)
    if "sensors" in keep:
        keep |= sections
    drop = (ROS_NAMES | NODE_NAMES | sections) - keep
    # A sensor may have the name of one of our later sections.
    theirs = () if "sensors" in keep else tuple(f"{name}." for name in sections - RESERVED_NAMES)
    return {
        name: value
        for name, value in flat.items()
        if name.split(".")[0] not in drop and not name.startswith(theirs)
    }


def foreign_names(values: Mapping[str, Any], own: Iterable[str]) -> list[str]:
    """The dotted names in `values` that are neither ours nor a likely slip for one of ours.

    A stack may give its global parameters, such as `wheel_base`, to every node.

    >>> foreign_names({"headway": 1, "headwy": 1, "wheel_base": 2.7}, [])
    ['wheel_base']
    """
    sensors = values.get("sensors")
    ours = {*ROS_NAMES, *NODE_NAMES, *own, *map(str, sensors if isinstance(sensors, list) else ())}
    return [
        name
        for name in values
        if not name.endswith("noise_bound")
        and not any(_resembles(name.split(".")[0].lower(), known.lower()) for known in ours)
    ]


def _resembles(name: str, known: str) -> bool:
    alike = difflib.SequenceMatcher(None, name, known).ratio() >= 0.8
    return sorted(name) == sorted(known) or (alike and abs(len(name) - len(known)) <= 2)


def load_groups(kinds: Sequence[type[Group]], values: Mapping[str, Any]) -> list[Group]:
    """Load each of one node's groups from its share of `values`.

    A name that nobody knows goes to the first group, which refuses it.
    """
    names = [name for kind in kinds for name in kind.names()]
    rest = own_parameters(values, names)
    others = []
    for kind in kinds[1:]:
        share = {name: rest.pop(name) for name in list(rest) if name.split(".")[0] in kind.names()}
        others.append(kind.load(share))
    return [kinds[0].load(rest), *others]
