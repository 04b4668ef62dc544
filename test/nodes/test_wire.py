"""Our direct reading and writing of CDR, against rclpy's and rosbags' own."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from rclpy.serialization import deserialize_message, serialize_message
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.common import cdr
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros.cdr import senders
from secure_fusion_ros.nodes.ros.messages import message_class
from support.dds import make

RANGE, ACCEL, TWIST = (
    "sensor_msgs/Range",
    "geometry_msgs/AccelStamped",
    "geometry_msgs/TwistStamped",
)
frames = pytest.mark.parametrize("frame", ["x" * length for length in range(9)] + ["füße"])


@frames
def test_reads_what_rclpy_writes(frame):
    def data(kind, **fields):
        return serialize_message(make(kind, -1_500_000_000, header__frame_id=frame, **fields))

    span = {"radiation_type": 1, "field_of_view": 9.0, "min_range": 0.5, "max_range": 80.0}
    assert cdr.read_range(data(RANGE, range=20.25, **span)) == (
        -1_500_000_000,
        20.25,
        0.5,
        80,
    )
    assert cdr.read_forward(data(ACCEL, accel__linear__x=0.1))[1] == 0.1
    assert cdr.read_forward(data(TWIST, twist__linear__x=0.2))[1] == 0.2
    assert cdr.read_imu(data("sensor_msgs/Imu", linear_acceleration__x=0.3))[1] == 0.3
    absent = [-1.0] + [0.0] * 8
    assert math.isnan(
        cdr.read_imu(data("sensor_msgs/Imu", linear_acceleration_covariance=absent))[1]
    )


@frames
@pytest.mark.parametrize("little_endian", [True, False])
def test_reads_humbles_shorter_range_in_either_byte_order(frame, little_endian):
    store = get_typestore(Stores.ROS2_HUMBLE)
    header = store.types["std_msgs/msg/Header"](
        store.types["builtin_interfaces/msg/Time"](3, 4), frame
    )
    message = store.types["sensor_msgs/msg/Range"](header, 0, 0.1, 0.5, 80.0, 20.25)
    data = bytes(store.serialize_cdr(message, "sensor_msgs/msg/Range", little_endian=little_endian))
    assert cdr.read_range(data) == (3_000_000_004, 20.25, 0.5, 80.0)


@frames
def test_rclpy_reads_what_we_write(frame):
    sent = []
    senders.RangeSender(sent.append, frame).reading(Reading(0, 3_000_000_004, -1e39, 0.5, 80.0))
    senders.ForwardSender(sent.append, message_class(TWIST))(0.1, 2**62)
    distance = deserialize_message(sent[0], message_class(RANGE))
    assert (distance.header.stamp.sec, distance.header.stamp.nanosec) == (3, 4)
    assert (distance.header.frame_id, distance.min_range, distance.max_range) == (frame, 0.5, 80.0)
    assert distance.range == pytest.approx(-3.4e38)
    assert deserialize_message(sent[1], message_class(TWIST)).twist.linear.x == 0.1
