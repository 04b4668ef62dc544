"""Which columns of a CSV log may be range sensors."""

import math
from dataclasses import dataclass

from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.titles import may_be_distance

FEWEST_STEPS, ALIKE = 10, 0.2


@dataclass
class _Course:
    is_empty: bool = True
    first: float = math.nan
    last: float = math.nan
    ups: int = 0
    downs: int = 0

    def add(self, value: float) -> None:
        self.is_empty = False
        if not math.isnan(value):
            self.first = value if math.isnan(self.first) else self.first
            self.ups += value > self.last
            self.downs += value < self.last
            self.last = value

    @property
    def has_turned(self) -> bool:
        return bool(self.ups and self.downs)


def distance_columns(sheets: list[Sheet]) -> dict[Series, bool]:
    """Those that are named like a distance and hold numbers, and whether each can be a sensor's.

    An index or a mile marker only ever goes one way. So may a gap, but then another column begins
    at about the same value, which is not the 0 or 1 at which counters begin.
    """
    courses = {s: c for sheet in sheets for s, c in _courses(sheet).items() if not c.is_empty}

    def is_gap(course: _Course) -> bool:
        if course.has_turned or course.ups + course.downs < FEWEST_STEPS:
            return True
        firsts = (other.first for other in courses.values() if other is not course)
        is_near = (math.isclose(course.first, first, rel_tol=ALIKE) for first in firsts)
        return course.first not in (0, 1) and any(is_near)

    return {series: is_gap(course) for series, course in courses.items()}


def _courses(sheet: Sheet) -> dict[Series, _Course]:
    """A sensor may start late, so this reads on until each column has gone both up and down."""
    table = sheet.table
    courses = pending = {
        series: _Course()
        for series in sheet.series
        if may_be_distance(series.column)
        and not sheet.clock.uses(series.column)
        and not (table.lists_objects and series.column.words[-1:] in (["x"], ["y"]))
        and not table.has_text(series.column)
    }
    for _, cells in sheet.rows(lambda warning: None):
        if not (pending := {s: course for s, course in pending.items() if not course.has_turned}):
            break
        for series, course in pending.items():
            if not table.is_empty(cell := cells[series.column.index]):
                course.add(table.numbers.or_nan(cell))
    return courses
