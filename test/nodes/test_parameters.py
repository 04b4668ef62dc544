"""A node refuses to start on what it cannot honour, with exit code 2 and the cause."""

import pytest
import yaml

from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.parameters.groups import nest

BARE = "{0}:\n  ros__parameters:\n    {1}\n"
SENSORS = {"sensors": ["a", "b", "c"]}
TWIST = {"command_output.topic": "cmd_vel", "command_output.message_type": "geometry_msgs/Twist"}


@pytest.mark.parametrize(
    ("executable", "parameters", "message"),
    [
        ("fusion_node", SENSORS | {"a.noise_bund": 0.2}, "did you mean 'noise_bound'"),
        ("fusion_node", SENSORS | {"max_attacked": 2}, "not less than half"),
        ("fusion_node", SENSORS | {"a.topic": "no spaces"}, "topic 'no spaces'"),
        ("fusion_node", None, "sensors: this parameter is required"),
        ("fusion_node", "/**: [", "cannot read the arguments or a parameter file"),
        (
            "fusion_node",
            BARE.format("fusion_node", "sensors: [a]"),
            "does not apply to /car1/fusion_node",
        ),
        ("cacc_node", BARE.format("cacc_node", "headway: 2.0"), "use '/**' or '/**/cacc_node'"),
        ("cacc_node", BARE.format("/**/cacc_node", "wheel_base: 2.7"), "wheel_base: unknown"),
        ("cacc_node", {"tua": 1}, "tua: unknown parameter"),
        ("fusion_node", SENSORS | {"sonar.noise_bound": 1}, "not named in 'sensors'"),
        ("cacc_node", {"headwy": 1}, "did you mean 'headway'"),
        (
            "cacc_node",
            {"kp": 0.87, "kd": 11.1683, "kdd": 0.0009, "actuator_delay": 0.2},
            "unstable",
        ),
        ("cacc_node", {"speed_input.message_type": "no_msgs/msg/Speed"}, "is not installed"),
        (
            "cacc_node",
            TWIST | {"command_output.speed_field": "linear.q"},
            "has no field 'linear.q'",
        ),
        ("attacker_node", SENSORS | {"attack.targets": ["d"]}, "there is no sensor 'd'"),
        ("platoon_sim_node", {"scenario": "highwy"}, "did you mean 'highway'"),
    ],
)
@pytest.mark.sweep(4)
def test_refuses_to_start(bench, executable, parameters, message):
    process = bench.start(executable, parameters, "-r", "__ns:=/car1")
    bench.wait(lambda: process.poll() is not None)
    assert process.returncode == 2 and message in bench.log


def parameter_values(bench, node):
    from rcl_interfaces.srv import GetParameters, ListParameters

    names = sorted(bench.call(ListParameters, f"{node}/list_parameters").result.names)
    values = bench.call(GetParameters, f"{node}/get_parameters", names=names).values
    fields = "bool integer double string byte_array bool_array integer_array double_array"
    fields = [None, *(f"{name}_value" for name in [*fields.split(), "string_array"])]
    plain = [value.type and getattr(value, fields[value.type]) for value in values]
    return {
        name: None if not value.type else list(item) if value.type > 4 else item
        for name, value, item in zip(names, values, plain, strict=True)
    }


@pytest.mark.parametrize("executable", ["fusion_node", "cacc_node"])
@pytest.mark.sweep(1)
def test_a_dump_of_the_parameters_gives_the_same_node(bench, executable):
    bench.start(executable, SENSORS | {"headway": 1.1, "a.no_target_values": [0.0]})
    original = parameter_values(bench, executable)
    assert None in original.values()
    ours = {name: value for name, value in original.items() if not name.startswith("qos")}
    dump = yaml.dump({f"/again/{executable}": {"ros__parameters": nest(ours)}})
    bench.start(executable, dump, "-r", "__ns:=/again")
    assert ours.items() <= parameter_values(bench, f"again/{executable}").items()
    path = bench.folder / "dump.yaml"
    path.write_text(dump)
    assert executable != "fusion_node" or load_fusion_file(path).sensors == ("a", "b", "c")


@pytest.mark.long
@pytest.mark.parametrize("executable", ["fusion_node", "cacc_node"])
def test_a_stacks_global_parameters_are_ignored_with_a_warning(bench, executable):
    bench.start(executable, SENSORS, "-p", "wheel_base:=2.7", "-p", "max_steer_angle:=0.6")
    assert "wheel_base" not in parameter_values(bench, executable)
    assert "ignoring unknown parameters: max_steer_angle, wheel_base" in bench.log
