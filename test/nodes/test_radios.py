"""`cacc_node` finds its lead on a radio's own topic, with the real types if they are installed."""

import array
import random

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from rclpy.serialization import serialize_message
from std_srvs.srv import SetBool

from secure_fusion_ros import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.nodes.ros.cdr.excerpt import Excerpt
from support.convoy import on_earth
from support.dds import LATCHED, make
from support.rig import shipped

ORIGIN, HEADING, SPEED, GAP, LENGTH = (50.78, 6.06), 123.0, 20.0, 40.0, 16.0
BASIC = "cam__cam_parameters__basic_container__reference_position__"
MOTION = "cam__cam_parameters__high_frequency_container__basic_vehicle_container_high_frequency__"


def cam(kind, error_path):
    def message(number, rear, left, now):
        latitude, longitude = on_earth(ORIGIN, HEADING, rear + LENGTH, left)
        fields = {
            "header__station_id__value": number,
            f"{BASIC}latitude__value": round(latitude * 1e7),
            f"{BASIC}longitude__value": round(longitude * 1e7),
            f"{BASIC}position_confidence_ellipse__{error_path}__value": 50,
            f"{MOTION}heading__heading_value__value": round(HEADING * 10),
            f"{MOTION}speed__speed_value__value": round(SPEED * 100),
            f"{MOTION}vehicle_length__vehicle_length_value__value": round(LENGTH * 10),
        }
        return make(kind, **fields)

    return message


def bsm(number, rear, left, now):
    latitude, longitude = on_earth(ORIGIN, HEADING, rear + LENGTH / 2, left)
    core = {
        "id": array.array("B", number.to_bytes(4, "big")),
        "latitude": round(latitude * 1e7),
        "longitude": round(longitude * 1e7),
        "heading": round(HEADING / 0.0125),
        "speed": round(SPEED / 0.02),
        "accuracy__semi_major": 4,
        "size__vehicle_length": round(LENGTH * 100),
    }
    return make("j2735_v2x_msgs/BSM", now, **{f"core_data__{k}": v for k, v in core.items()})


def odometry(number, rear, left, now):
    """A standard type, in which a user has put a radio's values."""
    latitude, longitude = on_earth(ORIGIN, HEADING, rear + LENGTH, left)
    place = {"x": latitude, "y": longitude, "z": HEADING}
    fields = {f"pose__pose__position__{name}": value for name, value in place.items()}
    fields |= {"twist__twist__linear__x": SPEED, "twist__twist__linear__z": LENGTH}
    return make("nav_msgs/Odometry", now, child_frame_id=f"car {number}", **fields)


IN_ODOMETRY = {
    "topic": "radio",
    "message_type": "nav_msgs/msg/Odometry",
    "sender_field": "child_frame_id",
    "latitude.field": "pose.pose.position.x",
    "longitude.field": "pose.pose.position.y",
    "heading.field": "pose.pose.position.z",
    "speed.field": "twist.twist.linear.x",
    "acceleration.field": "twist.twist.linear.y",
    "length.field": "twist.twist.linear.z",
}
RADIOS = {
    "etsi_cam": (cam("etsi_its_cam_msgs/CAM", "semi_major_confidence"), "17", "18"),
    "etsi_cam_ts": (cam("etsi_its_cam_ts_msgs/CAM", "semi_major_axis_length"), "17", "18"),
    "carma_bsm": (bsm, "00000011", "00000012"),
    "a standard type": (odometry, "car 17", "car 18"),
}


def parameters(name):
    if name in ("etsi_cam", "etsi_cam_ts", "carma_bsm"):
        return shipped(name)
    others = {k: v for k, v in shipped("carma_bsm").items() if not k.startswith("v2v_input")}
    return others | {f"v2v_input.{key}": value for key, value in IN_ODOMETRY.items()}


@pytest.mark.parametrize("name", RADIOS)
def test_the_lead_is_found_among_the_senders_and_through_a_change_of_id(bench, name):
    values, (message, first_id, second_id) = parameters(name), RADIOS[name]
    package = values["v2v_input.message_type"].split("/")[0]
    pytest.importorskip(package, reason="needs the radio's own messages")
    bench.start("cacc_node", values | {"enabled": False, "safety": "reactive", "set_speed": SPEED})
    modes, senders = (
        bench.listen("std_msgs/String", f"cacc/{t}", LATCHED) for t in ("mode", "v2v_sender")
    )
    statuses, start, lead = bench.diagnostics(), bench.now(), [17]

    def send(status=0):
        now = bench.now()
        front = SPEED * (now - start) / 1e9
        latitude, longitude = on_earth(ORIGIN, HEADING, front - 2.0, 0.0)
        fix = make("sensor_msgs/NavSatFix", now, latitude=latitude, longitude=longitude)
        fix.status.status, fix.position_covariance[0] = status, 0.04
        bench.send("fix", fix)
        bench.send("odom", make("nav_msgs/Odometry", now, twist__twist__linear__x=SPEED))
        bench.send("fused/range", make("sensor_msgs/Range", now, range=GAP))
        for number, gap, left in [
            (5, GAP, 7.0),
            (lead[0], GAP, 0.0),
            (6, GAP + 40, 0.0),
            (7, -60, 0.0),
        ]:
            bench.send(values["v2v_input.topic"], message(number, front + gap, left, now))

    def says(text):
        return "v2v sender" in statuses and text in statuses["v2v sender"].message

    bench.wait(lambda: says("our own place"), lambda: send(status=-1), period=0.05)
    bench.call(SetBool, "cacc/enable", data=True)
    bench.wait(lambda: modes and modes[-1].data == "cacc", send, period=0.05)
    bench.wait(lambda: senders and senders[-1].data == first_id, send, period=0.05)
    lead[0] = 18
    bench.wait(lambda: senders[-1].data == second_id and says("it is the lead"), send, period=0.05)
    assert {each.data for each in senders} <= {
        "",
        first_id,
        second_id,
    } and "Traceback" not in bench.log


@pytest.mark.parametrize("seed", range(20))
def test_an_excerpt_has_the_values_that_rclpy_has_encoded(seed):
    rng = random.Random(seed)
    fields = {
        "header__frame_id": "f" * rng.randrange(9),
        "header__stamp__sec": rng.randrange(-9, 9),
        "status__status": rng.randrange(-1, 2),
        "altitude": rng.random(),
        "position_covariance_type": rng.randrange(4),
    }
    image = {"encoding": "é" * rng.randrange(5), "is_bigendian": 1, "step": rng.getrandbits(32)}
    image["data"] = array.array("B", rng.randbytes(rng.randrange(6)))
    for kind, given in [("sensor_msgs/NavSatFix", fields), ("sensor_msgs/Image", image)]:
        message, paths = make(kind, **given), [name.replace("__", ".") for name in given]
        excerpt, data = Excerpt.of(type(message), paths), serialize_message(message)
        true = {path: FieldPath(path).get(message) for path in paths}
        assert excerpt(data) == {k: bytes(v) if k == "data" else v for k, v in true.items()}
        with pytest.raises(InputError, match="not whole"):
            excerpt(data[: rng.randrange(len(data) - 4)])


def test_there_is_no_excerpt_past_a_list_of_messages_or_into_a_list():
    cloud, joints = (type(make(f"sensor_msgs/{name}")) for name in ("PointCloud2", "JointState"))
    assert Excerpt.of(cloud, ["width"]) and not Excerpt.of(cloud, ["point_step"])
    assert not Excerpt.of(joints, ["position[0]"])
