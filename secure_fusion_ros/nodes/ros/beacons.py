"""The simulator's own message for a beacon: a `JointState`, which is a row of named numbers.

The sender is its `header.frame_id`. `position` has the other fields of a `Beacon`, in their order.
"""

import math

from sensor_msgs.msg import JointState

from secure_fusion_ros.cacc.senders.beacon import Beacon, StampedBeacon, id_text
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.nodes.ros.messages import set_time

_NAMES = list(Beacon._fields[1:])


def as_message(beacon: Beacon, stamp_ns: int) -> JointState:
    message = JointState(name=_NAMES, position=[math.nan if v is None else v for v in beacon[1:]])
    message.header.frame_id = id_text(beacon.sender)
    set_time(message.header.stamp, stamp_ns)
    return message


def from_message(message: JointState) -> StampedBeacon:
    if len(message.position) != len(_NAMES):
        raise InputError(
            f"a beacon's position must have {len(_NAMES)} numbers: {', '.join(_NAMES)}"
        )
    return StampedBeacon(Beacon(message.header.frame_id, *message.position), stamp_of(message))
