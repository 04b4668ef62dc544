"""Small logs for tests. Bags are written by `rosbags`, not by our own writer."""

import csv
import json
import math
import random

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.parameters.ros_yaml import parameter_file

BOUNDS = {"lidar": 0.1, "radar": 0.2, "sonar": 0.3}
RANGE = "sensor_msgs/msg/Range"
EPOCH = 1_700_000_000 * 10**9


def gap(time):
    return 20 + 3 * math.sin(time / 2)


def drive(seconds=30, error=lambda name, time: 0.0, rate=20):
    """Rows of time and one reading of each sensor."""
    rng = random.Random(1)
    times = [step / rate for step in range(seconds * rate)]
    return [
        [t, *(gap(t) + rng.uniform(-b, b) + error(n, t) for n, b in BOUNDS.items())] for t in times
    ]


def save_csv(path, rows, header=("time", *BOUNDS)):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def save_config(folder, **values):
    bounds = {f"{name}.noise_bound": bound for name, bound in BOUNDS.items()}
    changes = {name.replace("__", "."): value for name, value in values.items()}
    (folder / "params.yaml").write_text(
        parameter_file({"sensors": list(BOUNDS), **bounds, **changes})
    )
    return folder / "params.yaml"


def header(store, stamp):
    time = store.types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
    kind = store.types["std_msgs/msg/Header"]
    return kind(0, time, "") if "seq" in kind.__dataclass_fields__ else kind(time, "")


def save_bag(path, rows, form="mcap", stamp_shift=0, prefix="", humble=False):
    """`form` is sqlite3, mcap or ros1; a suffix such as `-message` or `-lz4` compresses it."""
    form, _, compression = form.partition("-")
    ros1 = form == "ros1"
    store = get_typestore(
        Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE if humble else Stores.ROS2_JAZZY
    )
    if ros1:
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 20_000
        if compression:
            writer.set_compression(rosbag1.Writer.CompressionFormat[compression.upper()])
    else:
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[form.upper()])
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression.upper()], rosbag2.CompressionFormat.ZSTD
            )
    encode = store.serialize_ros1 if ros1 else store.serialize_cdr
    with writer:
        topics = [
            writer.add_connection(f"{prefix}/range/{n}", RANGE, typestore=store) for n in BOUNDS
        ]
        junk = writer.add_connection("/junk", "sensor_msgs/msg/Imu", typestore=store)
        writer.write(junk, EPOCH, b"\x00\x01\x00\x00junk")
        for time, *values in rows:
            now = EPOCH + round(time * 1e9)
            for index, (topic, value) in enumerate(zip(topics, values, strict=True)):
                fields = [0, 0.1, 0.0, 0.0, value, *([] if ros1 or humble else [0.0])]
                message = store.types[RANGE](header(store, now + stamp_shift), *fields)
                writer.write(topic, now + index * 100_000, encode(message, RANGE))
    return path


def replayed(cli, log, config, *options, out=None):
    """The summary, the columns of fused.csv, and standard error."""
    out = out or config.parent / "out"
    code, _, error = cli("replay", log, "--config", config, "--out", out, "--overwrite", *options)
    assert code == 0, error
    rows = np.genfromtxt(out / "fused.csv", delimiter=",", names=True)
    return json.loads((out / "summary.json").read_text()), rows, error
