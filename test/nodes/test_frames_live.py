"""Frames over DDS. `tf2_msgs`, `radar_msgs` and `vision_msgs` count where they are installed."""

import math
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from scipy.spatial.transform import Rotation

from support.dds import LATCHED, make
from support.frames import OPTICAL, as_seen

BUMPER = {"bumper.frame": "base_link", "bumper.x": 3.79}
PLACES = {
    "lidar": ((1.0, 0.0, 2.0), Rotation.from_euler("ZY", [math.pi / 2, 0.02])),
    "radar": ((3.7, 0.2, 0.5), Rotation.from_euler("X", math.pi)),
    "camera_optical_frame": ((2.0, 0.0, 1.4), Rotation.from_euler("Y", 0.05) * OPTICAL),
}


def xyz(path, values):
    return {f"{path}__{axis}": float(value) for axis, value in zip("xyzw", values, strict=False)}


def test_the_gap_counts_from_the_bumper_and_a_missing_frame_is_named(bench):
    bench.start("fusion_node", {"sensors": ["a", "b", "c"], **BUMPER})
    gaps, statuses = bench.listen("sensor_msgs/Range", "fused/range"), bench.diagnostics()

    def send():
        for name, frame in zip("abc", ["base_link", "base_link", "c_link"], strict=True):
            message = make("sensor_msgs/Range", bench.now(), range=23.79, header__frame_id=frame)
            bench.send(f"range/{name}", message)

    bench.wait(lambda: gaps and gaps[-1].range == pytest.approx(20), send)
    bench.wait(lambda: "frames" in statuses and "'c_link'" in statuses["frames"].message, send)
    assert gaps[-1].header.frame_id == "base_link_bumper"


def sensed(gap, pitch, now):
    """A car on a road that climbs, while our nose dips by `pitch`."""
    rear, nose = 3.79 + gap, Rotation.from_euler("Y", pitch)

    def seen(frame, points):
        points = np.array(points, float)
        points[:, 2] += 0.03 * np.maximum(points[:, 0] - 10, 0)
        return as_seen(nose.inv().apply(points), *PLACES[frame])

    road = [(x, y, 0) for x in range(4, 90) for y in (-0.8, 0, 0.8) if x < rear]
    car = [(rear, y, z) for y in (-0.6, 0, 0.6) for z in (0.5, 1.0)]
    data = seen("lidar", road + car).astype(np.float32)
    fields = [
        make("sensor_msgs/PointField", name=name, offset=4 * index, datatype=7, count=1)
        for index, name in enumerate("xyz")
    ]
    layout = {"height": 1, "width": len(data), "point_step": 12, "row_step": data.nbytes}
    cloud = make("sensor_msgs/PointCloud2", now, fields=fields, data=data.tobytes(), **layout)
    middle = [(rear + 2, 0, 0.75)]
    track = xyz("position", seen("radar", middle)[0]) | xyz("size", (4, 1.8, 1.5))
    tracks = make("radar_msgs/RadarTracks", now, tracks=[make("radar_msgs/RadarTrack", **track)])
    box = xyz("bbox__center__position", seen("camera_optical_frame", middle)[0])
    box = make("vision_msgs/Detection3D", **box, **xyz("bbox__size", (1.8, 1.5, 4)))
    return cloud, tracks, make("vision_msgs/Detection3DArray", now, detections=[box])


@pytest.mark.long
def test_a_vehicle_on_the_wall_clock_stops_behind_a_car_with_each_sensor_in_its_own_frame(bench):
    for package in ("tf2_msgs", "radar_msgs", "vision_msgs"):
        pytest.importorskip(package, reason="needs the drivers' own messages")
    links = [
        make(
            "geometry_msgs/TransformStamped",
            header__frame_id="base_link",
            child_frame_id=frame,
            **xyz("transform__translation", origin),
            **xyz("transform__rotation", turn.as_quat()),
        )
        for frame, (origin, turn) in PLACES.items()
    ]
    bench.send("/tf_static", make("tf2_msgs/TFMessage", transforms=links), LATCHED)
    kinds = {"lidar": "point_cloud", "radar": "objects", "camera": "objects"}
    sensors = {name: {"type": kind, "noise_bound": 0.4} for name, kind in kinds.items()}
    values = {"sensors": list(kinds), "method": "tracking", "odometry.topic": "odom", **sensors}
    for node in ("fusion_node", "cacc_node"):
        bench.start(node, values | BUMPER | {"safety": "proven", "set_speed": 12.0})
    commands = bench.listen("geometry_msgs/AccelStamped", "cmd_accel")
    alarms = bench.listen("std_msgs/Bool", "attack/detected", LATCHED)
    trees = bench.listen("tf2_msgs/TFMessage", "/tf_static", LATCHED)
    car = {"gap": 60.0, "speed": 0.0, "acceleration": 0.0, "time": time.monotonic(), "top": 0.0}

    def drive():
        dt, car["time"] = time.monotonic() - car["time"], time.monotonic()
        wanted = commands[-1].accel.linear.x if commands else 0.0
        car["acceleration"] += (wanted - car["acceleration"]) * (1 - math.exp(-dt / 0.1))
        car["speed"] = max(car["speed"] + car["acceleration"] * dt, 0.0)
        car["gap"] -= car["speed"] * dt
        car["top"], now = max(car["top"], car["speed"]), bench.now()
        bench.send("odom", make("nav_msgs/Odometry", now, twist__twist__linear__x=car["speed"]))
        messages = sensed(car["gap"], math.radians(-0.3 * car["acceleration"]), now)
        for name, frame, message in zip(kinds, PLACES, messages, strict=True):
            message.header.frame_id = frame
            bench.send(f"range/{name}", message)

    bench.wait(lambda: car["gap"] < 5 and car["speed"] == 0, drive, period=0.05)
    assert car["gap"] > 2 and car["top"] > 2.5 and not any(each.data for each in alarms)
    assert "base_link_bumper" in {tree.transforms[0].child_frame_id for tree in trees}
