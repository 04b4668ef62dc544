"""No input can take a node's time from the others. These count; benchmarks/floods.py times."""

import array
import math
import random
import struct

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from rclpy.serialization import serialize_message

from secure_fusion_ros.common.budget import LISTS, Budget
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.cdr.sizes import count_items
from secure_fusion_ros.nodes.ros.inlet import within_budget
from secure_fusion_ros.nodes.ros.messages import message_class
from secure_fusion_ros.nodes.ros.process import EXECUTOR_VARIABLE
from support.dds import LATCHED, make

RANGE, POSES, CLOUD = "sensor_msgs/Range", "geometry_msgs/PoseArray", "sensor_msgs/PointCloud2"
NAMES = ["lidar", "radar", "camera"]
FUSION = {"sensors": NAMES, "lidar.timeout": 30, "camera.timeout": 30}
FUSION |= {f"{name}.noise_bound": 0.3 for name in NAMES}


def filled(kind, rng):
    """A message with lists and strings of random lengths, and how many items it has."""
    message, items = message_class(kind)(), 0
    for name, text in message.get_fields_and_field_types().items():
        inner, count = text.removeprefix("sequence<").removesuffix(">"), rng.randrange(4)
        if "/" in text:
            parts = [filled(inner, rng) for _ in range(count if inner != text else 1)]
            values, items = [part for part, _ in parts], items + sum(1 + n for _, n in parts)
            setattr(message, name, values if inner != text else values[0])
        elif inner == "string":
            values = ["é" * rng.randrange(6) for _ in range(count if inner != text else 1)]
            setattr(message, name, values if inner != text else values[0])
            items += len(values)
        elif isinstance(getattr(message, name), array.array):
            getattr(message, name).extend([1] * count)
    return message, items


@pytest.mark.parametrize(
    "kind",
    [
        *(POSES, CLOUD, "sensor_msgs/JointState", "sensor_msgs/PointCloud", "std_msgs/Empty"),
        *("nav_msgs/Path", "visualization_msgs/MarkerArray", "diagnostic_msgs/DiagnosticArray"),
    ],
)
def test_items_are_counted_from_the_bytes_alone(kind):
    for seed in range(30):
        message, items = filled(kind, random.Random(seed))
        data = serialize_message(message)
        assert count_items(type(message), data, limit=10**6) == items
        assert count_items(type(message), data, limit=items - 1) > items - 1


def test_a_false_length_or_encoding_hides_no_items():
    kind, data = message_class(POSES), serialize_message(poses(1000))
    endless = serialize_message(poses(0))[:20] + struct.pack("<I", 2**32 - 1)
    assert count_items(kind, endless, limit=5000) > 5000
    assert count_items(kind, b"\0\7" + data[2:], limit=5000) >= 3000
    assert [count_items(kind, data[:size], limit=5000) for size in (0, 8)] == [0, 2]


def poses(count):
    return make(POSES, poses=[make("geometry_msgs/Pose", position__x=30.0)] * count)


def cloud(count):
    fields = [
        make("sensor_msgs/PointField", name=name, offset=4 * index, datatype=7, count=1)
        for index, name in enumerate("xyz")
    ]
    layout = {"height": 1, "width": count, "point_step": 12, "row_step": 12 * count}
    data = array.array("B", struct.pack("<3f", 30, 0, 1) * count)
    return make(CLOUD, fields=fields, data=data, **layout)


def test_a_clouds_points_are_counted_whatever_width_it_claims():
    message = cloud(10_000)
    message.width = 1
    data = serialize_message(message)
    assert count_items(type(message), data, 5000, items_per_point=0.1) == pytest.approx(
        1000, abs=15
    )


def reader_with_no_time(raw, may_skip):
    """Its share is so small that the first message uses it up for hours."""
    budget, read = Budget("radar", LISTS, share=1e-9), []
    admit = within_budget(budget, message_class(POSES), lambda m, _: read.append(m), raw, may_skip)
    admit(serialize_message(poses(10)), 0)
    return admit, budget, read


def test_an_input_that_has_used_up_its_time_is_skipped_undecoded_and_has_not_failed():
    admit, budget, read = reader_with_no_time(raw=False, may_skip=True)
    with pytest.raises(InputError, match=r"radar: .* some of its readings are skipped"):
        admit(b"this would not decode", 10**9)
    assert [len(each.poses) for each in read] == [10] and not budget.excess(10**9)


@pytest.mark.parametrize(("raw", "may_skip"), [(True, True), (False, False)])
def test_raw_messages_and_those_that_must_be_read_are_never_skipped(raw, may_skip):
    admit, _, read = reader_with_no_time(raw, may_skip)
    admit(serialize_message(poses(10)), 10**9)
    assert len(read) == 2


