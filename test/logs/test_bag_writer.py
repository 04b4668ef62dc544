import math

import pytest
import yaml
from rosbags.highlevel import AnyReader

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.logs.bags.writer import BagWriter


def write(folder, frame_id="base_link"):
    with BagWriter(folder, frame_id) as bag:
        bag.write_range("/a", 10, 1_500_000_000, 20.5, 0.25, 80.0)
        bag.write_range("/a", 20, -1, 1e39)
        bag.write_rate("rate", 30, 7, -1.25)
        bag.write_flag("/flag", 40, True)
        bag.write_flags("/flags", 50, [False, True, False])


@pytest.mark.parametrize("frame_id", ["", "a", "ab", "abc", "base_link"])
def test_rosbags_decodes_what_was_written(tmp_path, frame_id):
    write(tmp_path / "bag", frame_id)
    with AnyReader([tmp_path / "bag"]) as reader:
        first, huge, rate, flag, flags = (
            reader.deserialize(data, topic.msgtype) for topic, _, data in reader.messages()
        )
    assert (first.range, first.min_range, first.max_range) == (20.5, 0.25, 80.0)
    assert (first.header.stamp.sec, first.header.stamp.nanosec) == (1, 500_000_000)
    assert first.header.frame_id == rate.header.frame_id == frame_id
    assert 3e38 < huge.range < math.inf
    assert (rate.twist.linear.x, flag.data, flags.data.tolist()) == (-1.25, True, [0, 1, 0])


def test_the_reference_reader_finds_index_schemas_and_messages(tmp_path):
    make_reader = pytest.importorskip("mcap.reader").make_reader
    write(tmp_path / "bag")
    metadata = yaml.safe_load((tmp_path / "bag/metadata.yaml").read_text())
    metadata = metadata["rosbag2_bagfile_information"]
    with (tmp_path / "bag" / metadata["relative_file_paths"][0]).open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        assert reader.get_summary().statistics.message_count == metadata["message_count"] == 5
        found = [(s.encoding, c.topic, m.log_time) for s, c, m in reader.iter_messages()]
    topics = ["/a", "/a", "/rate", "/flag", "/flags"]
    assert found == [("ros2msg", topic, 10 * n) for n, topic in enumerate(topics, start=1)]
    # Humble reads the profiles as text; version 9 made them a list.
    for entry in metadata["topics_with_message_count"]:
        assert isinstance(entry["topic_metadata"]["offered_qos_profiles"], str)


def test_ros_itself_decodes_what_was_written(tmp_path):
    pytest.importorskip("rclpy")
    from geometry_msgs.msg import TwistStamped
    from rclpy.serialization import deserialize_message
    from sensor_msgs.msg import Range
    from std_msgs.msg import Bool, UInt8MultiArray

    write(tmp_path / "bag")
    with AnyReader([tmp_path / "bag"]) as reader:
        first, _, rate, flag, flags = (bytes(data) for *_, data in reader.messages())
    assert deserialize_message(first, Range).range == 20.5
    assert deserialize_message(rate, TwistStamped).twist.linear.x == -1.25
    assert deserialize_message(flag, Bool).data is True
    assert list(deserialize_message(flags, UInt8MultiArray).data) == [0, 1, 0]


def test_an_interrupted_recording_is_a_whole_bag(tmp_path):
    with pytest.raises(KeyboardInterrupt), BagWriter(tmp_path / "bag") as bag:
        bag.write_range("/a", 1, 1, 2.0)
        raise KeyboardInterrupt
    with AnyReader([tmp_path / "bag"]) as reader:
        assert reader.message_count == 1


def test_a_bag_is_not_written_over_another(tmp_path):
    write(tmp_path / "bag")
    with pytest.raises(InputError, match="exists"):
        BagWriter(tmp_path / "bag")
