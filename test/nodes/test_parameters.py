"""A node refuses to start on what it cannot honour, with exit code 2 and the cause."""

import pytest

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
def test_refuses_to_start(bench, executable, parameters, message):
    process = bench.start(executable, parameters, "-r", "__ns:=/car1")
    bench.wait(lambda: process.poll() is not None)
    assert process.returncode == 2 and message in bench.log
