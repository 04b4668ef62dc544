"""Rows in the order of their times, when a few were written late."""

import heapq
from collections.abc import Iterable, Iterator

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.logs.tables.table import Row
from secure_fusion_ros.logs.tables.times import Clock

WINDOW = 1000
"""A row is moved up by this many rows at most."""
JITTER_NS = SECOND // 2
"""Any number of rows may be this late, as those of a slow sensor are."""
MAX_LATE_NS, MAX_LATE_SHARE = 5 * SECOND, 0.05
"""Later rows, or more of them, show a clock that was reset or two recordings in one file."""


def in_order(rows: Iterable[Row], clock: Clock, warn: Warn) -> Iterator[tuple[int, Row]]:
    """Each row with its time in nanoseconds, which never goes back."""
    waiting: list[tuple[int, Row]] = []
    newest = given = -(2**63)
    count = late = far = first_line = 0
    refusal = None
    for row in rows:
        time, count = clock.time(row), count + 1
        if time < newest:
            late, first_line = late + 1, first_line or row[0]
            if time < given or newest - time > MAX_LATE_NS:
                raise _goes_back(clock, row)
            if newest - time > JITTER_NS:
                far, refusal = far + 1, refusal or _goes_back(clock, row)
        newest = max(newest, time)
        heapq.heappush(waiting, (time, row))
        if len(waiting) > WINDOW:
            given = waiting[0][0]
            yield heapq.heappop(waiting)
    if refusal and far > MAX_LATE_SHARE * count:
        raise refusal
    if late:
        warn(
            f"{clock.table.path}: {late} of {count} rows were out of order, first on line "
            f"{first_line}; they are read in the order of their times"
        )
    yield from sorted(waiting)


def _goes_back(clock: Clock, row: Row) -> InputError:
    cause = (
        f"{row[1][clock.column.index][:40]!r} is earlier than the rows above; sort by time, or "
        "split the file where the clock was reset"
    )
    return clock.table.error(row[0], cause, clock.column)
