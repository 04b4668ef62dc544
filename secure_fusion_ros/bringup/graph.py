"""Each node graph as plain data. Launch files and `secure-fusion live` start what it says."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from secure_fusion_ros.attacks.config import Attack, AttackKind
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.inputs.config import InputType, Mount, SensorConfig, mounted
from secure_fusion_ros.nodes.ros.options import CLEAN, ReplayOptions, SimOptions, ViewOptions
from secure_fusion_ros.nodes.ros.topics import BEACONS, DRIVER, FIX, ODOMETRY, objects
from secure_fusion_ros.parameters.groups import Group, flatten
from secure_fusion_ros.parameters.inputs import OdometryInput
from secure_fusion_ros.parameters.node_options import NodeOptions
from secure_fusion_ros.parameters.ros_yaml import parameters_for
from secure_fusion_ros.parameters.sharing import ROS_NAMES, load_groups
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.told import RANGE_RATE_TOPIC, RANGE_RATE_TYPE
from secure_fusion_ros.sim.traffic.config import Driver
from secure_fusion_ros.sim.transport import TransportModel

CLOUD = "sensor_msgs/msg/PointCloud2"
ANY_BUDGET = 1000.0
MAX_LIVE_VEHICLES = 10
"""On loopback, Fast DDS looks for no more than 32 processes: three for a vehicle, one for the
simulator and one for the view."""


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    """Also the node's name."""
    namespace: str
    parameters: Mapping[str, Any]
    ends_run: bool = False
    """When this node exits, the others are stopped."""

    @property
    def name(self) -> str:
        return within(self.namespace, self.executable)


def within(outer: str, name: str) -> str:
    """The full form of `name` in the namespace `outer`.

    >>> within("/fleet", "car1"), within("/fleet", "/car1"), within("", "")
    ('/fleet/car1', '/car1', '/')
    """
    path = name if name.startswith("/") else f"{outer}/{name}"
    return "/" + "/".join(filter(None, path.split("/")))


def checked_namespace(namespace: str) -> str:
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/|$))*", namespace, re.ASCII):
        raise InputError(
            f"namespace: '{namespace}' is not a ROS namespace; use letters, digits and '_', "
            "and start each part with a letter"
        )
    return namespace


def platoon_graph(scenario: Scenario, options: SimOptions, root: str = "/") -> list[NodeSpec]:
    if len(scenario.followers) > MAX_LIVE_VEHICLES:
        raise InputError(
            f"vehicles: at most {MAX_LIVE_VEHICLES} can run live; `simulate` takes more"
        )
    if scenario.settings.peer.name:
        raise InputError(f"method: {scenario.method} is there for comparison, in `simulate` only")
    if scenario.settings.transport != TransportModel():
        raise InputError("transport: only `simulate` can lose or delay the fusion's messages")
    if scenario.settings.traffic.driver is not Driver.OURS:
        raise InputError("traffic.driver: SUMO's are there for comparison, in `simulate` only")
    graph = [NodeSpec("platoon_sim_node", root, options.changes(), ends_run=True)]
    for follower in scenario.followers:
        fusion = _with_simulated_lists(follower.fusion).changes()
        attacks = {"attack": follower.attack.values(), "v2v_attack": follower.v2v_attack.values()}
        for executable, parameters in [
            ("attacker_node", fusion | flatten(attacks)),
            ("fusion_node", fusion),
            ("cacc_node", follower.controller.changes() | _simulated_inputs(scenario)),
        ]:
            namespace = within(root, follower.namespace)
            graph.append(NodeSpec(executable, namespace, parameters | {"lockstep": True}))
    return graph


def _with_simulated_lists(fusion: FusionConfig) -> FusionConfig:
    """They come as clouds, from the bumper. `simulate` keeps no budget on them."""

    def simulated(sensor: SensorConfig) -> SensorConfig:
        topic = objects(sensor.name)
        sensor = dataclasses.replace(sensor, topic=topic, message_type=CLOUD, budget=ANY_BUDGET)
        return mounted(sensor, Mount(z=0.0))

    sensors = (simulated(each) if each.lists_objects else each for each in fusion.sensor_configs)
    return dataclasses.replace(fusion, sensor_configs=tuple(sensors))


def _simulated_inputs(scenario: Scenario) -> dict[str, Any]:
    """The controller's parameters for the simulated driver and the shared channel."""
    inputs: dict[str, Any] = {}
    if scenario.is_traffic:
        inputs["override"] = {"topic": DRIVER, "message_type": "std_msgs/msg/Bool"}
    if scenario.shares_radio:
        fields = {name: {"field": f"position[{i}]"} for i, name in enumerate(Beacon._fields[1:])}
        source = {"topic": BEACONS, "message_type": "sensor_msgs/msg/JointState"}
        inputs["v2v_input"] = (
            source | fields | {"sender_field": "header.frame_id", "budget": ANY_BUDGET}
        )
        inputs["pose_input"] = {"topic": FIX}
    return flatten(inputs)