def test_a_sensor_with_a_message_for_each_object_is_read_in_whole_lists(bench):
    paths = {"object_id": "header.frame_id"} | {f"object_{a}": f"pose.position.{a}" for a in "xy"}
    settings = {f"radar.{name}": path for name, path in paths.items()}
    bench.start("fusion_node", {"sensors": ["radar"], "radar.type": "objects"} | settings)
    fused = bench.listen(RANGE, "fused/range")

    def send():
        for name, gap in [("far", 50.0), ("near", 30.0), ("farthest", 70.0)]:
            pose = make("geometry_msgs/PoseStamped", header__frame_id=name, pose__position__x=gap)
            bench.send("range/radar", pose)

    bench.wait(lambda: fused and fused[-1].range == 30, send)


def says(statuses, name, text):
    return lambda: name in statuses and text in statuses[name].message


FLOODS = {
    "many ranges": ("range", lambda: make(RANGE, range=30.0), 30, "200 messages a second"),
    "many lists": ("objects", lambda: poses(4), 1, "12 messages a second"),
    "a long list": ("objects", lambda: poses(200), 1, "more than 500 items"),
    "many points as objects": ("objects", lambda: cloud(600), 1, "more than 500 items"),
    "many bytes": ("range", lambda: make(RANGE, header__frame_id="a" * 10**5), 1, "100,000 bytes"),
    "many points": ("point_cloud", lambda: cloud(101_000), 1, "more than 500 items"),
}
"""Against a tenth of the usual budget, so that a slow machine can send them too."""


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    ("name", "executor"),
    [*((name, "events") for name in FLOODS), ("many lists", "single_threaded")],
)
def test_a_sensor_over_its_budget_is_named_and_left_out_and_no_round_is_lost(bench, name, executor):
    kind, make_message, copies, excess = FLOODS[name]
    settings = FUSION | {"radar.type": kind, "radar.budget": 0.1}
    bench.start("fusion_node", settings, **{EXECUTOR_VARIABLE: executor})
    rounds = bench.listen("std_msgs/Float32MultiArray", "fused/readings")
    statuses, message = bench.diagnostics(), make_message()

    def flood():
        for _ in range(copies):
            bench.send("range/radar", message)

    def honest(gap):
        for sensor in ("lidar", "camera"):
            bench.send(f"range/{sensor}", make(RANGE, bench.now(), range=gap))

    def shows(gap):
        return lambda: rounds and list(rounds[-1].data)[::2] == [gap, gap]

    bench.wait(shows(30.0), lambda: honest(30.0))
    bench.wait(says(statuses, "radar", excess), flood)
    bench.wait(says(statuses, "fused gap", "(radar "), lambda: (flood(), honest(30.0)))
    for gap in (30.0 + step / 8 for step in range(1, 30)):
        honest(gap)  # Once only.
        bench.wait(shows(gap), flood)
    assert "over its budget" in statuses["radar"].message and math.isnan(rounds[-1].data[1])


def test_a_sensor_that_keeps_to_its_budget_again_counts_again(bench):
    bench.start("fusion_node", {"sensors": ["radar"], "radar.type": "objects"})
    fused, statuses = bench.listen(RANGE, "fused/range"), bench.diagnostics()
    long, short = poses(2000), poses(100)
    bench.wait(says(statuses, "radar", "5,000 items"), lambda: bench.send("range/radar", long), 0.2)
    assert not any(each.range == 30 for each in fused)
    bench.wait(lambda: fused and fused[-1].range == 30, lambda: bench.send("range/radar", short))
    bench.wait(says(statuses, "radar", "ok"), lambda: bench.send("range/radar", short))


def test_a_flood_of_v2v_is_named_and_the_commands_go_on(bench):
    bench.start("cacc_node", {"v2v_input.budget": 0.1, "gap_timeout": 9, "speed_input.timeout": 9})
    commands = bench.listen("geometry_msgs/AccelStamped", "cmd_accel")
    modes, statuses = bench.listen("std_msgs/String", "cacc/mode", LATCHED), bench.diagnostics()

    def send():
        bench.send("odom", make("nav_msgs/Odometry", bench.now(), twist__twist__linear__x=10.0))
        bench.send("fused/range", make(RANGE, bench.now(), range=40.0))
        for _ in range(30):
            bench.send("v2v/in/velocity", make("geometry_msgs/TwistStamped", twist__linear__x=10.0))

    bench.wait(says(statuses, "v2v", "200 messages a second"), send)
    count = len(commands)
    bench.wait(lambda: len(commands) > count + 50 and modes and modes[-1].data == "acc", send)
