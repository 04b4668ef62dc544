"""Wide tables, long tables and folders of files, all as named series of values."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.logs.signatures import table_files
from secure_fusion_ros.logs.tables.cells import Column, folded
from secure_fusion_ros.logs.tables.ordering import in_order
from secure_fusion_ros.logs.tables.table import CsvTable, Row
from secure_fusion_ros.logs.tables.times import Clock, names_a_time
from secure_fusion_ros.logs.tables.titles import VALUE_FIELDS, may_be_distance

MAX_FILES = 100
MAX_OWNERS = 100
"""Names in a long table. The file is read once for each that is used."""
_OWNERS = ("name", "sensor_name", "sensor_id", "signal", "series", "variable", "channel")
_VEHICLES = ("vehicle", "vehicle_id", "car", "id")
_name = lru_cache(MAX_OWNERS)(folded)


@dataclass(frozen=True, eq=False)
class Series:
    """One column of a sheet."""

    sheet: "Sheet"
    column: Column
    """Its title includes the names of its file and its owner, where those tell it from others."""

    @property
    def title(self) -> str:
        return self.column.title

    def number(self, row: Row) -> float | None:
        return self.sheet.table.number(row, self.column)

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.sheet.table.path}, column '{self.title}': {cause}")


class Sheet:
    """The rows of one file; or, in a long table, those that have the name `owner`."""

    def __init__(
        self,
        table: CsvTable,
        clock: Clock,
        prefix: str = "",
        owner: str = "",
        unit: str = "",
        owners: Column | None = None,
    ) -> None:
        """`owners` is the column with the names, where its title does not say so."""
        self.table, self.clock = table, clock
        self.prefix, self._owner, self._unit = prefix, owner, unit
        self._owners = owners or table.sensor_column or table.first_of(*_OWNERS, *_VEHICLES)

    @property
    def has_owners(self) -> bool:
        return self._owners is not None

    def rows(self, warn: Warn) -> Iterator[Row]:
        rows, owners = self.table.rows(warn), self._owners
        if self._owner and owners:
            name = _name(self._owner)
            return (row for row in rows if _name(row[1][owners.index]) == name)
        return rows

    def timed_rows(self, warn: Warn) -> Iterator[tuple[int, Row]]:
        return in_order(self.rows(warn), self.clock, warn)

    @cached_property
    def series(self) -> list[Series]:
        if not self._owner:
            return [Series(self, self._titled(column)) for column in self.table.columns]
        return [Series(self, self._titled(column)) for column in self._values]

    @cached_property
    def _values(self) -> list[Column]:
        """The columns that hold neither a time, nor a name, nor a unit."""
        return [
            column
            for column in self.table.columns
            if column != self._owners
            and not self.clock.uses(column)
            and not names_a_time(column)
            and column.name not in ("x value", "unit", "units")
        ]

    def _titled(self, column: Column) -> Column:
        if not (self.prefix or self._owner):
            return column
        field = (
            column.title.removeprefix("field").lstrip(".") if _is_echoed(column) else column.title
        )
        is_the_value = bool(self._owner) and column.name == "value"
        steps = [self.prefix, self._owner, "" if is_the_value else field]
        found = Column.parse(column.index, " ".join("/".join(filter(None, steps)).splitlines()))
        unit = found.unit or column.unit
        if self._owner and (is_the_value or column.name in VALUE_FIELDS):
            unit = unit or Column.parse(0, self._owner, self._unit).unit
        return replace(found, unit=unit)

    @property
    def is_long(self) -> bool:
        """Whether a column says whose each row is, and the sensors share one column of values."""
        if not self._owners or self._owners.name in _VEHICLES or self.table.lists_objects:
            return False
        numbers = [column for column in self._values if not self.table.has_text(column)]
        distances = [column for column in numbers if may_be_distance(column)]
        return len(distances) <= 1 or any(column.name in VALUE_FIELDS for column in distances)

    def split(self, warn: Warn) -> list["Sheet"]:
        """One for each name in the column that says whose each row is."""
        table, owners = self.table, self._owners
        if not owners:
            return []
        unit_column = table.first_of("unit", "units")
        units: dict[str, str] = {}
        spellings: dict[str, str] = {}
        nameless = 0
        for line, cells in table.rows(warn):
            cell = cells[owners.index]
            owner = spellings.setdefault(_name(cell), cell.strip())
            unit = cells[unit_column.index].strip() if unit_column else ""
            if not owner:
                nameless += 1
            elif (known := units.setdefault(owner, unit)) != unit and unit:
                raise table.error(line, f"the unit changes from {known!r} to {unit!r}", unit_column)
            if len(units) > MAX_OWNERS:
                raise table.error(line, f"more than the limit of {MAX_OWNERS} names", owners)
        if nameless:
            warn(f"{table.path}: {nameless} rows have no '{owners.title}', and are left out")
        # A table keeps its place in the file, so each sheet needs its own.
        return [
            Sheet(copy.copy(table), self.clock, self.prefix, owner, unit, owners)
            for owner, unit in units.items()
        ]


def _is_echoed(column: Column) -> bool:
    """`rostopic echo -p` calls the message `field`."""
    return column.title.partition(".")[0] == "field"


def open_sheets(path: Path, time_column: str | None, warn: Warn) -> list[Sheet]:
    """One for a file, or one for each CSV file of a folder."""
    if not path.is_dir():
        table = CsvTable(path)
        return [Sheet(table, Clock(table, time_column))]
    files = table_files(path)
    if len(files) > MAX_FILES:
        raise InputError(f"{path}: more than the limit of {MAX_FILES} CSV files in one log")
    sheets, refusals = [], []
    for file in files:
        try:
            table = CsvTable(file)
            name = Path(file.name.removesuffix(".gz")).stem
            sheets.append(Sheet(table, Clock(table, time_column), name))
        except InputError as error:
            refusals.append(error)
    if not sheets:
        raise refusals[0] if refusals else InputError(f"{path}: there is no CSV file in it")
    for refusal in refusals:
        warn(f"{len(refusals)} of {len(files)} files are left out: {refusal}")
    return sheets
