"""A table with a row for each object, or with columns for each slot of a list."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from types import SimpleNamespace
from typing import Any

from secure_fusion_ros.common.errors import InputError, Warn, suggest
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.layouts import Layout, configured
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.logs.moments import Moment
from secure_fusion_ros.logs.tables.cells import (
    METRES,
    RADIANS,
    SPEEDS,
    Column,
    folded,
)
from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.table import CsvTable, Row
from secure_fusion_ros.logs.tables.titles import parts, slot_of
from secure_fusion_ros.logs.tables.units import to_si

_FOUND = ("length", "width", "z", "height", "score")
Slot = dict[str, Column]
"""The columns of one object, by their names in `Layout`."""
_FLAGS = {"true": 1.0, "false": 0.0}


def _named(*names: str) -> Layout:
    paths: dict[str, Any] = {name: name for name in names}
    return Layout(**paths)


def _factor(name: str, series: Series, sensor: SensorConfig) -> float:
    if name in ("x", "y", "range", "length", "width", "z", "height"):
        return to_si(series, METRES, sensor.position_scale)
    if name in ("azimuth", "yaw"):
        return to_si(series, RADIANS, sensor.azimuth_scale)
    return to_si(series, SPEEDS, sensor.rate_scale) if name == "rate" else 1.0


def _slots(table: CsvTable, field: str, paths: dict[str, str]) -> list[Slot]:
    """None, unless the list `field` has columns such as `field[0].path`."""
    ending = "." + ".".join(parts(folded(field)))
    slotted = {slot: column for column in table.columns if (slot := slot_of(column.name))}
    places = sorted({slot[:2] for slot in slotted if f".{slot[0]}".endswith(ending)})
    if len({owner for owner, _ in places}) > 1:
        raise InputError(f"{table.path}: several lists end in '{field}'; give all of it as `field`")

    def column(owner: str, place: int, path: str) -> Column:
        return slotted.get((owner, place, folded(path))) or table.column(f"{field}[{place}].{path}")

    return [{name: column(*place, path) for name, path in paths.items()} for place in places]


class ObjectRows:
    """The `object_...` parameters name columns. A row with no position is an empty list."""

    def __init__(
        self, sheet: Sheet, index: int, sensors: Sequence[SensorConfig], path: OwnPath
    ) -> None:
        sensor, table = sensors[index], sheet.table
        self._names = {name for each in sensors for name in (each.name, each.input_topic)}
        self._table, self._sensor, self._owner = table, sensor, table.sensor_column
        found = [name for name in _FOUND if table.find(name)]
        usual = _named("x", "y", *found)
        if sensor.rate_bound and (rates := table.first_of("rate", "range_rate")):
            usual = replace(usual, rate=rates.title)
        usual = configured(sensor, usual)
        titles = asdict(replace(usual, field="", count="", over_ground=False))
        titles = {name: title for name, title in titles.items() if title}
        slots = _slots(table, sensor.field, titles)
        self._has_slots = bool(slots)
        self._slots = slots or [{name: table.column(title) for name, title in titles.items()}]
        self._columns = self._slots[0]
        self._count = table.column(sensor.object_count) if slots and sensor.object_count else None
        self._factors = {
            name: _factor(name, Series(sheet, column), sensor)
            for name, column in self._columns.items()
        }
        layout = replace(_named(*self._columns), field="objects", over_ground=usual.over_ground)
        self._reader = SensorReader(index, sensor, path, layout)
        self._others: set[str] = set()
        self._is_heard = False

    def refuse_twin(self, other: "ObjectRows") -> None:
        """One list must not have two votes."""
        if self._table is other._table and not self._owner and self._columns == other._columns:
            raise InputError(
                f"{self._table.path}: '{self._sensor.name}' and '{other._sensor.name}' would read "
                "the same rows; add a column 'sensor' that says whose each is"
            )

    def add(self, rows: Sequence[Row], moment: Moment) -> None:
        """Take rows that were logged together."""
        rows = [row for row in rows if self._is_ours(row)]
        rows = rows[-1:] if self._has_slots else rows  # Then each is a whole list.
        objects = (self._object(row, slot) for row in rows for slot in self._slots_in_use(row))
        messages: list[SimpleNamespace] = [each for each in objects if each]
        if rows and "id" not in self._columns:
            messages = [SimpleNamespace(objects=messages)]
        for message in messages:
            message.stamp = SimpleNamespace(sec=0, nanosec=moment.time_ns)
            moment.readings += filter(None, [self._reader.read(message, moment.time_ns)])

    def finish(self, warn: Warn) -> None:
        known = set(map(folded, self._names))
        if self._is_heard and (left := sorted(o for o in self._others if folded(o) not in known)):
            warn(f"{self._table.path}: no sensor takes the rows of {', '.join(map(ascii, left))}")
        if not self._is_heard and self._owner:
            name = self._sensor.topic or self._sensor.name
            raise InputError(
                f"{self._table.path}: no row has '{name}' under '{self._owner.title}'; "
                + suggest(name, sorted(self._others))
            )

    def _is_ours(self, row: Row) -> bool:
        owner = row[1][self._owner.index].strip() if self._owner else self._sensor.name
        ours = self._sensor.name, self._sensor.input_topic
        if owner in ours or (owner not in self._names and folded(owner) in map(folded, ours)):
            self._is_heard = True
            return True
        if len(self._others) < 20:
            self._others.add(owner)
        return False

    def _slots_in_use(self, row: Row) -> list[Slot]:
        count = self._table.number(row, self._count) if self._count else None
        return [slot for place, slot in enumerate(self._slots) if count is None or place < count]

    def _object(self, row: Row, slot: Slot) -> SimpleNamespace | None:
        values: dict[str, object] = {}
        for name, column in slot.items():
            cell = row[1][column.index].strip()
            if name == "id":
                values[name] = cell
                continue
            value = (
                _FLAGS[cell.lower()] if cell.lower() in _FLAGS else self._table.number(row, column)
            )
            if value is None and name in ("x", "range"):
                return None
            values[name] = math.nan if value is None else value * self._factors[name]
        is_unused = self._has_slots and not any(values.get(name) for name in ("x", "y", "range"))
        return None if is_unused else SimpleNamespace(**values)
