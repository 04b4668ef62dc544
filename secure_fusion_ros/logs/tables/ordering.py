"""Rows in the order of their times, when a few were written late or have a wrong time."""

import heapq
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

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
LOOK_AHEAD, WITNESSES = 20, 3
"""A row's time is wrong if so many of the next so many rows go on from before it."""
DAY_NS = 86_400 * SECOND


class ClockResetError(InputError):
    """The times begin again."""


def in_order(rows: Iterable[Row], clock: Clock, warn: Warn) -> Iterator[tuple[int, Row]]:
    """Each row with its time in nanoseconds, which never goes back."""
    waiting: list[tuple[int, Row]] = []
    newest = given = -(2**63)
    count = late = far = first_line = 0
    refusal = None
    for time, row in _without_early(_timed(rows, clock), clock, warn):
        count += 1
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


def _timed(rows: Iterable[Row], clock: Clock) -> Iterator[tuple[int, Row]]:
    """A time of day is on the day that puts it nearest to the row before."""
    last = None
    for row in rows:
        time = clock.time(row)
        if last is not None and 0 <= time < DAY_NS and ":" in row[1][clock.column.index]:
            time += round((last - time) / DAY_NS) * DAY_NS
        last = time
        yield time, row


def _without_early(
    rows: Iterator[tuple[int, Row]], clock: Clock, warn: Warn
) -> Iterator[tuple[int, Row]]:
    """No logger writes a row before its time, so such a time is wrong."""
    coming, newest, lines = deque(islice(rows, LOOK_AHEAD)), -(2**63), []
    while coming:
        coming.extend(islice(rows, 1))
        time, row = coming.popleft()
        limit = time - JITTER_NS
        if limit > newest and sum(newest < each < limit for each, _ in coming) >= WITNESSES:
            lines.append(row[0])
        else:
            newest = max(newest, time)
            yield time, row
    if lines:
        warn(
            f"{clock.table.path}: rows left out, as their time is far ahead of the rows around "
            f"them: {len(lines)}, first on line {lines[0]}"
        )


def _goes_back(clock: Clock, row: Row) -> InputError:
    cause = (
        f"{row[1][clock.column.index][:40]!r} is earlier than the rows above; sort by time, or "
        "split the file where the clock was reset"
    )
    return ClockResetError(*clock.table.error(row[0], cause, clock.column).args)
