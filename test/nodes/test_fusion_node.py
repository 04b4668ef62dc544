"""fusion_node in its own process, fed over DDS."""

import math
import signal
import struct

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data

from secure_fusion_ros.common.fields import stamp_of
from support.dds import LATCHED, make

RANGE = "sensor_msgs/Range"
NAMES = ["lidar", "radar", "sonar"]
PATIENT = {f"{name}.timeout": 30 for name in NAMES} | {"max_wait": 1}
"""For tests that are not about time, so that a busy machine cannot matter."""
BASE = {
    "sensors": NAMES,
    "lidar.noise_bound": 0.2,
    "radar.noise_bound": 0.4,
    "sonar.noise_bound": 1,
}
WARN, ERROR = b"\x01", b"\x02"


def sender(bench, *values, stamp=None, prefix="", qos=10):
    """A function that sends one round. `None` stands for silence."""

    def send():
        now = bench.now() if stamp is None else stamp() if callable(stamp) else stamp
        for name, value in zip(NAMES, values, strict=True):
            if value is not None:
                bench.send(f"{prefix}range/{name}", make(RANGE, now, range=value), qos)

    return send


def shows(messages, value):
    return lambda: messages and messages[-1].range == pytest.approx(value, abs=1e-3, nan_ok=True)


def says(statuses, name, text):
    return lambda: name in statuses and text in statuses[name].message


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best_effort"])
@pytest.mark.sweep(1)
def test_outvotes_and_names_a_liar_in_a_namespace(bench, qos):
    bench.start("fusion_node", BASE | PATIENT, "-r", "__ns:=/car1")
    fused, lower, upper = (
        bench.listen(RANGE, f"/car1/fused/{name}")
        for name in ("range", "lower_bound", "upper_bound")
    )
    statuses, stamps = bench.diagnostics(), []
    send = sender(bench, 20.0, 35.0, 20.5, stamp=lambda: stamps[-1], prefix="/car1/", qos=qos)

    def round_():
        stamps.append(bench.now())
        send()

    bench.wait(says(statuses, "radar", "attacked"), round_)
    for messages, value in [(fused, 20.25), (lower, 19.8), (upper, 20.2)]:
        bench.wait(shows(messages, value), round_)
    assert stamp_of(fused[-1]) in stamps
    assert {v.key for v in statuses["radar"].values} >= {"state", "age", "rate", "residual"}
    assert (statuses["radar"].level, statuses["lidar"].message) == (ERROR, "ok")

    # The flags are latched: a subscriber that comes late still gets them.
    detected = bench.listen("std_msgs/Bool", "/car1/attack/detected", LATCHED)
    isolated = bench.listen("std_msgs/UInt8MultiArray", "/car1/attack/isolated", LATCHED)
    bench.wait(lambda: detected and isolated)
    assert (detected[-1].data, list(isolated[-1].data)) == (True, [0, 1, 0])
    honest = sender(bench, 20.0, 20.0, 20.0, prefix="/car1/")
    bench.wait(lambda: not detected[-1].data and not any(isolated[-1].data), honest)


def test_publishes_nan_and_an_error_when_every_sensor_is_silent(bench):
    bench.start("fusion_node", BASE)
    fused, statuses = bench.listen(RANGE, "fused/range"), bench.diagnostics()
    bench.wait(lambda: len(fused) > 2 and "fused gap" in statuses)
    assert all(math.isnan(message.range) for message in fused)
    assert statuses["fused gap"].level == ERROR
    assert "lidar never heard" in statuses["fused gap"].message

    bench.wait(shows(fused, 20.0), sender(bench, 20.0, None, 20.0))
    bench.wait(says(statuses, "lidar", "stale"))
    bench.wait(shows(fused, math.nan))
    assert statuses["radar"].message == "never heard"


def test_unusable_stamps_give_way_to_the_arrival_time_with_one_warning_each(bench):
    bench.start("fusion_node", BASE | PATIENT)
    fused, started = bench.listen(RANGE, "fused/range"), bench.now()
    for value, stamp in enumerate([0, -(10**9), 12345, started + 10**15], start=20):
        bench.wait(shows(fused, value), sender(bench, *[float(value)] * 3, stamp=stamp))
        assert started <= stamp_of(fused[-1]) <= bench.now()
    assert bench.log.count("the arrival time is used") == 3


