"""rosbag2's sqlite3 files, of any schema version."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from secure_fusion_ros.logs.bags.storage import Raw, Topic


def connect(path: Path) -> sqlite3.Connection:
    """`immutable` keeps SQLite from creating anything beside the file."""
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)


def read_topics(database: sqlite3.Connection) -> dict[int, Topic]:
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    definitions = {}
    if "message_definitions" in tables:
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
        definitions = dict(database.execute(query))
    topics = {
        number: Topic(name, kind, encoding, definitions.get(kind, ""))
        for number, name, kind, encoding in database.execute(
            "SELECT id, name, type, serialization_format FROM topics"
        )
    }
    if not all(isinstance(part, str) for topic in topics.values() for part in topic):
        raise sqlite3.DatabaseError("a topic is not described in text")
    return topics


def raw_messages(rows: Iterable[Any], topics: Mapping[int, Topic]) -> Iterator[Raw]:
    """SQLite gives whatever a damaged row holds, regardless of the column's type."""
    for number, time, data in rows:
        if not isinstance(time, int) or not isinstance(data, bytes):
            raise sqlite3.DatabaseError("a message has no time or no data")
        yield topics[number], time, data


class SqliteStorage:
    def __init__(self, path: Path) -> None:
        self._path = path
        with closing(connect(path)) as database:
            self._topics = read_topics(database)
            first, last = (
                database.execute(f"SELECT {end}(timestamp) FROM messages").fetchone()[0]
                for end in ("min", "max")
            )
        if {type(first), type(last)} not in ({int}, {type(None)}):
            raise sqlite3.DatabaseError("a message has no time")
        self.topics = list(self._topics.values())
        self.span = None if first is None else (first, last)

    def messages(self, names: Collection[str]) -> Iterator[Raw]:
        topics = self._topics
        numbers = ",".join(str(int(n)) for n, topic in topics.items() if topic.name in names)
        with closing(connect(self._path)) as database:
            rows = database.execute(
                "SELECT topic_id, timestamp, data FROM messages "
                f"WHERE topic_id IN ({numbers}) ORDER BY timestamp, id"
            )
            yield from raw_messages(rows, topics)
