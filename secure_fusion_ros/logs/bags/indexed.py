"""MCAP files and ROS 1 bags that have their index, through `rosbags`.

Each file is opened by itself. Opening a folder would go by `metadata.yaml`, and `rosbags` then
finds no messages, without an error, where that file's QoS text differs from the bag's own.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rosbags.interfaces import Connection
from rosbags.rosbag1 import Reader as Ros1Reader
from rosbags.rosbag1.reader import decompressors as ros1_decompressors
from rosbags.rosbag2.storage_mcap import DECOMPRESSORS, McapReader

from secure_fusion_ros.logs.bags import salvage
from secure_fusion_ros.logs.bags.storage import Raw, Topic
from secure_fusion_ros.logs.bags.unpacking import MAX_PIECE, Allowance, unpack_at_most


def _unpack_mcap_chunk(compression: str, data: bytes, stated_size: int) -> bytes:
    return unpack_at_most(data, compression, min(stated_size, MAX_PIECE))


# `rosbags` compares a chunk with its stated size only after it has unpacked all of it.
DECOMPRESSORS.update({name: partial(_unpack_mcap_chunk, name) for name in ("zstd", "lz4")})


class _McapReader(McapReader):
    def __init__(self, path: Path, allowance: Allowance) -> None:
        super().__init__(path)
        self._measured = salvage.until_damaged(salvage.mcap_messages(path, allowance))

    def meta_scan(self) -> None:
        """Without a summary, `rosbags` unpacks every chunk: see first that they fit."""
        for _ in self._measured:
            pass
        super().meta_scan()


def _check_stated_sizes(reader: McapReader, allowance: Allowance) -> None:
    """Sizes beyond the limits may be damage, so they are left to the salvage, which measures."""
    sizes = [chunk.uncompressed_size for chunk in reader.chunks if chunk.compression]
    if sum(sizes) > allowance.total or max(sizes, default=0) > MAX_PIECE:
        raise ValueError("the index states more than may be unpacked")


def _limit_ros1_chunks(reader: Ros1Reader, allowance: Allowance) -> None:
    """A chunk may be unpacked many times where times overlap, and is counted once."""
    names = {unpack: name for name, unpack in ros1_decompressors.items() if name != "none"}
    counted: set[int] = set()

    def unpack(position: int, compression: str, data: bytes) -> bytes:
        if position in counted:
            return unpack_at_most(data, compression, MAX_PIECE)
        counted.add(position)
        return allowance.unpack(data, compression)

    for position, chunk in reader.chunks.items():
        if name := names.get(chunk.decompressor):
            reader.chunks[position] = chunk._replace(decompressor=partial(unpack, position, name))


class IndexedStorage:
    def __init__(self, path: Path, is_ros1: bool, allowance: Callable[[], Allowance]) -> None:
        self._path, self._is_ros1, self._allowance = path, is_ros1, allowance
        with self._reader() as reader:
            self.topics = [self._topic(connection) for connection in reader.connections]
            totals = reader if is_ros1 else reader.metadata
            self.span = (totals.start_time, totals.end_time - 1) if totals.message_count else None
            self.is_sorted = is_ros1 or bool(reader.chunks) or self.span is None
            """False for an MCAP file without chunks, which is read in the order of writing."""

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        allowance = self._allowance()
        reader = Ros1Reader(self._path) if self._is_ros1 else _McapReader(self._path, allowance)
        reader.open()
        try:
            if isinstance(reader, Ros1Reader):
                _limit_ros1_chunks(reader, allowance)
            else:
                _check_stated_sizes(reader, allowance)
            yield reader
        finally:
            reader.close()

    def _topic(self, connection: Connection) -> Topic:
        encoding = getattr(connection.ext, "serialization_format", "ros1")
        return Topic(connection.topic, connection.msgtype, encoding, connection.msgdef.data)

    def messages(self, names: Collection[str]) -> Iterator[Raw]:
        with self._reader() as reader:
            chosen = [connection for connection in reader.connections if connection.topic in names]
            topics = {connection.id: self._topic(connection) for connection in chosen}
            for connection, time, data in reader.messages(chosen) if chosen else ():
                yield topics[connection.id], time, data