@pytest.mark.long
def test_late_messages_are_stale_and_not_attacked(bench):
    bench.start("fusion_node", BASE)
    statuses = bench.diagnostics()
    detected = bench.listen("std_msgs/Bool", "attack/detected", LATCHED)

    def send():
        sender(bench, 20.0, 20.0, None)()
        sender(bench, None, None, 36.0, stamp=bench.now() - 2 * 10**9)()

    bench.wait(lambda: detected and says(statuses, "sonar", "stale")(), send)
    assert not any(message.data for message in detected)


def test_a_flooding_sensor_has_one_vote_and_its_state_is_logged_once(bench):
    bench.start("fusion_node", BASE | PATIENT | {"sonar.max_range": 5.0, "max_wait": 0.02})
    fused, statuses = bench.listen(RANGE, "fused/range"), bench.diagnostics()
    value = 20.0

    def send():
        for _ in range(100):
            sender(bench, None, None, math.inf)()
        sender(bench, value, value, None)()

    bench.wait(says(statuses, "sonar", "out of span"), send)
    for value in (21.0, 22.0, 23.0):
        bench.wait(shows(fused, value), send)
    assert bench.log.count("sonar: out of span") == 1


@pytest.mark.long
def test_simulated_time_without_a_clock_gets_a_warning_and_a_looping_clock_starts_afresh(bench):
    bench.start("fusion_node", BASE | {"use_sim_time": True, "method": "tracking"})
    fused, statuses = bench.listen(RANGE, "fused/range"), bench.diagnostics()
    bench.wait(says(statuses, "clock", "nothing publishes /clock"))
    assert statuses["clock"].level == WARN and "use_sim_time is true" in bench.log

    for seconds, value in [(100, 20.0), (50, 40.0), (100, 20.0)]:
        ticks = iter(range(seconds * 10**9, 10**12, 10**7))

        def send(value=value, ticks=ticks):
            now = next(ticks)
            bench.send(
                "/clock",
                make("rosgraph_msgs/Clock", clock__sec=now // 10**9, clock__nanosec=now % 10**9),
            )
            sender(bench, value, value, value, stamp=now)()

        bench.wait(
            lambda v=value, s=seconds: (
                shows(fused, v)() and s <= stamp_of(fused[-1]) / 1e9 < s + 40
            ),
            send,
        )


def test_reads_scans_clouds_and_any_field_and_survives_malformed_ones(bench):
    types = {"lidar.type": "laser_scan", "radar.type": "field", "sonar.type": "point_cloud"}
    radar = {"radar.field": "poses[0].position.x", "radar.topic": "/vendor/objects"}
    bench.start("fusion_node", BASE | PATIENT | types | radar | {"method": "mean"})
    fused = bench.listen(RANGE, "fused/range")
    fields = [
        make("sensor_msgs/PointField", name=n, offset=4 * i, datatype=7)
        for i, n in enumerate("xyz")
    ]
    cloud = {
        "height": 1,
        "fields": fields,
        "point_step": 12,
        "data": struct.pack("9f", *[20.6, 0, 0] * 3),
    }
    scan = {"angle_min": -0.05, "angle_increment": 0.01, "range_max": 80.0, "ranges": [20.0] * 11}

    def send(width):
        now = bench.now()
        poses = [make("geometry_msgs/Pose", position__x=20.3)]
        bench.send("range/lidar", make("sensor_msgs/LaserScan", now, **scan))
        bench.send("/vendor/objects", make("geometry_msgs/PoseArray", now, poses=poses))
        bench.send("range/sonar", make("sensor_msgs/PointCloud2", now, width=width, **cloud))

    bench.wait(shows(fused, 20.15), lambda: send(width=10**9))
    bench.wait(shows(fused, 20.3), lambda: send(width=3))
    assert bench.log.count("sonar: cannot read its message") == 1


def test_safe_parameters_change_at_run_time_and_the_rest_are_read_only(bench):
    bench.start("fusion_node", BASE | PATIENT)
    fused, send = bench.listen(RANGE, "fused/range"), sender(bench, 20.0, 50.0, 20.0)
    bench.wait(shows(fused, 20.0), send)
    assert bench.set("fusion_node", "method", "mean").successful
    assert bench.set("fusion_node", "radar.offset", 3).successful
    bench.wait(shows(fused, 31.0), send)
    assert "did you mean 'median'" in bench.set("fusion_node", "method", "medain").reason
    assert "must be above 0" in bench.set("fusion_node", "radar.noise_bound", -1.0).reason
    assert not bench.set("fusion_node", "max_attacked", 0).successful
    answer = bench.call(
        DescribeParameters,
        "fusion_node/describe_parameters",
        names=["radar.topic", "radar.timeout"],
    )
    assert [d.read_only for d in answer.descriptors] == [True, False]
    assert answer.descriptors[1].description.endswith("stale. [s]")


@pytest.mark.long
def test_qos_can_be_overridden(bench):
    bench.start(
        "fusion_node", BASE | {"qos_overrides./range/lidar.subscription.reliability": "reliable"}
    )
    for name, expected in [
        ("lidar", ReliabilityPolicy.RELIABLE),
        ("radar", ReliabilityPolicy.BEST_EFFORT),
    ]:
        (info,) = bench.wait(
            lambda n=name: bench.node.get_subscriptions_info_by_topic(f"/range/{n}")
        )
        assert info.qos_profile.reliability == expected


def test_follows_a_lifecycle_manager_when_autostart_is_off(bench):
    bench.start("fusion_node", BASE | PATIENT | {"autostart": False})
    fused = bench.listen(RANGE, "fused/range")

    def change(*transitions):
        for name in transitions:
            transition = Transition(id=getattr(Transition, f"TRANSITION_{name}"))
            bench.call(ChangeState, "fusion_node/change_state", transition=transition)
        return bench.call(GetState, "fusion_node/get_state").current_state.label

    assert change() == "unconfigured"
    assert change("CONFIGURE", "ACTIVATE") == "active"
    bench.wait(shows(fused, 20.0), sender(bench, 20.0, 20.0, 20.0))
    assert change("DEACTIVATE") == "inactive"
    sender(bench, 30.0, 30.0, 30.0)()
    assert change("CLEANUP", "CONFIGURE", "ACTIVATE") == "active"
    bench.wait(shows(fused, 40.0), sender(bench, 40.0, 40.0, 40.0))
    assert 30.0 not in {message.range for message in fused}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_publishing_ends_it_with_exit_code_0(bench, number):
    process = bench.start("fusion_node", BASE)
    fused, send = bench.listen(RANGE, "fused/range"), sender(bench, 20.0, 20.0, 20.0)
    bench.wait(shows(fused, 20.0), send)
    process.send_signal(number)
    bench.wait(lambda: process.poll() is not None, send, period=0.001)
    assert process.returncode == 0


@pytest.mark.parametrize("source", ["kitti", "comma"])
def test_real_object_lists_give_a_gap_in_the_live_node(bench, data, source):
    from support.objects import comma_lists, kitti_lists

    if source == "kitti":
        lists, _, gaps = kitti_lists(data, "0004")
        frame, (speed, yaw_rate, truth) = lists[60:63], gaps[["speed", "yaw_rate", "truth"]][20]
    else:
        frame, speed, yaw_rate, truth = comma_lists(data)[:1], 20.0, 0.0, 29.3
    names = {topic.split("/")[1]: topic for _, topic, _ in frame}
    sensors = {name: {"type": "objects", "topic": topic} for name, topic in names.items()}
    bench.start("fusion_node", {"sensors": list(names), "odometry.topic": "odom", **sensors})
    fused = bench.listen("sensor_msgs/Range", "fused/range")

    def send():
        now = bench.now()
        twist = {
            "twist__twist__linear__x": float(speed),
            "twist__twist__angular__z": float(yaw_rate),
        }
        bench.send("odom", make("nav_msgs/Odometry", now, **twist))
        for _, topic, points in frame:
            poses = [
                make("geometry_msgs/Pose", position__x=float(x), position__y=float(y))
                for x, y in points
            ]
            bench.send(topic, make("geometry_msgs/PoseArray", now, poses=poses))

    bench.wait(lambda: fused and fused[-1].range == pytest.approx(truth, rel=0.2), send)
