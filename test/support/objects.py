"""Object lists, as bare namespaces and in bags."""

from types import SimpleNamespace

import numpy as np
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.logs.bags.writer import BagWriter
from secure_fusion_ros.parameters.groups import nest
from support.bags import EPOCH, header

POSES = "geometry_msgs/msg/PoseArray"


def thing(**fields):
    """`a__b=1` gives something whose `a.b` is 1."""

    def build(value):
        if isinstance(value, dict):
            return SimpleNamespace(**{name: build(item) for name, item in value.items()})
        return value

    return build(nest({name.replace("__", "."): value for name, value in fields.items()}))


def save_lists(path, lists, motion=(), frame="base_link"):
    """`lists` are (time, topic, points), and `motion` is (time, speed, yaw rate)."""
    store = get_typestore(Stores.ROS2_JAZZY)
    point, turn, pose = (
        store.types[f"geometry_msgs/msg/{n}"] for n in ("Point", "Quaternion", "Pose")
    )
    with BagWriter(path) as bag:
        for time, speed, yaw_rate in motion:
            bag.write_odometry("/odom", EPOCH + round(time * 1e9), speed, yaw_rate)
        for time, topic, points in lists:
            head = header(store, now := EPOCH + round(time * 1e9))
            head.frame_id = frame
            poses = [pose(point(x, y, 0.0), turn(0.0, 0.0, 0.0, 1.0)) for x, y in points]
            bag._write(
                topic,
                POSES,
                now,
                bytes(store.serialize_cdr(store.types[POSES](head, poses), POSES)),
            )
    return path


def comma_lists(data):
    """The radar's cycles, which are bursts 50 ms apart."""
    times, tracks = (np.load(data / "comma2k19/radar" / name) for name in ("t", "value"))
    cycles = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > 0.02) + 1)
    return [
        (times[rows[0]] - times[0], "/radar/objects", tracks[rows, :2].tolist()) for rows in cycles
    ]


def kitti_lists(data, drive):
    """The lists, the own motion, and the table with the truth."""
    objects, gaps = (
        np.genfromtxt(
            data / f"kitti-lead/{drive}_{name}.csv",
            delimiter=",",
            names=True,
            dtype=None,
            encoding="utf-8",
        )
        for name in ("objects", "gaps")
    )
    lists = []
    for time in gaps["time"]:
        for name in ("lidar", "stereo", "mono"):
            rows = objects[(objects["time"] == time) & (objects["sensor"] == name)]
            lists.append((time, f"/{name}/objects", list(zip(rows["x"], rows["y"], strict=True))))
    return lists, gaps[["time", "speed", "yaw_rate"]].tolist(), gaps
