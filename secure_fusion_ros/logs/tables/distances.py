"""Which columns of a CSV log may be range sensors."""

import math
from contextlib import suppress
from dataclasses import dataclass

from secure_fusion_ros.logs.tables.cells import METRES, listed
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.logs.tables.object_rows import lists_objects
from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.titles import is_named_like_distance, may_be_distance

FEWEST_STEPS, ALIKE = 10, 0.2


def distance_columns(log: CsvLog) -> list[Series]:
    """Those that are named like a distance and hold numbers."""
    return [series for sheet in log.sheets for series in _with_numbers(sheet)]


def _with_numbers(sheet: Sheet) -> list[Series]:
    """A sensor may start late, so this reads on until each column has shown a value."""
    table = sheet.table
    named = [
        series
        for series in sheet.series
        if may_be_distance(series.column)
        and not sheet.clock.uses(series.column)
        and not (lists_objects(table) and series.column.words[-1:] in (["x"], ["y"]))
        and not table.has_text(series.column)
    ]
    empty = named
    for _, cells in sheet.rows(lambda warning: None):
        empty = [series for series in empty if table.is_empty(cells[series.column.index])]
        if not empty:
            break
    return [series for series in named if series not in empty]


def range_columns(log: CsvLog) -> list[Series]:
    """Those distances that can be a sensor's.

    An index or a mile marker only ever goes one way. So may a gap, but then another column begins
    at about the same value, which is not the 0 or 1 at which counters begin.
    """
    distances = distance_columns(log)
    courses = {s: c for sheet in log.sheets for s, c in _courses(sheet, distances).items()}

    def has_witness(course: _Course) -> bool:
        firsts = (other.first for other in courses.values() if other is not course)
        is_near = (math.isclose(course.first, first, rel_tol=ALIKE) for first in firsts)
        return course.first not in (0, 1) and any(is_near)

    return [series for series, c in courses.items() if not c.goes_one_way or has_witness(c)]


@dataclass
class _Course:
    first: float = math.nan
    last: float = math.nan
    ups: int = 0
    downs: int = 0

    def add(self, value: float) -> None:
        self.first = value if math.isnan(self.first) else self.first
        self.ups += value > self.last
        self.downs += value < self.last
        self.last = value

    @property
    def has_turned(self) -> bool:
        return bool(self.ups and self.downs)

    @property
    def goes_one_way(self) -> bool:
        return not self.has_turned and self.ups + self.downs >= FEWEST_STEPS


def _courses(sheet: Sheet, among: list[Series]) -> dict[Series, _Course]:
    """This reads on until each column has gone both up and down."""
    courses = {series: _Course() for series in among if series.sheet is sheet}
    for _, cells in sheet.rows(lambda warning: None):
        if not (pending := [series for series, each in courses.items() if not each.has_turned]):
            break
        for series in pending:
            with suppress(ValueError):
                value = sheet.table.numbers(cells[series.column.index])
                if value is not None and math.isfinite(value):
                    courses[series].add(value)
    return courses


def warn_of_others(log: CsvLog, taken: set[str]) -> None:
    """Count the columns that are not `taken`."""
    others = [s for s in log.series if s.title not in taken and not s.sheet.clock.uses(s.column)]
    if others:
        log.warn(
            f"{log.path}: columns not taken as range sensors: {len(others)} "
            f"({listed([series.title for series in others])}); --config can name them"
        )
    for series in others:
        if is_named_like_distance(series.column) and series.column.unit not in ("", *METRES):
            cause = f"left out, as '{series.column.unit}' is not one of {', '.join(METRES)}"
            log.warn(str(series.refusal(cause)))
