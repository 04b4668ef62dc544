"""Bags in every form."""

import hashlib
import json
import shutil
import sqlite3

import numpy as np
import pytest
import yaml
from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from support.bags import EPOCH, drive, header, replayed, save_bag, save_config, save_csv

TEST_BAGS = "rosbag2-test-bags/"
COUNTS = {
    "bag-range-fixture/range.bag": 2,
    "plotjuggler-samples/rosbag2_test": 1071,
    "ros1-format-fixtures/example-bz2.bag": 8647,
    "ros1-format-fixtures/example-lz4.bag": 8647,
    "ros1-format-fixtures/no-messages.bag": 0,
    TEST_BAGS + "compressed_bag": 0,
    TEST_BAGS + "empty_bag": 0,
    TEST_BAGS + "file_compression": 775,
    TEST_BAGS + "mcap_talker": 20,
    TEST_BAGS + "mcap_talker/talker.mcap": 20,
    TEST_BAGS + "sqlite3_talker": 20,
    TEST_BAGS + "mcap_split_no_metadata": 3177,
    TEST_BAGS + "sqlite3_split_no_metadata": 3177,
    TEST_BAGS + "old_cdr_test": 7,
}


def inspected(cli, log):
    code, output, error = cli("inspect", log, "--json")
    assert code == 0, error
    return json.loads(output)


@pytest.mark.parametrize("name", COUNTS)
def test_public_bags_are_read_whole(cli, data, name):
    assert inspected(cli, data / name)["messages"] == COUNTS[name]


def test_every_public_bag_with_metadata_has_the_count_that_it_states(cli, data):
    files = sorted(data.rglob("metadata.yaml"))
    assert len(files) >= 16
    for file in files:
        stated = yaml.safe_load(file.read_text())["rosbag2_bagfile_information"]["message_count"]
        found = inspected(cli, file.parent)
        assert found["messages"] == stated or any("says" in text for text in found["warnings"]), (
            file
        )


def test_a_range_without_variance_or_span_is_fused(cli, data, tmp_path):
    config = tmp_path / "params.yaml"
    config.write_text("/**: {ros__parameters: {sensors: [a], a: {topic: /range}}}")
    _, rows, _ = replayed(cli, data / "bag-range-fixture/range.bag", config)
    assert rows["fused"].tolist() == [10.0, 20.0]


FORMS = [
    "sqlite3",
    "mcap",
    "sqlite3-file",
    "sqlite3-message",
    "mcap-storage",
    "ros1",
    "ros1-bz2",
    "ros1-lz4",
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.sweep(3)
def test_every_form_gives_the_result_of_the_csv_file_and_stays_unchanged(cli, tmp_path, form):
    rows, config = drive(3), save_config(tmp_path)
    _, expected, _ = replayed(cli, save_csv(tmp_path / "drive.csv", rows), config)
    (tmp_path / "in").mkdir()
    bag = save_bag(tmp_path / "in" / "drive.bag", rows, form, prefix="/car", humble="file" in form)

    bag = bag.parent.rename(tmp_path / "in #1?") / bag.name

    def state():
        return {
            p: p.is_file() and hashlib.sha256(p.read_bytes()).digest()
            for p in bag.parent.rglob("*")
        }

    before = state()
    bare = [path for path in before if path.name.endswith((".db3", ".mcap", ".zstd"))]
    for log in [bag, *bare]:
        summary, found, error = replayed(cli, log, config)
        assert found["fused"] == pytest.approx(expected["fused"], abs=1e-5)
        assert (summary["incidents"], error) == ([], "")
    assert state() == before


@pytest.mark.parametrize("shift", [-86400 * 10**9, 10 * 365 * 86400 * 10**9, -EPOCH])
def test_stamps_far_from_the_bags_time_do_not_matter(cli, tmp_path, shift):
    bag = save_bag(tmp_path / "bag", drive(1), stamp_shift=shift)
    summary, rows, error = replayed(cli, bag, save_config(tmp_path))
    assert len(rows) == 20 and np.isfinite(rows["fused"]).all() and summary["incidents"] == []
    assert "the arrival time is used" in error


@pytest.mark.long
@pytest.mark.parametrize(
    "form", ["sqlite3", "mcap", "mcap-storage", "sqlite3-file", "ros1", "ros1-lz4"]
)
def test_a_recording_that_was_cut_off_gives_what_it_holds(cli, tmp_path, form):
    config = save_config(tmp_path)
    bag = save_bag(tmp_path / "drive", drive(150), form)
    _, whole, _ = replayed(cli, bag, config)
    file = bag if bag.is_file() else max(bag.iterdir(), key=lambda path: path.stat().st_size)
    kept = 0.25 if form == "mcap-storage" else 0.6  # Most of that file is its index.
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * kept)])
    if bag.is_dir():
        (bag / "metadata.yaml").unlink()
    summary, part, error = replayed(cli, bag, config)
    assert "cut off" in error and summary["warnings"]
    assert 0.3 * len(whole) < len(part) < len(whole)
    assert part["fused"][:-1].tolist() == whole["fused"][: len(part) - 1].tolist()


