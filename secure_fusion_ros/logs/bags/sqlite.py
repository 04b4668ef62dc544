"""rosbag2's sqlite3 files, of any schema version."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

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
    return {
        number: Topic(name, kind, encoding, definitions.get(kind, ""))
        for number, name, kind, encoding in database.execute(
            "SELECT id, name, type, serialization_format FROM topics"
        )
    }


class SqliteStorage:
    def __init__(self, path: Path) -> None:
        self._path = path
        with closing(connect(path)) as database:
            self._topics = read_topics(database)
            first, last = (
                database.execute(f"SELECT {end}(timestamp) FROM messages").fetchone()[0]
                for end in ("min", "max")
            )
        self.topics = list(self._topics.values())
        self.span = None if first is None else (first, last)

    def messages(self, names: Collection[str]) -> Iterator[Raw]:
        topics = self._topics
        numbers = ",".join(str(int(n)) for n, topic in topics.items() if topic.name in names)
        with closing(connect(self._path)) as database:
            for number, time, data in database.execute(
                "SELECT topic_id, timestamp, data FROM messages "
                f"WHERE topic_id IN ({numbers}) ORDER BY timestamp, id"
            ):
                yield topics[number], time, data
