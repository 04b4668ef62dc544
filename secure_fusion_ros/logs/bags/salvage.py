"""What can be saved of a file that a power loss cut off, or that has no index.

`rosbags` refuses such files. Their records are read here from the start, up to the first that is
not whole, and copied into a fresh sqlite3 bag, which also sorts them without filling memory.
"""

import io
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO

from secure_fusion_ros.logs.bags import sqlite
from secure_fusion_ros.logs.bags.storage import Raw, Topic, zstd
from secure_fusion_ros.logs.bags.unpacking import MIB, Allowance, TooLargeError
from secure_fusion_ros.logs.signatures import MCAP_MAGIC, ROS1_MAGIC

MAX_RECORD = 1 << 30
"""Bytes. A length beyond this is damage, not data."""
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 3, 4, 5, 6, 15
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CONNECTION = b"\x02", b"\x05", b"\x07"
_DAMAGE = (
    EOFError,
    OSError,
    LookupError,
    ValueError,
    RuntimeError,
    OverflowError,
    struct.error,
    sqlite3.DatabaseError,
    zstd.ZstdError,
)
_TABLES = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);
    CREATE TABLE message_definitions(topic_type, encoded_message_definition);
    CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);
    CREATE INDEX by_time ON messages(timestamp);
"""


def salvage(messages: Iterator[Raw], copy: Path) -> int:
    """Write `messages` to `copy` until they end or fail; gives their number."""
    numbers: dict[Topic, int] = {}
    count = 0
    with closing(sqlite3.connect(copy)) as database:
        database.executescript(_TABLES)
        for topic, time, data in until_damaged(messages):
            if topic not in numbers:
                numbers[topic] = len(numbers)
                database.execute(
                    "INSERT INTO topics VALUES (?, ?, ?, ?)", (numbers[topic], *topic[:3])
                )
                database.execute(
                    "INSERT INTO message_definitions VALUES (?, ?)", (topic.type, topic.definition)
                )
            database.execute(
                "INSERT INTO messages VALUES (NULL, ?, ?, ?)", (numbers[topic], time, data)
            )
            count += 1
        database.commit()
    return count


def until_damaged(messages: Iterator[Raw]) -> Iterator[Raw]:
    try:
        yield from messages
    except TooLargeError:
        raise
    except _DAMAGE:
        return


def _read(file: BinaryIO, size: int) -> bytes:
    """Up to `size` bytes. A plain `read` would reserve all that a damaged length asks for."""
    blocks = []
    while size > 0 and (block := file.read(min(size, MIB))):
        blocks.append(block)
        size -= len(block)
    return b"".join(blocks)


def _take(file: BinaryIO, size: int) -> bytes:
    data = _read(file, size) if size <= MAX_RECORD else b""
    if len(data) < size:
        raise EOFError
    return data


def _unpack(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, _take(file, struct.calcsize(layout)))


def _sized(file: BinaryIO) -> bytes:
    return _take(file, *_unpack(file, "<I"))


def _chunk(file: BinaryIO, size: int, compression: bytes, allowance: Allowance) -> BinaryIO:
    """As much of a chunk's content as there is."""
    data = _read(file, min(size, MAX_RECORD))
    if compression not in (b"", b"none"):
        data = allowance.unpack(data, compression.decode())
    return io.BytesIO(data)


def sqlite_messages(path: Path) -> Iterator[Raw]:
    with closing(sqlite.connect(path)) as database:
        database.execute("PRAGMA writable_schema = ON")  # Tolerates a file shorter than it claims.
        topics = sqlite.read_topics(database)
        rows = database.execute("SELECT topic_id, timestamp, data FROM messages NOT INDEXED")
        yield from sqlite.raw_messages(rows, topics)


def mcap_messages(path: Path, allowance: Allowance) -> Iterator[Raw]:
    schemas: dict[int, tuple[str, str]] = {}
    topics: dict[int, Topic] = {}

    def records(file: BinaryIO, outermost: bool) -> Iterator[Raw]:
        while (kind := file.read(1)) and kind[0] not in (0, _DATA_END):
            (size,) = _unpack(file, "<Q")
            if kind[0] == _CHUNK and outermost:
                _take(file, 28)
                compression = _sized(file)
                (size,) = _unpack(file, "<Q")
                yield from records(_chunk(file, size, compression, allowance), False)
                continue
            record = io.BytesIO(_take(file, size))
            if kind[0] == _SCHEMA:
                (number,), name, _ = _unpack(record, "<H"), _sized(record), _sized(record)
                schemas[number] = name.decode(), _sized(record).decode(errors="replace")
            elif kind[0] == _CHANNEL:
                (number, schema), name = _unpack(record, "<HH"), _sized(record)
                type_name, definition = schemas.get(schema, ("", ""))
                topics[number] = Topic(
                    name.decode(), _ros2_name(type_name), _sized(record).decode(), definition
                )
            elif kind[0] == _MESSAGE:
                number, _, time, _ = _unpack(record, "<HIqq")
                yield topics[number], time, record.read()

    with path.open("rb") as file:
        file.seek(len(MCAP_MAGIC))
        yield from records(file, True)


def ros1_messages(path: Path, allowance: Allowance) -> Iterator[Raw]:
    topics: dict[bytes, Topic] = {}

    def fields(data: bytes) -> dict[bytes, bytes]:
        file, found = io.BytesIO(data), {}
        while file.tell() < len(data):
            name, _, value = _sized(file).partition(b"=")
            found[name] = value
        return found

    def records(file: BinaryIO, outermost: bool) -> Iterator[Raw]:
        while length := file.read(4):
            header = fields(_take(file, int.from_bytes(length, "little")))
            if header[b"op"] == _ROS1_CHUNK and outermost:
                # The chunk that was being written still says that it is empty.
                size = _unpack(file, "<I")[0] or MAX_RECORD
                yield from records(_chunk(file, size, header[b"compression"], allowance), False)
                continue
            data = _sized(file)
            if header[b"op"] == _ROS1_CONNECTION:
                about = {k: v.decode(errors="replace") for k, v in fields(data).items()}
                name, kind = header[b"topic"].decode(), _ros2_name(about[b"type"])
                topics[header[b"conn"]] = Topic(name, kind, "ros1", about[b"message_definition"])
            elif header[b"op"] == _ROS1_MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield topics[header[b"conn"]], seconds * 10**9 + nanoseconds, data

    with path.open("rb") as file:
        file.seek(len(ROS1_MAGIC))
        yield from records(file, True)


def _ros2_name(name: str) -> str:
    return name.replace("/", "/msg/") if name.count("/") == 1 else name
