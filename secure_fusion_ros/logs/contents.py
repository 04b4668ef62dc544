"""What a log holds, and which of it can serve as range inputs."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.reader import INPUT_TYPES
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables.log import LIST_SPREAD_NS, CsvLog
from secure_fusion_ros.logs.tables.sheets import MAX_OWNERS, Series, Sheet
from secure_fusion_ros.logs.tables.titles import slot_of

if TYPE_CHECKING:
    from secure_fusion_ros.logs.bags.log import BagLog

_NUMBERS = re.compile(r"\w+/msg/(Float|U?Int)(16|32|64)")
_PROGRESS_EVERY = 4096


class _Tally:
    def __init__(self) -> None:
        self.count = self.first = self.last = 0

    def add(self, time: int) -> None:
        if not self.count:
            self.first = self.last = time
        self.count, self.first, self.last = (
            self.count + 1,
            min(self.first, time),
            max(self.last, time),
        )

    @property
    def duration(self) -> float:
        return (self.last - self.first) / SECOND

    def entry(self, name: str, kind: str, usable_as: str | None) -> dict[str, Any]:
        rate = (self.count - 1) / self.duration if self.duration else None
        return {"name": name, "type": kind, "count": self.count, "rate": rate, "input": usable_as}


def _serves_as(series: Series, ranges: list[Series]) -> str | None:
    table = series.sheet.table
    if table.lists_objects and series.column.index in (table.column(n).index for n in "xy"):
        return "objects"
    return "range" if series in ranges else None


def contents(log: Log, warn: Warn, progress: Callable[[float], None]) -> dict[str, Any]:
    """Every message is read, so the counts are the true ones; none is decoded."""
    total = _Tally()

    def count(time: int) -> None:
        total.add(time)
        if total.count % _PROGRESS_EVERY == 0:
            progress(log.progress if isinstance(log, CsvLog) else log.share(time))

    if isinstance(log, CsvLog):
        ranges = [series for series, is_gap in log.distances.items() if is_gap]
        found = {
            "columns": [e for sheet in log.sheets for e in _entries(sheet, ranges, warn, count)]
        }
    else:
        found = _topics(log, count)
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


def _list_names(sheet: Sheet) -> Callable[[list[str]], list[str]]:
    """A function that gives the lists of objects that a row belongs to."""
    table, owner = sheet.table, sheet.table.sensor_column
    if table.lists_objects:
        return lambda cells: [cells[owner.index].strip() if owner else sheet.prefix or "objects"]
    slotted = {f"{slot[0]}[]" for each in sheet.series if (slot := slot_of(each.title))}
    return lambda cells: sorted(slotted)


def _entries(
    sheet: Sheet, ranges: list[Series], warn: Warn, count: Callable[[int], None]
) -> list[dict[str, Any]]:
    """The lists of objects, and then the columns."""
    lists: dict[str, _Tally] = defaultdict(_Tally)
    names_of = _list_names(sheet)
    tallies = {series: _Tally() for series in sheet.series}
    kinds = {series: "time" if sheet.clock.uses(series.column) else "number" for series in tallies}
    for time, (_, cells) in sheet.timed_rows(warn):
        count(time)
        for name in filter(None, names_of(cells)):
            has_room = name in lists or len(lists) < MAX_OWNERS
            if has_room and (name not in lists or time > lists[name].last + LIST_SPREAD_NS):
                lists[name].add(time)
        for series, tally in tallies.items():
            cell = cells[series.column.index]
            try:
                if kinds[series] == "number" and sheet.table.numbers(cell) is None:
                    continue
            except ValueError:
                kinds[series] = "text"
            if cell.strip():
                tally.add(time)
    columns = [
        tally.entry(s.title, kinds[s], _serves_as(s, ranges) if kinds[s] == "number" else None)
        for s, tally in tallies.items()
    ]
    if sheet.table.lists_objects:  # The rate of its rows is that of no sensor.
        columns = [entry | {"rate": None} for entry in columns]
    return [tally.entry(name, "list", "objects") for name, tally in lists.items()] + columns
