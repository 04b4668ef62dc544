"""`fused/objects` over DDS: what the fusion writes, and what the controller makes of it."""

import math
import struct

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from sensor_msgs.msg import PointField

from support.dds import LATCHED, make

CLOUD, RANGE = "sensor_msgs/PointCloud2", "sensor_msgs/Range"


def points(cloud):
    data = bytes(cloud.data)
    return [
        {f.name: struct.unpack_from("<f", data, start + f.offset)[0] for f in cloud.fields}
        for start in range(0, cloud.row_step, cloud.point_step)
    ]


def cloud_of(stamp, **values):
    """One point, laid out as our own node would not: big-endian, with a field of its own first."""
    values = {"intensity": 7.0} | values
    fields = [
        PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
        for index, name in enumerate(values)
    ]
    data = struct.pack(f">{len(values)}f", *values.values())
    shape = {"height": 1, "width": 1, "point_step": len(data), "row_step": len(data)}
    return make(CLOUD, stamp, fields=fields, data=data, is_bigendian=True, **shape)


def test_a_round_is_one_cloud_with_a_point_for_each_piece_and_its_rates(bench):
    usual = {"noise_bound": 0.5, "rate_bound": 0.2, "timeout": 30}
    sensors = {
        "a": usual | {"type": "range_and_rate"},
        "b": usual | {"type": "field", "message_type": "geometry_msgs/msg/TwistStamped"},
        "c": {"noise_bound": 1.0, "timeout": 30, "max_range": 10},
    }
    sensors["b"] |= {"field": "twist.linear.x", "rate_field": "twist.linear.y", "rate_scale": -0.5}
    flat = {f"{name}.{key}": v for name, values in sensors.items() for key, v in values.items()}
    bench.start("fusion_node", {"sensors": list(sensors), "max_wait": 1} | flat)
    clouds, gaps = bench.listen(CLOUD, "fused/objects"), bench.listen(RANGE, "fused/range")

    def send():
        now = bench.now()
        a = make("geometry_msgs/Vector3Stamped", now, vector__x=20.0, vector__y=-1.0)
        b = make("geometry_msgs/TwistStamped", now, twist__linear__x=30.0, twist__linear__y=4.0)
        for name, message in [("a", a), ("b", b), ("c", make(RANGE, now, range=math.inf))]:
            bench.send(f"range/{name}", message)

    def in_step():
        narrow = [c for c in clouds if [round(p["upper"], 3) for p in points(c)] == [20.5, 30.5]]
        return [c for c in narrow if c.header.stamp in [gap.header.stamp for gap in gaps]]

    (cloud, *_) = bench.wait(in_step, send, 0.1)
    names = ["x", "y", "z", "lower", "rate_lower", "rate_upper", "widest_bounds"]
    assert [[point[name] for name in names] for point in points(cloud)] == [
        pytest.approx([20, 0, 0, 19.5, -1.2, -0.8, 2], abs=1e-3),
        pytest.approx([30, 0, 0, 29.5, -2.2, -1.8, 2], abs=1e-3),
    ]
    assert cloud.header.frame_id == "base_link"


def test_the_controller_goes_by_the_cloud_and_falls_back_on_the_single_topics(bench):
    bench.start("cacc_node", {"safety": "proven"}, "-p", "use_sim_time:=true")
    states = bench.listen("std_msgs/String", "cacc/proof", LATCHED)
    margins = bench.listen("std_msgs/Float64", "cacc/proof_margin")
    whole = {"x": 3.0, "y": 0, "z": 0, "lower": 2.5, "upper": 3.5, "rate_lower": -math.inf}
    whole |= {"rate_upper": math.inf, "widest_bounds": 1, "longest_age": 0, "widest_rates": 1}
    whole |= dict.fromkeys(["id", "speed", "acceleration", "width", "sensors", "flags"], 0)
    clock = [1_700_000_000 * 10**9]

    def sender(point):
        def send():
            clock[0] = now = clock[0] + 20_000_000
            sec, nanosec = divmod(now, 10**9)
            bench.send(
                "/clock", make("rosgraph_msgs/Clock", clock__sec=sec, clock__nanosec=nanosec)
            )
            bench.send("odom", make("nav_msgs/Odometry", now))
            bench.send("fused/objects", cloud_of(now, **point))
            if margins:  # From here on, the single topics tell another story.
                for name, value in [("range", 3.2), ("lower_bound", 3.0), ("upper_bound", 3.4)]:
                    bench.send(f"fused/{name}", make(RANGE, now, range=value))

        return send

    def shows(margin, count):
        last = pytest.approx([margin] * count, abs=0.02)
        return lambda: [m.data for m in margins[-count:]] == last and states[-1].data == "holds"

    bench.wait(lambda: states and shows(2.5, 50)(), sender(whole), 0.005)
    bench.wait(shows(3.0, 5), sender({"x": 3.0}), 0.005)
    assert bench.log.count("fused/objects: the cloud has no float32 field 'y'") == 1
