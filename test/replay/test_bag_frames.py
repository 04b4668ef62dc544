"""`bumper` and `/tf_static` in a bag."""

import csv

import pytest

pytest.importorskip("rosbags")

from rosbags import rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.bringup.launch_plans import REPLAY_ARGUMENTS, replay_plan
from secure_fusion_ros.fusion.config import load_fusion_file
from support.bags import EPOCH, RANGE, drive, gap, header, save_config

MOUNTS = {"lidar": 1.0, "radar": 3.79, "sonar": 2.5}
TF = "tf2_msgs/msg/TFMessage"
BUMPER = {"bumper__frame": "base_link", "bumper__x": 3.79}


def save(path, placed=MOUNTS):
    store = get_typestore(Stores.ROS2_JAZZY)

    def make(kind, *fields):
        return store.types[f"geometry_msgs/msg/{kind}"](*fields)

    def head(time, frame):
        result = header(store, time)
        result.frame_id = frame
        return result

    def link(name):
        pose = make(
            "Transform", make("Vector3", MOUNTS[name], 0, 1), make("Quaternion", 0, 0, 0, 1)
        )
        return make("TransformStamped", head(0, "base_link"), f"{name}_link", pose)

    with rosbag2.Writer(path, version=8) as bag:
        topics = {n: bag.add_connection(f"/range/{n}", RANGE, typestore=store) for n in MOUNTS}
        tree = store.serialize_cdr(store.types[TF]([link(name) for name in placed]), TF)
        bag.write(bag.add_connection("/tf_static", TF, typestore=store), EPOCH - 1, tree)
        for time, *readings in drive(20):
            now = EPOCH + round(time * 1e9)
            for (name, x), reading in zip(MOUNTS.items(), readings, strict=True):
                fields = head(now, f"{name}_link"), 0, 0.1, 0.0, 100.0, reading + 3.79 - x, 0.0
                bag.write(
                    topics[name], now, store.serialize_cdr(store.types[RANGE](*fields), RANGE)
                )
    return path


@pytest.mark.parametrize("placed", [MOUNTS, ["lidar", "radar"]])
def test_replay_places_the_sensors_and_its_own_results(cli, tmp_path, placed):
    bag, config, out = (
        save(tmp_path / "bag", placed),
        save_config(tmp_path, **BUMPER),
        tmp_path / "out",
    )
    _, _, error = cli("replay", bag, "--config", config, "--out", out, "--bag")
    assert ("'sonar_link' to 'base_link'" in error) == ("sonar" not in placed)
    *_, last = csv.DictReader((out / "fused.csv").read_text().splitlines())
    assert float(last["fused"]) == pytest.approx(gap(19.95), abs=0.3)
    with AnyReader([out / "bag"]) as reader:
        first = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    (link,) = first["/tf_static"].transforms
    assert link.child_frame_id == first["/fused/range"].header.frame_id
    assert (link.header.frame_id, link.transform.translation.x) == ("base_link", 3.79)


def test_calibrate_finds_no_offset_and_writes_no_mount(cli, tmp_path):
    bag, out = save(tmp_path / "bag"), tmp_path / "out.yaml"
    assert cli("calibrate", bag, "--config", save_config(tmp_path, **BUMPER), "--out", out)[0] == 0
    assert max(abs(each.offset) for each in load_fusion_file(out).sensor_configs) < 0.05
    assert "mount" not in out.read_text()


def test_the_launched_fusion_is_told_the_mounts_in_the_bag(tmp_path):
    files = {"bag": save(tmp_path / "bag"), "params_file": save_config(tmp_path, **BUMPER)}
    given = {name: each.default for name, each in REPLAY_ARGUMENTS.items()} | files
    fusion = replay_plan({name: str(value) for name, value in given.items()}).graph[1]
    assert fusion.parameters["lidar.mount.x"] == pytest.approx(-2.79)
