"""MCAP files and ROS 1 bags that have their index, through `rosbags`.

Each file is opened by itself. Opening a folder would go by `metadata.yaml`, and `rosbags` then
finds no messages, without an error, where that file's QoS text differs from the bag's own.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rosbags.interfaces import Connection
from rosbags.rosbag1 import Reader as Ros1Reader
from rosbags.rosbag2.storage_mcap import McapReader

from secure_fusion_ros.logs.bags.storage import Raw, Topic


class IndexedStorage:
    def __init__(self, path: Path, is_ros1: bool) -> None:
        self._path, self._is_ros1 = path, is_ros1
        with self._reader() as reader:
            self.topics = [self._topic(connection) for connection in reader.connections]
            totals = reader if is_ros1 else reader.metadata
            self.span = (totals.start_time, totals.end_time - 1) if totals.message_count else None
            self.is_sorted = is_ros1 or bool(reader.chunks) or self.span is None
            """False for an MCAP file without chunks, which is read in the order of writing."""

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        reader = Ros1Reader(self._path) if self._is_ros1 else McapReader(self._path)
        reader.open()
        try:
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