def view_of_platoon(scenario: Scenario, root: str = "/") -> NodeSpec:
    method = scenario.followers[0].fusion.method
    options = ViewOptions(
        vehicles=tuple(follower.namespace for follower in scenario.followers),
        simulation=True,
        protected_method=Method.SUBSET if method is Method.MEAN else method,
        protected_safety=scenario.followers[0].controller.safety,
        unprotected=tuple(
            f.namespace for f in scenario.followers if f.fusion.method is Method.MEAN
        ),
    )
    return NodeSpec("view_node", root, options.changes())


def view_of_vehicle(namespace: str) -> NodeSpec:
    return NodeSpec("view_node", namespace, {})


def vehicle_graph(namespace: str, params_file: Path, use_sim_time: bool | None) -> list[NodeSpec]:
    """The file is merged and checked here, so that `use_sim_time` wins over any of its sections."""
    kinds: dict[str, type[Group]] = {"fusion_node": FusionConfig, "cacc_node": CaccConfig}
    graph = []
    for executable, kind in kinds.items():
        given = parameters_for(params_file, within(namespace, executable))
        try:
            groups = load_groups([kind, NodeOptions], given)
        except InputError as error:
            raise InputError(f"{params_file}: {error}") from None
        parameters = {
            name: value for name, value in given.items() if name.split(".")[0] in ROS_NAMES
        }
        for group in groups:
            # What the file sets wins over a global parameter, even if it is our default.
            stated = {name: value for name, value in group.values().items() if name in given}
            parameters |= group.changes() | stated
        if use_sim_time is not None:
            parameters["use_sim_time"] = use_sim_time
        graph.append(NodeSpec(executable, namespace, parameters))
    return graph


def replay_graph(
    fusion: FusionConfig, options: ReplayOptions, attack: Attack, root: str = "/"
) -> list[NodeSpec]:
    """The player reads the log by `fusion`, and hands on each reading in a plain message."""
    attack.candidates(fusion)
    attacked = attack.kind is not AttackKind.NONE
    options = dataclasses.replace(options, output_prefix=CLEAN if attacked else "")
    downstream = _fed_by_ranges(fusion).changes() | {"use_sim_time": True}
    graph = [
        NodeSpec("replay_node", root, fusion.changes() | options.changes(), ends_run=True),
        NodeSpec("fusion_node", root, downstream),
    ]
    if attacked:
        graph.append(
            NodeSpec("attacker_node", root, downstream | flatten({"attack": attack.values()}))
        )
    return graph


def _fed_by_ranges(fusion: FusionConfig) -> FusionConfig:
    sensors = tuple(map(_as_range, fusion.sensor_configs))
    # Any mount keeps a sensor from being looked up in `/tf_static`, or from being warned of.
    sensors = tuple(
        mounted(each, Mount(z=0.0))
        if each.mount == Mount() and (each.lists_objects or fusion.bumper.frame)
        else each
        for each in sensors
    )
    odometry = fusion.odometry
    if odometry.topic:
        odometry = OdometryInput(topic=ODOMETRY, timeout=odometry.timeout)
    rate = fusion.range_rate
    if rate.topic:
        rate = dataclasses.replace(
            rate, topic=RANGE_RATE_TOPIC, message_type=RANGE_RATE_TYPE, field=""
        )
    return dataclasses.replace(fusion, sensor_configs=sensors, range_rate=rate, odometry=odometry)


def _as_range(sensor: SensorConfig) -> SensorConfig:
    """Without what the player has applied already."""
    kept = "noise_bound noise_fraction offset latency timeout use_stamp min_range max_range"
    names = [*kept.split(), "no_target_values", "no_target_at_max"]
    names += ["scale"] * (sensor.type is not InputType.FIELD) + ["mount"] * (not sensor.sees_shapes)
    values = {name: getattr(sensor, name) for name in names}
    if sensor.lists_objects:
        values |= {name: getattr(sensor, name) for name in ("corridor", "field_of_view")}
        values |= {"type": sensor.type, "topic": objects(sensor.name), "message_type": CLOUD}
        values |= {"rate_bound": sensor.rate_bound, "miss_time": sensor.miss_time}
        return SensorConfig(sensor.name, **values)
    if sensor.rate_bound is not None:
        values |= {"type": InputType.RANGE_AND_RATE, "rate_bound": sensor.rate_bound}
    return SensorConfig(sensor.name, miss_time=sensor.longest_miss or None, **values)
