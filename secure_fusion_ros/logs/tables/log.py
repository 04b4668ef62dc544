"""A CSV file as the fusion's inputs."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.logs.moments import LogOptions, Moment, Sample
from secure_fusion_ros.logs.tables import times
from secure_fusion_ros.logs.tables.cells import METRES, METRES_PER_SECOND, Column
from secure_fusion_ros.logs.tables.object_rows import ObjectRows
from secure_fusion_ros.logs.tables.table import CsvTable, Row
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput, RangeRateInput

LIST_SPREAD_NS = SECOND // 100
"""A radar sends its objects one after another. Rows within this time make one list."""
MAX_ROWS_AT_ONCE = 100_000


class CsvLog:
    def __init__(self, path: Path, options: LogOptions, warn: Warn) -> None:
        self.path, self._warn = path, warn
        self.table = CsvTable(path)
        self.clock = times.time_column(self.table, options.time_column)

    @property
    def progress(self) -> float:
        return self.table.progress

    def column(self, sensor: SensorConfig) -> Column:
        """The node's own file may name a topic, while the column has the sensor's name."""
        names = [sensor.topic, sensor.name, sensor.input_topic]
        found = next((column for name in names if name and (column := self.table.find(name))), None)
        if found is None:
            raise InputError(self.table.lacks(sensor.topic or sensor.name))
        return found

    def moments(
        self, sensors: Sequence[SensorConfig], rate: RangeRateInput, odometry: OdometryInput
    ) -> Iterator[Moment]:
        """One for each time. An empty cell is a missing reading."""
        table, path = self.table, OwnPath(odometry)
        ranges, lists = [], []
        for index, sensor in enumerate(sensors):
            if sensor.type is InputType.OBJECTS:
                lists.append(ObjectRows(table, index, sensor, path))
            else:
                column = self.column(sensor)
                ranges.append((index, column, _to_metres(sensor, column)))
        rates = table.column(rate.topic) if rate.topic else None
        speeds, yaw_rates = self._ego_columns(odometry) if odometry.topic else (None, None)
        rows = times.timed_rows(table, self.clock, self._warn)
        for time, group in _together(rows, LIST_SPREAD_NS if lists else 0):
            moment = Moment(time)
            for row in group:
                for index, column, scale in ranges:
                    if (value := table.number(row, column)) is not None:
                        moment.readings.append(Reading(index, time, value * scale))
                if rates and (value := table.number(row, rates)) is not None:
                    moment.range_rate = Sample(time, value * METRES_PER_SECOND.get(rates.unit, 1.0))
                if speeds and (value := table.number(row, speeds)) is not None:
                    yaw_rate = table.number(row, yaw_rates) if yaw_rates else None
                    speed = value * METRES_PER_SECOND.get(speeds.unit, 1.0)
                    moment.ego = EgoMotion(speed, math.nan if yaw_rate is None else yaw_rate)
            if moment.ego:
                path.add(moment.ego, time)
            for objects in lists:
                objects.add(group, moment)
            yield moment
        for objects in lists:
            objects.finish()

    def _ego_columns(self, source: OdometryInput) -> tuple[Column, Column | None]:
        """Named as the topic with its field, as the field alone, or plainly."""

        def find(field: str, *plain: str) -> Column | None:
            names = [f"{source.topic}/{field.replace('.', '/')}", f"{source.topic}.{field}", field]
            return next(filter(None, map(self.table.find, [*names, *plain])), None)

        speeds = find(source.speed_field, source.topic) or self.table.column("speed")
        return speeds, find(source.yaw_rate_field, "yaw_rate") if source.yaw_rate_field else None


def _together(rows: Iterator[tuple[int, Row]], spread: int) -> Iterator[tuple[int, list[Row]]]:
    """Rows that follow the first of their group by at most `spread`, with that one's time."""
    start = 0
    group: list[Row] = []
    for time, row in rows:
        if group and (time - start > spread or len(group) == MAX_ROWS_AT_ONCE):
            yield start, group
            group = []
        start = start if group else time
        group.append(row)
    if group:
        yield start, group


def _to_metres(sensor: SensorConfig, column: Column) -> float:
    """The `scale` of a `field` may be the column's unit, or a correction on top of that."""
    unit = METRES.get(column.unit, 1.0)
    if sensor.type is not InputType.FIELD:
        return unit
    return sensor.scale * (unit if 0.5 < sensor.scale < 2.0 else 1.0)
