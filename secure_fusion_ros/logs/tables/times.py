"""The time column of a CSV file: seconds, epoch counts, ISO dates or times of day."""

import re
import statistics
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from itertools import pairwise

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.logs.tables.cells import MISSING, NANOSECONDS, Column
from secure_fusion_ros.logs.tables.table import CsvTable, Row

MAX_TIME_NS = 4_500_000_000 * SECOND
"""Either side of zero: the year 2112."""
MAX_UNNAMED_STEP = 10
"""Rows this many units apart are more likely in milliseconds than in seconds."""
_NAMES = ("time", "timestamp", "t", "stamp", "datetime", "zeit", "temps", "tiempo")
_WORDS = {*_NAMES[:2], *_NAMES[3:], "date", "elapsed", "sec", "secs", "seconds"}
_ISO = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]+)?(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?"
    r" ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_EPOCH = datetime(1970, 1, 1)
_FORMS = "use seconds, epoch nanoseconds or ISO dates such as 2024-02-01T09:30:00.25"


def time_column(table: CsvTable, name: str | None = None) -> Column:
    """The column called `name`, or else the one whose title says that it is the time."""
    if name:
        return table.column(name)
    columns = table.columns
    for found in (
        *([column for column in columns if column.name.strip("_") == name] for name in _NAMES),
        [column for column in columns if _WORDS.intersection(column.words)],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            titles = " or ".join(f"'{column.title}'" for column in found)
            raise InputError(f"{table.path}: the time could be {titles}; choose with --time-column")
    titles = ", ".join(column.title for column in columns)
    raise InputError(f"{table.path}: no column is called 'time' ({titles}); give --time-column")


def timed_rows(table: CsvTable, column: Column, warn: Warn) -> Iterator[tuple[int, Row]]:
    """Each row with its time in nanoseconds, which never goes back."""
    scale, previous = _scale(table, column), -MAX_TIME_NS
    for row in table.rows(warn):
        line, cell = row[0], row[1][column.index]
        try:
            time = _instant(table, cell, scale)
        except ValueError as error:
            raise table.error(line, error, column) from None
        if time < previous:
            raise table.error(line, f"'{cell}' is earlier than the row above; sort by time", column)
        previous = time
        yield time, row


def _instant(table: CsvTable, cell: str, scale: int) -> int:
    if ":" in cell:
        time = _date(cell.strip())
    else:
        text = table.numbers.plain(cell)
        if text is None:
            raise ValueError("this row has no time")
        try:
            # A float holds epoch seconds to a quarter of a microsecond only.
            value = Decimal(text)
        except InvalidOperation:
            raise ValueError(f"{cell[:40]!r} is not a time; {_FORMS}") from None
        time = round(value * scale) if value.is_finite() and value.adjusted() < 20 else MAX_TIME_NS
    if abs(time) >= MAX_TIME_NS:
        raise ValueError(f"{cell[:40]!r} is not a time between the years 1828 and 2112")
    return time


def _date(text: str) -> int:
    """A date without a zone is taken as UTC."""
    match = _ISO.fullmatch(text)
    if not match or not (match[1] or match[6]):
        cause = "the order of day and month, or of hours and minutes, is not certain"
        raise ValueError(f"in {text[:40]!r} {cause}; {_FORMS}")
    year, month, day, hour, minute, second, fraction, sign, zone_hours, zone_minutes = (
        match.groups()
    )
    day_parts = (int(year), int(month), int(day)) if year else (1970, 1, 1)
    try:
        moment = datetime(*day_parts, int(hour), int(minute), int(second or 0))
    except ValueError as error:
        raise ValueError(f"'{text}' is not a date: {error}") from None
    zone = (int(zone_hours or 0) * 60 + int(zone_minutes or 0)) * (-60 if sign == "-" else 60)
    seconds = (moment - _EPOCH) // timedelta(seconds=1) - zone
    return seconds * SECOND + int((fraction or "").ljust(9, "0")[:9])


def _scale(table: CsvTable, column: Column) -> int:
    """Nanoseconds per unit: as the title says, or as the size of an epoch count shows."""
    cells = [row[column.index] for row in table.sample if row[column.index].lower() not in MISSING]
    values = []
    for cell in cells:
        try:
            values.append(table.numbers(cell) or 0.0)
        except ValueError:
            continue  # A date; or else `timed_rows` will name its line.
    if not values:
        return SECOND
    place = f"{table.path}, column '{column.title}'"
    steps = [after - before for before, after in pairwise(values)] or [1.0]
    step = statistics.median(steps)
    if step == 0 and "e+" in cells[0].lower():
        raise InputError(
            f"{place}: a spreadsheet has rounded the times to '{cells[0]}'; export it again with "
            "all their digits"
        )
    if column.unit in NANOSECONDS:
        return NANOSECONDS[column.unit]
    for scale in (1, 10**3, 10**6):
        if 0.9e18 <= values[0] * scale < MAX_TIME_NS:
            return scale
    if step >= MAX_UNNAMED_STEP or values[0] * SECOND >= MAX_TIME_NS:
        raise InputError(
            f"{place}: starts at {values[0]:g} and steps by {step:g}, which may not be seconds; "
            f"put the unit in its title, as in '{column.title} (ms)': s, ms, us or ns"
        )
    return SECOND
