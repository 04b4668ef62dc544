"""Small bags that unpack to gigabytes."""

import struct

import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.logs.bags import unpacking
from secure_fusion_ros.logs.bags.storage import zstd
from secure_fusion_ros.logs.bags.unpacking import MIB
from secure_fusion_ros.logs.signatures import MCAP_MAGIC
from support.bags import RANGE, drive, save_bag


@pytest.fixture(scope="module")
def six_gib():
    packed = zstd.compress(bytes(64 * MIB)) * 96
    assert len(packed) < 250_000
    return packed


def assert_refused(cli, bag, limit):
    code, _, error = cli("inspect", bag)
    assert (code, error.count("\n")) == (2, 1) and f"the limit of {limit} MiB" in error


def test_a_compressed_file_is_refused(cli, tmp_path, six_gib):
    (tmp_path / "drive.db3.zstd").write_bytes(six_gib)
    assert_refused(cli, tmp_path / "drive.db3.zstd", 256)


def test_a_chunk_that_lies_about_its_size_is_refused(cli, tmp_path, six_gib):
    chunk = struct.pack("<QQQII4sQ", 0, 0, 100, 0, 4, b"zstd", len(six_gib)) + six_gib
    (tmp_path / "drive.mcap").write_bytes(MCAP_MAGIC + struct.pack("<BQ", 6, len(chunk)) + chunk)
    assert_refused(cli, tmp_path / "drive.mcap", 256)


def test_rosbags_stops_unpacking_a_chunk_soon_after_its_stated_size(six_gib):
    from secure_fusion_ros.logs.bags.indexed import DECOMPRESSORS

    assert 100 < len(DECOMPRESSORS["zstd"](six_gib, 100)) <= 4 * MIB


@pytest.mark.parametrize("form", ["STORAGE", "MESSAGE", "LZ4", "BZ2"])
def test_pieces_that_are_too_large_only_together_are_refused(cli, tmp_path, monkeypatch, form):
    monkeypatch.setattr(unpacking, "MAX_PIECE", 4 * MIB)
    monkeypatch.setattr(unpacking, "MAX_RATIO", 10)
    path, store = tmp_path / "drive.bag", get_typestore(Stores.ROS2_JAZZY)
    if form in ("LZ4", "BZ2"):
        writer = rosbag1.Writer(path)
        writer.set_compression(rosbag1.Writer.CompressionFormat[form])
    else:
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP)
        writer.set_compression(rosbag2.CompressionMode[form], rosbag2.CompressionFormat.ZSTD)
    with writer:
        topic = writer.add_connection("/range", RANGE, typestore=store)
        for time in range(1, 4):
            writer.write(topic, time, bytes(2 * MIB))
    assert_refused(cli, path, 4)


def test_a_damaged_size_in_the_index_costs_no_message(cli, tmp_path):
    (file,) = save_bag(tmp_path / "bag", drive(1), "mcap-storage").glob("*.mcap")
    data = bytearray(file.read_bytes())
    struct.pack_into("<Q", data, data.rindex(b"zstd") + 12, 2**50)
    file.write_bytes(data)
    code, output, error = cli("inspect", file)
    assert code == 0 and "/range/radar" in output and "61 messages could be read" in error
