"""A least-privilege SROS 2 policy for one vehicle, from the parameters of its nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree

from secure_fusion_ros.bringup.graph import NodeSpec, within
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.parameters.sharing import own_parameters

_CACC_STATES = [
    topics.MODE,
    topics.CAUSE,
    topics.V2V_MISMATCH,
    topics.V2V_SENDER,
    topics.PROOF,
    topics.PROOF_MARGIN,
]
_FUSED = [topics.OBJECTS, topics.FUSED, topics.LOWER_BOUND, topics.UPPER_BOUND]
_EVERY_NODE_PUBLISHES = ["/rosout", "/parameter_events"]
_EVERY_NODE_SERVES = """
    describe_parameters get_parameter_types get_parameters list_parameters set_parameters
    set_parameters_atomically get_type_description
"""
_LIFECYCLE_SERVES = """
    change_state get_available_states get_available_transitions get_state get_transition_graph
"""


@dataclass
class Enclave:
    """It has the full name of its one node. Other names are relative to that node's namespace."""

    name: str
    publishes: list[str] = field(default_factory=list)
    subscribes: list[str] = field(default_factory=list)
    serves: list[str] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)


def vehicle_enclaves(graph: Sequence[NodeSpec]) -> list[Enclave]:
    """Our two nodes, a driver for each topic that they read, and an operator."""
    fusion_spec, cacc_spec = graph
    namespace = fusion_spec.namespace
    fusion = FusionConfig.load(own_parameters(fusion_spec.parameters, FusionConfig.names()))
    cacc = CaccConfig.load(own_parameters(cacc_spec.parameters, CaccConfig.names()))
    ours = [_fusion(fusion_spec.name, fusion), _cacc(cacc_spec.name, cacc)]
    for enclave in ours:
        enclave.publishes += [topics.DIAGNOSTICS, f"{enclave.name}/transition_event"]
        enclave.serves += [f"{enclave.name}/{name}" for name in _LIFECYCLE_SERVES.split()]

    others, owned = [], set()
    for enclave in _surroundings(namespace, fusion, cacc):
        # A topic has one owner, also where it serves as two inputs.
        wanted = [within(namespace, topic) for topic in enclave.publishes if topic]
        enclave.publishes = [topic for topic in wanted if topic not in owned]
        owned.update(wanted)
        if enclave.publishes or enclave.calls:
            enclave.subscribes.append("/parameter_events")  # Every C++ node does.
            others.append(enclave)

    for enclave in ours + others:
        enclave.publishes += _EVERY_NODE_PUBLISHES
        enclave.serves += [f"{enclave.name}/{name}" for name in _EVERY_NODE_SERVES.split()]
        if any(spec.parameters.get("use_sim_time") for spec in graph):
            enclave.subscribes.append("/clock")
        for names in (enclave.publishes, enclave.subscribes, enclave.serves, enclave.calls):
            names[:] = sorted({_full_name(enclave, namespace, name) for name in names if name})
    return ours + others


def _full_name(enclave: Enclave, namespace: str, name: str) -> str:
    full = within(namespace, name)
    if not re.fullmatch(r"(/[A-Za-z_]\w*)+", full, re.ASCII):  # A '*' would allow every topic.
        raise InputError(f"{enclave.name}: '{name}' is not a plain topic name, as a policy needs")
    return full


def _fusion(name: str, config: FusionConfig) -> Enclave:
    return Enclave(
        name,
        publishes=[
            *_FUSED,
            topics.WIDEST_BOUNDS,
            topics.READINGS,
            topics.FUSED_RATE,
            topics.DETECTED,
            topics.ISOLATED,
            topics.ACCUSED,
            TF_STATIC if config.adds_frame else "",
        ],
        subscribes=[
            *(s.input_topic for s in config.sensor_configs),
            config.range_rate.topic,
            config.odometry.topic,
            TF_STATIC if config.bumper.frame else "",
        ],
    )


def _v2v(direction: str) -> list[str]:
    return [topics.v2v(direction, signal) for signal in Signal]


def _v2v_inputs(config: CaccConfig) -> list[str]:
    return [config.v2v_input.topic] if config.v2v_input.topic else _v2v("in")


def _cacc(name: str, config: CaccConfig) -> Enclave:
    output = config.command_output
    motion = [config.speed_input.topic, topics.IMU, config.relative_speed.topic]
    motion.append(config.pose_input.topic)
    return Enclave(
        name,
        publishes=[topics.COMMAND, output.topic, *_CACC_STATES, *_v2v("out")],
        subscribes=[
            *_FUSED,
            topics.WIDEST_BOUNDS,
            *motion,
            *_v2v_inputs(config),
            output.input_topic,
            config.override.topic,
        ],
        serves=[topics.ENABLE, topics.RESUME],
    )


def _surroundings(namespace: str, fusion: FusionConfig, cacc: CaccConfig) -> list[Enclave]:
    def named(node: str) -> str:
        return within(namespace, node)

    output = cacc.command_output
    states = [
        topics.DIAGNOSTICS,
        *_CACC_STATES,
        topics.DETECTED,
        topics.ISOLATED,
        topics.ACCUSED,
    ]
    calls = [topics.ENABLE, "" if cacc.resume_time is None else topics.RESUME]
    return [
        *(Enclave(named(f"{s.name}_driver"), [s.input_topic]) for s in fusion.sensor_configs),
        Enclave(named("range_rate_driver"), [fusion.range_rate.topic, cacc.relative_speed.topic]),
        Enclave(named("robot_state_publisher"), [TF_STATIC] * bool(fusion.bumper.frame)),
        Enclave(named("imu_driver"), [topics.IMU]),
        Enclave(
            named("vehicle"),
            [cacc.speed_input.topic, fusion.odometry.topic, cacc.override.topic],
            [topics.COMMAND, output.topic],
        ),
        Enclave(named("gnss_driver"), [cacc.pose_input.topic]),
        Enclave(named("radio"), _v2v_inputs(cacc), _v2v("out")),
        Enclave(named("stack"), [output.input_topic]),
        Enclave(named("operator"), subscribes=[*_FUSED, *states], calls=calls),
    ]


def policy_xml(enclaves: Sequence[Enclave]) -> str:
    """Whatever it does not allow is denied."""
    policy = ElementTree.Element("policy", version="0.2.0")
    parent = ElementTree.SubElement(policy, "enclaves")
    for enclave in enclaves:
        namespace, _, node = enclave.name.rpartition("/")
        element = ElementTree.SubElement(parent, "enclave", path=enclave.name)
        profiles = ElementTree.SubElement(element, "profiles")
        profile = ElementTree.SubElement(profiles, "profile", ns=namespace or "/", node=node)
        for tag, right, names in [
            ("topic", "publish", enclave.publishes),
            ("topic", "subscribe", enclave.subscribes),
            ("service", "reply", enclave.serves),
            ("service", "request", enclave.calls),
        ]:
            if names:
                rule = ElementTree.SubElement(profile, f"{tag}s", {right: "ALLOW"})
                for name in names:
                    ElementTree.SubElement(rule, tag).text = name
    ElementTree.indent(policy)
    return ElementTree.tostring(policy, encoding="unicode", xml_declaration=True) + "\n"
