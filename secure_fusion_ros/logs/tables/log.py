"""A CSV file, or a folder of them, as the fusion's inputs."""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.config import InputType, Mount, SensorConfig
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.logs.moments import LogOptions, Moment, Sample
from secure_fusion_ros.logs.tables.cells import SPEEDS, TURN_RATES, no_such_column
from secure_fusion_ros.logs.tables.distances import distance_columns
from secure_fusion_ros.logs.tables.lookup import find_series, telling_words
from secure_fusion_ros.logs.tables.object_rows import ObjectRows
from secure_fusion_ros.logs.tables.ranges import RangeColumn
from secure_fusion_ros.logs.tables.sheets import Series, Sheet, open_sheets
from secure_fusion_ros.logs.tables.table import Row
from secure_fusion_ros.logs.tables.titles import may_be_distance
from secure_fusion_ros.logs.tables.units import refuse_unstated_units, to_si
from secure_fusion_ros.parameters.inputs import Bumper, EgoMotion, OdometryInput, RangeRateInput

LIST_SPREAD_NS = SECOND // 100
"""A radar sends its objects one after another. Rows within this time make one list."""
MAX_ROWS_AT_ONCE = 100_000

Group = dict[Sheet, list[Row]]
"""Rows that were logged together."""


class _Quantity(NamedTuple):
    series: Series
    factor: float

    def latest(self, group: Group) -> float | None:
        for row in reversed(group.get(self.series.sheet, ())):
            if (value := self.series.number(row)) is not None:
                return value * self.factor
        return None


