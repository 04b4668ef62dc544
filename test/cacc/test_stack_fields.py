"""The shipped stack files, against stand-ins with the fields of the stacks' `.msg` definitions.

Autoware's and ackermann_msgs' types cannot be installed beside the wheels. rosbags builds classes
from field lists, and a path that such a class lacks is refused just as with the real one.
"""

import pytest

pytest.importorskip("rosbags")

import math
from dataclasses import replace

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from secure_fusion_ros.cacc.config import CaccConfig, CommandOutput
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.stack.fields import CommandFields, SpeedReader
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import load_groups

STAMPS = "builtin_interfaces/Time stamp; builtin_interfaces/Time control_time; "
FIELDS = {
    "autoware_control_msgs/msg/Control": STAMPS + "Lateral lateral; Longitudinal longitudinal",
    "autoware_control_msgs/msg/Lateral": STAMPS + "float32 steering_tire_angle; "
    "float32 steering_tire_rotation_rate; bool is_defined_steering_tire_rotation_rate",
    "autoware_control_msgs/msg/Longitudinal": STAMPS + "float32 velocity; float32 acceleration; "
    "float32 jerk; bool is_defined_acceleration; bool is_defined_jerk",
    "autoware_vehicle_msgs/msg/VelocityReport": "std_msgs/Header header; "
    "float32 longitudinal_velocity; float32 lateral_velocity; float32 heading_rate",
    "ackermann_msgs/msg/AckermannDriveStamped": "std_msgs/Header header; AckermannDrive drive",
    "ackermann_msgs/msg/AckermannDrive": "float32 steering_angle; float32 steering_angle_velocity; "
    "float32 speed; float32 acceleration; float32 jerk",
}


def empty(name):
    store = get_typestore(Stores.ROS2_JAZZY)
    for kind, fields in FIELDS.items():
        store.register(get_types_from_msg(fields.replace("; ", "\n"), kind))

    def build(name):
        values = {}
        for field, (_, detail) in store.fielddefs[name][1]:
            simple = {"float32": 0.0, "float64": 0.0, "bool": False, "string": ""}
            values[field] = build(detail) if isinstance(detail, str) else simple.get(detail[0], 0)
        return store.types[name](**values)

    return build(name)


def shipped(name):
    values = read_node_parameters(config_folder() / "vehicles" / f"{name}.yaml", "cacc_node")
    return load_groups([CaccConfig], values)[0]


def written(name, message=None):
    output = shipped(name).command_output
    message = message or empty(output.message_type)
    return CommandFields(output, message).written(message, -1.5, 9.0, 3_000_000_005)


def test_autoware_reads_the_velocity_report_and_gets_velocity_and_acceleration():
    source = shipped("autoware").speed_input
    report = empty(source.message_type)
    report.longitudinal_velocity = 12.5
    assert SpeedReader(source, report)(report) == 12.5
    control = written("autoware")
    assert (control.longitudinal.velocity, control.longitudinal.acceleration) == (9.0, -1.5)
    assert control.longitudinal.is_defined_acceleration and not control.longitudinal.is_defined_jerk
    assert (control.stamp.sec, control.longitudinal.stamp.nanosec) == (3, 5)


def test_ackermann_gets_a_stamped_speed():
    message = written("ackermann")
    assert (message.drive.speed, message.drive.acceleration, message.header.stamp.sec) == (
        9.0,
        0,
        3,
    )


def test_a_field_of_the_wrong_type_is_refused():
    kind = "autoware_control_msgs/msg/Control"
    with pytest.raises(InputError, match="'stamp' is not a float field"):
        CommandFields(CommandOutput("out", kind, acceleration_field="stamp"), empty(kind))


def test_the_steering_of_autoware_and_ackermann_is_left_alone():
    control = empty("autoware_control_msgs/msg/Control")
    control.lateral.steering_tire_angle, control.lateral.stamp.sec = 0.25, 2
    assert written("autoware", control).lateral == control.lateral
    assert control.longitudinal.velocity == 0.0
    drive = empty("ackermann_msgs/msg/AckermannDriveStamped")
    drive.drive.steering_angle = -0.5
    result = written("ackermann_in_line", drive).drive
    assert (result.steering_angle, result.speed) == (-0.5, 9.0)


def through_ackermann(gap, speed):
    """What goes out at 5 m/s, while the stack asks for `speed` with gentle limits."""
    config, wish = shipped("ackermann_in_line"), empty("ackermann_msgs/msg/AckermannDriveStamped")
    wish.drive.speed, wish.drive.acceleration, wish.drive.jerk = speed, 0.5, 1.0
    controller = CaccController(replace(config, enabled=True, safety="reactive"))
    fields, own_speed, sent = CommandFields(config.command_output, wish), 5.0, []
    for now in range(20_000_000, 10**9, 20_000_000):
        controller.inputs.speed.set(own_speed, now, now)
        controller.inputs.gap.set(gap, now, now)
        controller.inputs.set_stack(fields.read(wish), now)
        sent.append(fields.written(wish, *controller.in_line(controller.step(now), now), now).drive)
        own_speed += (sent[-1].speed - own_speed) * 0.02 / config.command_output.speed_preview
        gap -= own_speed * 0.02
    return sent[-1], own_speed


@pytest.mark.parametrize("asked", [5.0, 0.0])
def test_ackermanns_limits_do_not_limit_our_braking(asked):
    drive, speed = through_ackermann(gap=5.0, speed=asked)
    assert (drive.acceleration, drive.jerk) == (0, 0) and speed < 3


def test_ackermanns_limits_still_hold_for_what_the_stack_asks():
    drive, _ = through_ackermann(gap=math.inf, speed=6.0)
    assert (drive.acceleration, drive.jerk) == (0.5, 1)
    _, speed = through_ackermann(gap=math.inf, speed=0.0)
    assert speed == pytest.approx(5 - 0.5, abs=0.1)
