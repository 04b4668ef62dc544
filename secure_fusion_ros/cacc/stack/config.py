"""Where in a stack's own messages the controller's inputs and its command are."""

from dataclasses import dataclass

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.parameters.inputs import MESSAGE_TYPE, check_field


@dataclass(frozen=True)
class SpeedInput(Group):
    """Where our own speed comes from."""

    topic: str = parameter("odom", "Topic of our own speed.")
    message_type: str = parameter("nav_msgs/msg/Odometry", "Its type.")
    field: str = parameter("twist.twist.linear.x", "Path of the forward speed.")
    scale: float = parameter(1.0, "m/s per unit of the field.", above=0)
    timeout: float = parameter(
        0.3, "Age at which the controller stops the vehicle.", "s", above=0, maximum=10
    )
    yaw_rate_field: str = parameter(
        "twist.twist.angular.z", "For `limits.lateral_acceleration`: path of the yaw rate in rad/s."
    )

    def validate(self) -> None:
        check_field("field", self.field or "?")
        check_field("yaw_rate_field", self.yaw_rate_field or "?")


@dataclass(frozen=True)
class OverrideInput(Group):
    """Says that a driver has the pedals. The last message counts, however old it is."""

    topic: str = parameter("", "Its topic. Empty: there is none.")
    message_type: str = parameter("", MESSAGE_TYPE)
    field: str = parameter("data", "Path of a flag or a number.")
    driver_values: tuple[float, ...] = parameter((), "Those that mean a driver. Empty: all but 0.")

    def validate(self) -> None:
        check_field("field", self.field or "?")
        if not self.topic and (self.message_type or self.driver_values or self.field != "data"):
            raise InputError("topic: without one, no driver is heard")


@dataclass(frozen=True)
class CommandOutput(Group):
    """The command in a vehicle stack's own message, published beside `cmd_accel`."""

    topic: str = parameter("", "Its topic. Empty: there is none.")
    message_type: str = parameter("", "Its type, such as `geometry_msgs/msg/Twist`.")
    acceleration_field: str = parameter("", "Path for the desired acceleration.")
    speed_field: str = parameter("", "Path for the speed that this acceleration leads to.")
    speed_preview: float = parameter(
        0.5,
        "How far ahead that speed lies: the lag of the stack's speed loop.",
        "s",
        above=0,
        maximum=5,
    )
    stamp_fields: tuple[str, ...] = parameter((), "Paths for the time, such as `[header.stamp]`.")
    true_fields: tuple[str, ...] = parameter((), "Paths of flags to set.")
    input_topic: str = parameter(
        "", "In line: the stack's own command, whose other fields are passed on. Empty: none."
    )
    input_timeout: float = parameter(
        0.5, "Silence on that topic after which the vehicle is stopped.", "s", above=0, maximum=60
    )
    stack_braking_wins: bool = parameter(True, "In line: obey the stack when it brakes harder.")
    turn_fields: tuple[str, ...] = parameter(
        (),
        "In line: paths of speeds that shrink with ours, so that the arc stays. Empty: beside "
        "`linear.x`, these are `linear.y` and `angular.z`.",
    )

    @property
    def limit_paths(self) -> tuple[str, ...]:
        """Beside an `AckermannDrive`'s speed: its limits on the acceleration and on the jerk."""
        if not (self.is_speed_only and "AckermannDrive" in self.message_type):
            return ()
        drive = self.speed_field.removesuffix("speed")
        return f"{drive}acceleration", f"{drive}jerk"

    @property
    def turn_paths(self) -> tuple[str, ...]:
        """`turn_fields`, or its default."""
        twist = self.speed_field.removesuffix("linear.x")
        if self.turn_fields or twist == self.speed_field:
            return self.turn_fields
        return f"{twist}linear.y", f"{twist}angular.z"

    @property
    def is_speed_only(self) -> bool:
        """Whether the vehicle is driven by a speed, through a speed loop of its own."""
        return bool(self.speed_field) and not self.acceleration_field

    def validate(self) -> None:
        fields = self.acceleration_field or self.speed_field
        if not bool(self.topic) == bool(self.message_type) == bool(fields):
            raise InputError(
                "topic: give it together with message_type and acceleration_field or speed_field"
            )
        if self.input_topic and self.topic in ("", self.input_topic):
            raise InputError("input_topic: needs a topic to publish on, other than itself")
        for name in ("acceleration_field", "speed_field"):
            check_field(name, getattr(self, name))
        for name in ("stamp_fields", "true_fields", "turn_fields"):
            for path in getattr(self, name):
                check_field(name, path or "?")
