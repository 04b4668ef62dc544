"""Which column of a table is a vehicle's measured speed, and in which unit."""

import math
import re
import statistics
from dataclasses import replace
from itertools import pairwise

from secure_fusion_ros.common.errors import InputError, Warn, suggest
from secure_fusion_ros.logs.tables.cells import (
    METRES_PER_SECOND,
    SPEEDS,
    UNITS,
    Column,
    folded,
    listed,
    no_such_column,
)
from secure_fusion_ros.logs.tables.lookup import find_series
from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.table import CsvTable
from secure_fusion_ros.logs.tables.titles import SPEED_NAMES, may_be_measured_speed, names_a_speed

SAME_SPEED = 0.5
"""m/s. Two columns that stay this close measure one vehicle, so either will do."""


def vehicle_column(table: CsvTable) -> Column | None:
    """The one that tells vehicles apart whose rows take turns: each one's speed is far smoother."""
    speeds = [c for c in table.columns if names_a_speed(c) and not table.has_text(c)]
    for column in (each for each in table.columns if each not in speeds):
        names = [row[column.index] for row in table.sample]
        turns = sum(one != other for one, other in pairwise(names))
        if speeds and len(set(names)) <= len(names) / 3 and turns > len(names) / 2:
            merged, apart = (_usual_step(table, speeds[0], by) for by in ([""] * len(names), names))
            if merged > max(2 * apart, SAME_SPEED / 10):
                return column
    return None


def _usual_step(table: CsvTable, speed: Column, names: list[str]) -> float:
    """From each row to the next that has its name."""
    last: dict[str, float] = {}
    steps = []
    for name, cells in zip(names, table.sample, strict=True):
        if not math.isnan(value := table.numbers.or_nan(cells[speed.index])):
            steps += [abs(value - last[name])] if name in last else []
            last[name] = value
    return statistics.median(steps or [math.nan])


def id_column(table: CsvTable) -> Column | None:
    """The only one with a title such as `Trajectory_ID`."""
    found = [column for column in table.columns if column.words[-1:] == ["id"]]
    return found[0] if len(found) == 1 else None


def _of_one_drive(file: Sheet, name: str) -> Series | None:
    """For `DRIVE/COLUMN`; or `TITLE=DRIVE/COLUMN`, which also says which column names the drive."""
    table, (drive, _, title) = file.table, name.partition("/")
    owners, _, owner = drive.rpartition("=")
    if file.has_owners and not owners:
        return None  # Then it is a long table, which is split by its names.
    ids = table.column(owners) if owners else id_column(table)
    if not (ids and (column := table.find(title))):
        return None
    sheet = Sheet(table, file.clock, owner=owner, owners=ids)
    if not any(sheet.rows(lambda warning: None)):
        first = table.sample[0][ids.index]
        raise InputError(f"{table.path}: no '{ids.title}' is '{owner}'; the first is '{first}'")
    return Series(sheet, replace(column, title=name))


def speed_series(file: Sheet, name: str | None, warn: Warn) -> Series:
    """The column called `name`, or else the only one that can be the leader's speed."""
    table = file.table
    among = [series for series in file.series if not file.clock.uses(series.column)]
    column = table.find(name) if name else None
    if column:
        return Series(file, column)
    if name and (of_one_drive := _of_one_drive(file, name)):
        return of_one_drive
    if name or not any(names_a_speed(series.column) for series in among):
        among = [series for sheet in file.split(warn) for series in sheet.series] or among
    if name:
        if found := find_series(among, [name], "--speed-column"):
            return found
        raise no_such_column(table.path, name, [series.title for series in among])

    speeds = [s for s in among if names_a_speed(s.column) or len(among) == 1]
    measured = [series for series in speeds if may_be_measured_speed(series.column)]
    if not measured:
        raise InputError(
            f"{table.path}: no column is called 'speed' or looks like a measured speed "
            f"({listed([series.title for series in speeds or among])}); give --speed-column"
        )
    plain = [series for series in measured if series.column.name in SPEED_NAMES]
    leaders = [series for series in measured if {"lead", "leader"} & set(series.column.words)]
    first, *others = candidates = plain or leaders or measured
    table.find(first.title)  # Refuses a title that is there twice.
    if others and not (_is_platoon(candidates) or _agree(first, others)):
        raise InputError(
            f"{table.path}: the speed could be {listed([s.title for s in candidates])}; choose "
            "with --speed-column"
        )
    if passed := [series.title for series in speeds if series is not first]:
        warn(f"other speed columns left out: {len(passed)} ({listed(passed)})")
    return first


def _is_platoon(candidates: list[Series]) -> bool:
    """As `Speed1`, `Speed2`, ...: the cars are numbered from the front."""
    forms = {re.sub(r"\d+", "0", series.title) for series in candidates}
    numbers = [[int(n) for n in re.findall(r"\d{1,9}", series.title)] for series in candidates]
    return len(forms) == 1 and numbers == sorted(numbers)


def _agree(first: Series, others: list[Series]) -> bool:
    if any(other.sheet is not first.sheet for other in others):
        return False
    factors = {series: SPEEDS.get(series.column.unit, 1.0) for series in (first, *others)}
    compared = False
    for row in first.sheet.rows(lambda warning: None):
        speeds = [
            value * factor
            for series, factor in factors.items()
            if (value := series.number(row)) is not None and math.isfinite(value)
        ]
        if len(speeds) == len(factors):
            compared = True
            if max(speeds) - min(speeds) > SAME_SPEED:
                return False
    return compared


def speed_unit(series: Series, given: str | None) -> str | None:
    """As given, or as the title says; `None` if nothing says."""
    if given:
        unit = UNITS.get(folded(given), "")
        if unit not in METRES_PER_SECOND:
            raise InputError(f"unknown speed unit '{given}'; {suggest(given, METRES_PER_SECOND)}")
        return unit
    column = series.column
    if column.unit and column.unit not in SPEEDS:
        raise series.refusal(
            f"its unit is not one of {', '.join(METRES_PER_SECOND)}; convert it, or give "
            "--speed-unit"
        )
    return "m/s" if column.unit == "ms" else column.unit or _unit_among_words(column)


def _unit_among_words(column: Column) -> str | None:
    return next((UNITS[w] for w in column.words if UNITS.get(w) in METRES_PER_SECOND), None)