def test_messages_that_are_still_in_sqlites_journal_are_read(cli, tmp_path):
    (file,) = save_bag(tmp_path / "open", drive(1), "sqlite3").glob("*.db3")
    database = sqlite3.connect(file)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute(
        "INSERT INTO messages SELECT NULL, topic_id, timestamp + 1000000000, data FROM messages"
    )
    database.commit()
    shutil.copytree(tmp_path / "open", tmp_path / "crashed")
    database.close()
    found = inspected(cli, tmp_path / "crashed")
    assert found["messages"] == 122 and "says 20 messages on /range/lidar; read 40" in " ".join(
        found["warnings"]
    )


def test_a_missing_split_is_reported(cli, data, tmp_path):
    shutil.copytree(
        data / TEST_BAGS / "mcap_wbag", tmp_path / "bag", ignore=shutil.ignore_patterns("wbag_2*")
    )
    assert "wbag_2.mcap, which is missing" in inspected(cli, tmp_path / "bag")["warnings"][0]


@pytest.mark.parametrize("defined", [True, False])
def test_a_vendors_type_is_read_by_the_bags_definition_or_by_msg_files(cli, tmp_path, defined):
    texts = {
        "Objects": "std_msgs/Header header\nObject[] objects",
        "Object": "int8 id\nfloat64 distance",
    }
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, text in texts.items():
        store.register(get_types_from_msg(text, f"vendor/msg/{name}"))
        (tmp_path / f"{name}.msg").write_text(text)
    kind = "vendor/msg/Objects"
    with rosbag2.Writer(tmp_path / "bag", version=8) as writer:
        topic = writer.add_connection("/radar", kind, typestore=store)
        for step, objects in enumerate([[store.types["vendor/msg/Object"](1, 12.5)], []]):
            message = store.types[kind](header(store, EPOCH + step), objects)
            writer.write(topic, EPOCH + step, store.serialize_cdr(message, kind))
    config = tmp_path / "params.yaml"
    config.write_text(
        "/**: {ros__parameters: {sensors: [a], "
        "a: {topic: /radar, type: field, field: 'objects[0].distance'}}}"
    )
    options = []
    if not defined:
        with sqlite3.connect(next((tmp_path / "bag").glob("*.db3"))) as database:
            database.execute("DROP TABLE message_definitions")
        code, _, error = cli(
            "replay", tmp_path / "bag", "--config", config, "--out", tmp_path / "out"
        )
        assert code == 2 and "--msg" in error and not (tmp_path / "out").exists()
        options = [word for name in texts for word in ("--msg", tmp_path / f"{name}.msg")]
    assert replayed(cli, tmp_path / "bag", config, *options)[1]["fused"].tolist() == [12.5, np.inf]


def test_inspect_gives_type_count_rate_and_use(cli, tmp_path):
    junk, lidar, *_ = inspected(cli, save_bag(tmp_path / "bag", drive(2)))["topics"]
    assert (junk["name"], junk["input"]) == ("/junk", None)
    assert list(lidar.values()) == [
        "/range/lidar",
        "sensor_msgs/msg/Range",
        40,
        pytest.approx(20),
        "range",
    ]
    table = save_csv(
        tmp_path / "a.csv", [[0, 1, 5, "x"], [1, "", 5, "y"]], ["Time", "radar", "speed", "note"]
    )
    columns = inspected(cli, table)["columns"]
    assert [(c["type"], c["count"], c["input"]) for c in columns] == [
        ("time", 2, None), ("number", 1, "range"), ("number", 2, None), ("text", 2, None)
    ]  # fmt: skip


@pytest.mark.parametrize("content", [b"", b"\x89MCAP0\r\n", b"not a bag"])
def test_a_file_with_nothing_in_it_is_refused(cli, tmp_path, content):
    (tmp_path / "drive.mcap").write_bytes(content)
    code, _, error = cli(
        "replay",
        tmp_path / "drive.mcap",
        "--config",
        save_config(tmp_path),
        "--out",
        tmp_path / "o",
    )
    assert code == 2 and "drive.mcap" in error.splitlines()[-1]
