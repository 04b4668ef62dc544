"""Where in a radio's and a GNSS receiver's own messages the values are."""

from dataclasses import dataclass
from enum import Enum

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Group, Identifier, group, parameter
from secure_fusion_ros.parameters.inputs import BUDGET, check_field


class Reference(Enum):
    FRONT = "front"
    CENTRE = "centre"


@dataclass(frozen=True)
class V2VField(Group):
    field: str = parameter("", "Path of the value.")
    scale: float = parameter(1.0, "SI units, or degrees, for each unit of the field.", above=0)
    unavailable: tuple[float, ...] = parameter((), "Values of the field that mean there is none.")

    def validate(self) -> None:
        check_field("field", self.field)


@dataclass(frozen=True)
class V2VInput(Group):
    """A radio's own message, in place of `v2v/in/...`."""

    topic: str = parameter("", "Its topic. Empty: V2V comes on `v2v/in/...`.")
    message_type: str = parameter("", "Its type.")
    sender_field: str = parameter("", "Path of the sender's id. Empty: every message counts.")
    sender: Identifier = parameter(
        "",
        "The predecessor's id in that field; bytes are written in hexadecimal. Empty: it is found "
        "by its position.",
        changeable=True,
    )
    use_stamp: bool = parameter(True, "False: use the arrival time, also for `v2v/in/...`.")
    speed: V2VField = group(V2VField)
    acceleration: V2VField = group(V2VField)
    command: V2VField = group(V2VField)
    budget: float = parameter(1.0, BUDGET, minimum=0.1, maximum=1000)
    latitude: V2VField = group(V2VField)
    longitude: V2VField = group(V2VField)
    heading: V2VField = group(V2VField)
    length: V2VField = group(V2VField)
    position_error: V2VField = group(V2VField)
    reference: Reference = parameter(
        Reference.FRONT, "Which point of the sender its position is: in its front edge, or midway."
    )

    @property
    def has_positions(self) -> bool:
        return bool(self.latitude.field)

    @property
    def finds_sender(self) -> bool:
        return self.has_positions and not self.sender

    def validate(self) -> None:
        moves = self.speed.field and (self.acceleration.field or self.command.field)
        if not bool(self.topic) == bool(self.message_type) == bool(moves):
            raise InputError(
                "topic: give it together with message_type, speed.field, and acceleration.field "
                "or command.field"
            )
        if self.sender and self.topic and not self.sender_field:
            raise InputError("sender: needs sender_field, which says where a message names it")
        check_field("sender_field", self.sender_field)
        place = [each.field for each in (self.latitude, self.longitude, self.heading, self.length)]
        if any(place) and not (all(place) and self.topic and self.sender_field):
            raise InputError(
                "latitude.field: give it together with those of longitude, heading and length, "
                "and with topic and sender_field"
            )


@dataclass(frozen=True)
class PoseInput(Group):
    """Our own place on the earth, which it takes to find the lead among many senders."""

    topic: str = parameter("", "Its topic. Empty: there is none.")
    message_type: str = parameter("sensor_msgs/msg/NavSatFix", "Its type.")
    latitude_field: str = parameter("latitude", "Path of the latitude on WGS 84.")
    longitude_field: str = parameter("longitude", "Path of the longitude.")
    scale: float = parameter(1.0, "Degrees for each unit of those two.", above=0)
    heading_field: str = parameter(
        "", "Path of our heading. Empty: it is found from how we move, after about 10 m."
    )
    heading_scale: float = parameter(
        1.0, "Degrees clockwise for each unit of that. -57.29578 reads a yaw in rad."
    )
    heading_offset: float = parameter(0.0, "The heading at a value of 0. 90 is east.", "°")
    variance_field: str = parameter(
        "position_covariance[0]",
        "Path of its variance, in m². If that is 0 or absent, `v2v.position_error` counts.",
    )
    status_field: str = parameter(
        "status.status", "Path of a number that is negative without a fix. It may be absent."
    )
    behind_front: float = parameter(
        0.0, "How far behind our front edge the antenna is.", "m", minimum=-100, maximum=100
    )

    def validate(self) -> None:
        for name in ("latitude_field", "longitude_field"):
            check_field(name, getattr(self, name) or "?")
        for name in ("heading_field", "variance_field", "status_field"):
            check_field(name, getattr(self, name))