class CsvLog:
    def __init__(self, path: Path, options: LogOptions, warn: Warn) -> None:
        self.path, self.warn = path, warn
        self.files = open_sheets(path, options.time_column, warn)
        self._reading = self.files

    @cached_property
    def sheets(self) -> list[Sheet]:
        """The files, with each long table split by its names."""
        return [
            sheet
            for file in self.files
            for sheet in (file.is_long and file.split(self.warn)) or [file]
        ]

    @cached_property
    def series(self) -> list[Series]:
        return [series for sheet in self.sheets for series in sheet.series]

    @cached_property
    def distances(self) -> dict[Series, bool]:
        """As `distance_columns`, which may have to read all rows."""
        return distance_columns(self.sheets)

    @property
    def progress(self) -> float:
        return sum(sheet.table.progress for sheet in self._reading) / len(self._reading)

    def find(self, *names: str, option: str = "its whole title") -> Series | None:
        """The series that the first of these names means."""
        if not self.path.is_dir():
            (file,) = self.files
            if column := file.table.first_of(*filter(None, names)):
                return next(series for series in file.series if series.column == column)
        return find_series(self.series, names, option)

    def _lacks(self, name: str) -> InputError:
        return no_such_column(self.path, name, [series.title for series in self.series])

    def _series_of(self, sensor: SensorConfig, is_alone: bool) -> Series:
        """The node's own file may name a topic, while the column has the sensor's name."""
        fields = [f"{sensor.input_topic}/{sensor.field}"] if sensor.field else []
        names = [sensor.topic, sensor.name, sensor.input_topic]
        if found := self.find(*fields, *names, option=f"{sensor.name}.topic"):
            return found
        distances = [series for series in self.series if may_be_distance(series.column)]
        nameless = [series for series in distances if not telling_words(series.column.name)]
        if is_alone and len(nameless) == 1:
            return nameless[0]
        if nameless:
            raise InputError(
                f"{self._lacks(sensor.topic or sensor.name)} (If each sensor has a file of its "
                "own, name the files after the sensors, and give their folder as the log.)"
            )
        raise self._lacks(sensor.topic or sensor.name)

    def _rates_of(self, sensor: SensorConfig, distances: Series) -> Series | None:
        """The column of rates, in the rows of the sensor's distances."""
        if sensor.rate_bound is None:
            return None
        field = sensor.rate_field
        names = [f"{sensor.input_topic}/{field}", field] if field else [f"{sensor.name}_rate"]
        if not field and distances.sheet.prefix:  # These rows are of this sensor alone.
            names.append("rate")
        found = find_series(distances.sheet.series, names, f"{sensor.name}.rate_field")
        if found is None and field:
            raise self._lacks(field)
        if found is None:
            self.warn(f"{self._lacks(names[0])} So {sensor.name} gives no rates.")
        return found

    def _list_of(self, sensor: SensorConfig) -> Sheet:
        names = [telling_words(name) for name in (sensor.name, sensor.input_topic)]
        named = [file for file in self.files if telling_words(file.prefix) in names]
        lists = [file for file in self.files if file.table.lists_objects and file.has_owners]
        for found in (self.files, named, lists):
            if len(found) == 1:
                return found[0]
        raise InputError(f"{self.path}: expected one file called '{sensor.name}.csv'")

    def _speed(self, *names: str) -> _Quantity:
        series = self.find(*names)
        if series is None:
            raise self._lacks(names[-1])
        return _Quantity(series, to_si(series, SPEEDS))

    def _ego(self, source: OdometryInput) -> tuple[_Quantity, _Quantity | None]:
        """Named as the topic with its field, as the field alone, or plainly."""

        def names(field: str) -> list[str]:
            return [f"{source.topic}/{field.replace('.', '/')}", f"{source.topic}.{field}", field]

        speed = self._speed(*names(source.speed_field), source.topic, "speed")
        field = source.yaw_rate_field
        turn = self.find(*names(field), "yaw_rate") if field else None
        return speed, _Quantity(turn, to_si(turn, TURN_RATES)) if turn else None

    def moments(
        self,
        sensors: Sequence[SensorConfig],
        rate: RangeRateInput,
        odometry: OdometryInput,
        bumper: Bumper | None = None,
    ) -> Iterator[Moment]:
        """One for each time. An empty cell is a missing reading."""
        path = OwnPath(odometry, sensors)
        if bumper and bumper.frame and (loose := [s.name for s in sensors if s.mount == Mount()]):
            self.warn(
                f"{self.path}: CSV has no frames, so {', '.join(loose)} count from the bumper as "
                "they are; give each a mount"
            )
        ranges, lists = [], []
        for index, sensor in enumerate(sensors):
            if sensor.type is InputType.OBJECTS:
                sheet = self._list_of(sensor)
                lists.append((sheet, ObjectRows(sheet, index, sensors, path)))
            else:
                series = self._series_of(sensor, len(sensors) == 1)
                ranges.append(RangeColumn(series, index, sensor, self._rates_of(sensor, series)))
        for (_, one), (_, other) in combinations(lists, 2):
            one.refuse_twin(other)
        rates = self._speed(rate.topic) if rate.topic else None
        speeds, turns = self._ego(odometry) if odometry.topic else (None, None)
        used = [each.series.sheet for each in (*ranges, rates, speeds, turns) if each]
        self._reading = list(dict.fromkeys([*used, *(sheet for sheet, _ in lists)]))

        yaw_rate = math.nan
        for time, group in _together(self._merged(), {sheet for sheet, _ in lists}):
            moment = Moment(time)
            for column in ranges:
                for row in group.get(column.series.sheet, ()):
                    if reading := column.read(row, time):
                        moment.readings.append(reading)
            if rates and (value := rates.latest(group)) is not None:
                moment.range_rate = Sample(time, value)
            if turns and turns.series.sheet in group:
                yaw_rate = math.nan if (value := turns.latest(group)) is None else value
            if speeds and (value := speeds.latest(group)) is not None:
                moment.ego = EgoMotion(value, yaw_rate)
                path.add(moment.ego, time)
            for sheet, objects in lists:
                objects.add(group.get(sheet, ()), moment)
            moment.curvature = path.curvature(time)
            yield moment
        for _, objects in lists:
            objects.finish(self.warn)
        for column in ranges:
            column.finish(self.warn)
        refuse_unstated_units({column.series: column.first_gaps for column in ranges})

    def _merged(self) -> Iterator[tuple[int, Sheet, Row]]:
        """The rows of the sheets in use. Refuses files that were not recorded together."""
        starts: dict[Path, int] = {}
        ends: dict[Path, int] = {}

        def rows(sheet: Sheet) -> Iterator[tuple[int, Sheet, Row]]:
            for time, row in sheet.timed_rows(self.warn):
                yield time, sheet, row

        for entry in heapq.merge(*map(rows, self._reading), key=lambda entry: entry[0]):
            time, sheet, _ = entry
            starts.setdefault(sheet.table.path, time)
            ends[sheet.table.path] = time
            yield entry
        if starts and max(starts.values()) > min(ends.values()):
            early, late = min(ends, key=ends.__getitem__), max(starts, key=starts.__getitem__)
            raise InputError(
                f"{self.path}: {early.name} ends {(starts[late] - ends[early]) / SECOND:g} s "
                f"before {late.name} begins; the files of one log must share a clock"
            )


def _together(
    rows: Iterator[tuple[int, Sheet, Row]], lists: set[Sheet]
) -> Iterator[tuple[int, Group]]:
    """The rows of one time; or, from the first row of a list, all of `LIST_SPREAD_NS`."""
    start = end = size = 0
    group: Group = {}
    for time, sheet, row in rows:
        if group and (time > end or size == MAX_ROWS_AT_ONCE):
            yield start, group
            group, size = {}, 0
        if not group:
            start = end = time
        if sheet in lists:
            end = start + LIST_SPREAD_NS
        group.setdefault(sheet, []).append(row)
        size += 1
    if group:
        yield start, group
