"""Parameters of a number that arrives in any message type, and of where the gap counts from."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.parameters.groups import Group, parameter

MESSAGE_TYPE = "Such as `geometry_msgs/msg/TwistStamped`. Empty: that of the topic's publisher."
BUDGET = "Multiplies the [limits on what it may send](#budgets)."
_USUAL_RATE_FIELDS = [FieldPath("twist.linear.x"), FieldPath("data"), FieldPath("linear.x")]


def check_field(name: str, path: str) -> None:
    """Refuse the parameter `name` unless it is empty or a field path."""
    try:
        if path:
            FieldPath(path)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class RangeRateInput(Group):
    """An on-board measurement of d(gap)/dt, which is positive while the gap opens."""

    topic: str = parameter("", "Topic, or CSV column, of d(gap)/dt in m/s. Empty: there is none.")
    message_type: str = parameter("", MESSAGE_TYPE)
    field: str = parameter("", "Path of the value. Empty: `twist.linear.x`, `data` or `linear.x`.")
    timeout: float = parameter(0.25, "Age at which it is no longer used.", "s", above=0, maximum=60)

    def validate(self) -> None:
        check_field("field", self.field)

    def read(self, message: object) -> float:
        """The rate in `message`; NaN if it holds none."""
        paths = [FieldPath(self.field)] if self.field else _USUAL_RATE_FIELDS
        rates = (path.number(message) for path in paths)
        return next((rate for rate in rates if not math.isnan(rate)), math.nan)


@dataclass(frozen=True)
class Bumper(Group):
    """The point on the road under our front, from which the gap counts."""

    frame: str = parameter(
        "", "A frame of the vehicle, such as `base_link`. If set, mounts come from `/tf_static`."
    )
    x: float = parameter(0.0, "Our front, in that frame.", "m", minimum=-100, maximum=100)
    y: float = parameter(0.0, "Our middle.", "m", minimum=-100, maximum=100)
    z: float = parameter(0.0, "The road.", "m", minimum=-100, maximum=100)

    def validate(self) -> None:
        if not self.frame and (self.x or self.y or self.z):
            raise InputError("frame: say which frame x, y and z are in, such as base_link")


class EgoMotion(NamedTuple):
    speed: float
    """Forwards, in m/s."""
    yaw_rate: float
    """To the left, in rad/s; NaN if unknown."""


@dataclass(frozen=True)
class OdometryInput(Group):
    """Our own motion, as the fusion may know it."""

    topic: str = parameter("", "Topic of our own speed and yaw rate. Empty: there is none.")
    message_type: str = parameter("nav_msgs/msg/Odometry", "Its type.")
    speed_field: str = parameter("twist.twist.linear.x", "Path of the forward speed, in m/s.")
    yaw_rate_field: str = parameter("twist.twist.angular.z", "Path of the yaw rate, in rad/s.")
    timeout: float = parameter(0.5, "Age at which it is no longer used.", "s", above=0, maximum=60)

    def validate(self) -> None:
        check_field("speed_field", self.speed_field or "?")
        check_field("yaw_rate_field", self.yaw_rate_field)

    @cached_property
    def _paths(self) -> list[FieldPath | None]:
        return [
            FieldPath(text) if text else None for text in (self.speed_field, self.yaw_rate_field)
        ]

    def read(self, message: object) -> EgoMotion:
        return EgoMotion(*(path.number(message) if path else math.nan for path in self._paths))
