"""The time column of a CSV file: seconds, epoch counts, ISO dates or times of day."""

import re
import statistics
from datetime import datetime, timedelta
from decimal import Decimal, InvalidOperation
from itertools import pairwise

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.logs.tables.cells import NANOSECONDS, UNITS, Column, folded, listed
from secure_fusion_ros.logs.tables.table import CsvTable, Row

MAX_TIME_NS = 4_500_000_000 * SECOND
"""Either side of zero: the year 2112."""
MAX_UNNAMED_STEP = 10
"""Rows this many units apart are more likely in milliseconds than in seconds."""
MIN_STEP_NS = 200_000
"""Rows that are closer on average show a wrong unit: no range sensor reaches 5 kHz."""
FEWEST_STEPS = 10
_NAMES = ("time", "timestamp", "t", "stamp", "datetime", "zeit", "temps", "tiempo")
_ARRIVALS = ("receive time", "log time", "log_time")
"""As Foxglove calls the time of recording."""
_WORDS = {*_NAMES[:2], *_NAMES[3:], "date", "elapsed", "sec", "secs", "seconds"}
_ISO = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]+)?(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?"
    r" ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_EPOCH = datetime(1970, 1, 1)
_FORMS = "use seconds, epoch nanoseconds or ISO dates such as 2024-02-01T09:30:00.25"


class Clock:
    """The time of each row: one column, or whole seconds beside their fraction."""

    def __init__(self, table: CsvTable, name: str | None = None) -> None:
        self.table = table
        fractions = _fractions(table)
        self.column = table.column(name) if name else _time_column(table, set(fractions.values()))
        self._fraction = fractions.get(self.column)
        self._scale = SECOND if self._fraction else _scale(table, self.column)

    def uses(self, column: Column) -> bool:
        return any(own and own.index == column.index for own in (self.column, self._fraction))

    def time(self, row: Row) -> int:
        """In nanoseconds."""
        time = self._read(row, self.column, self._scale)
        if self._fraction:
            fraction = self._read(row, self._fraction, NANOSECONDS[_ending(self._fraction)[1]])
            if not 0 <= fraction < SECOND:
                raise self.table.error(row[0], "this is not a part of a second", self._fraction)
            time += fraction
        return time

    def _read(self, row: Row, column: Column, scale: int) -> int:
        try:
            return _instant(self.table, row[1][column.index], scale)
        except ValueError as error:
            raise self.table.error(row[0], error, column) from None


def names_a_time(column: Column) -> bool:
    return column.name.strip("_") in _NAMES or bool(_WORDS.intersection(column.words))


def _time_column(table: CsvTable, fractions: set[Column]) -> Column:
    """The one whose title says that it is the time."""
    columns = [column for column in table.columns if column not in fractions]
    for found in (
        *([c for c in columns if c.name.strip("_") == name] for name in (*_NAMES, *_ARRIVALS)),
        [column for column in columns if names_a_time(column)],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            titles = listed([column.title for column in found])
            raise InputError(f"{table.path}: the time could be {titles}; choose with --time-column")
    titles = listed([column.title for column in columns])
    raise InputError(f"{table.path}: no column is called 'time' ({titles}); give --time-column")


def _ending(column: Column) -> tuple[tuple[str, ...], str]:
    """The words of a title such as `header.stamp.nanosec`, and the unit that it ends in."""
    words = re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.title)))
    if words and UNITS.get(words[-1]) in NANOSECONDS:
        return tuple(words[:-1]), UNITS[words[-1]]
    return tuple(words), ""


def _fractions(table: CsvTable) -> dict[Column, Column]:
    """For each column of whole seconds, the one that holds the rest of its time."""
    endings = {column: _ending(column) for column in table.columns}
    small = {
        stem: column
        for column, (stem, unit) in endings.items()
        if unit in ("ms", "us", "ns")
        and (not stem or names_a_time(column))
        and _counts_below(table, column, SECOND // NANOSECONDS[unit])
    }
    return {
        column: fraction
        for column, (stem, unit) in endings.items()
        if (fraction := small.get(stem) or small.get(()))
        and unit in ("s", "")
        and names_a_time(column)
        and _counts_below(table, column, MAX_TIME_NS // SECOND)
    }


def _counts_below(table: CsvTable, column: Column, limit: int) -> bool:
    """Whether its first cells are whole numbers from 0 up to `limit`."""
    values = table.first_numbers(column)  # `Clock.time` will name the line of a stray word.
    values = values[:-1] or values  # The last row may be cut off.
    return not table.has_text(column) and all(
        0 <= each < limit and each % 1 == 0 for each in values
    )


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
    values = table.first_numbers(column)
    if not values:  # Dates; or else `Clock.time` will name the line.
        return SECOND
    place, first = f"{table.path}, column '{column.title}'", table.first_cells(column)[0]
    steps = [after - before for before, after in pairwise(values)] or [1.0]
    if statistics.median(steps) == 0 and "e+" in first.lower():
        raise InputError(
            f"{place}: a spreadsheet has rounded the times to '{first}'; export it again with "
            "all their digits"
        )
    stated = NANOSECONDS.get(column.unit)
    epochs = [scale for scale in (1, 10**3, 10**6) if 0.9e18 <= values[0] * scale < MAX_TIME_NS]
    if epochs and not stated:
        return epochs[0]
    scale, count = stated or SECOND, len(set(values))  # Rows of several sensors may share a time.
    apart = (max(values) - min(values)) * scale / max(count - 1, 1)
    is_dense = count > FEWEST_STEPS and apart < MIN_STEP_NS and not table.lists_objects
    is_sparse = statistics.median([each for each in steps if each > 0] or [1]) >= MAX_UNNAMED_STEP
    if is_dense or (not stated and (is_sparse or values[0] * scale >= MAX_TIME_NS)):
        step = f"{apart / 1000:.3g} µs" if is_dense else f"{apart / SECOND:.3g} s"
        raise InputError(
            f"{place}: it starts at {values[0]:g}, and the rows would be {step} apart, so this "
            f"may not be {column.unit if stated else 'seconds'}; put the right unit (s, ms, us or "
            f"ns) in its title, as in '{column.name} (ms)', or choose another with --time-column"
        )
    return scale
