"""What a log holds, and which of it can serve as range inputs."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.reader import INPUT_TYPES
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables import times
from secure_fusion_ros.logs.tables.cells import METRES, Column
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.logs.tables.object_rows import lists_objects
from secure_fusion_ros.logs.tables.table import CsvTable

if TYPE_CHECKING:
    from secure_fusion_ros.logs.bags.log import BagLog

_NUMBERS = re.compile(r"\w+/msg/(Float|U?Int)(16|32|64)")
_NO_DISTANCES = {"speed", "velocity", "vel", "rate", "accel", "acceleration", "index", "id", "seq"}
_PROGRESS_EVERY = 4096


class _Tally:
    def __init__(self) -> None:
        self.count = self.first = self.last = 0

    def add(self, time: int) -> None:
        if not self.count:
            self.first = time
        self.count, self.last = self.count + 1, time

    @property
    def duration(self) -> float:
        return (self.last - self.first) / SECOND

    def entry(self, name: str, kind: str, usable_as: str | None) -> dict[str, Any]:
        rate = (self.count - 1) / self.duration if self.duration else None
        return {"name": name, "type": kind, "count": self.count, "rate": rate, "input": usable_as}


def may_be_distance(column: Column) -> bool:
    return column.unit in (*METRES, "") and not _NO_DISTANCES.intersection(column.words)


def _serves_as(table: CsvTable, column: Column) -> str | None:
    if lists_objects(table) and column.name in ("x", "y"):
        return "objects"
    return "range" if may_be_distance(column) else None


def contents(log: Log, warn: Warn, progress: Callable[[float], None]) -> dict[str, Any]:
    """Every message is read, so the counts are the true ones; none is decoded."""
    total = _Tally()

    def count(time: int) -> None:
        total.add(time)
        if total.count % _PROGRESS_EVERY == 0:
            progress(log.progress if isinstance(log, CsvLog) else log.share(time))

    found = _columns(log, warn, count) if isinstance(log, CsvLog) else _topics(log, count)
    return {"messages": total.count, "duration": total.duration, **found}


def _topics(log: "BagLog", count: Callable[[int], None]) -> dict[str, Any]:
    topics = log.bag.topics
    tallies = {name: _Tally() for name in sorted(topics)}
    for topic, time, _ in log.bag.messages(topics):
        tallies[topic.name].add(time)
        count(time)
    entries = []
    for name, tally in tallies.items():
        kind = topics[name].type
        usable_as = INPUT_TYPES.get(kind) or ("field" if _NUMBERS.fullmatch(kind) else None)
        entries.append(tally.entry(name, kind, usable_as))
    return {"topics": entries}


def _columns(log: CsvLog, warn: Warn, count: Callable[[int], None]) -> dict[str, Any]:
    table = log.table
    tallies = {column: _Tally() for column in table.columns}
    kinds = dict.fromkeys(table.columns, "number") | {log.clock: "time"}
    for time, (_, cells) in times.timed_rows(table, log.clock, warn):
        count(time)
        for column, tally in tallies.items():
            try:
                if kinds[column] == "number" and table.numbers(cells[column.index]) is None:
                    continue
            except ValueError:
                kinds[column] = "text"
            if cells[column.index].strip():
                tally.add(time)
    return {
        "columns": [
            tally.entry(c.title, kinds[c], _serves_as(table, c) if kinds[c] == "number" else None)
            for c, tally in tallies.items()
        ]
    }
