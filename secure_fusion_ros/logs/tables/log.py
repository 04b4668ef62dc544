"""A CSV file as the fusion's inputs."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.fusion.config import InputType, SensorConfig
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.logs.moments import LogOptions, Moment, Sample
from secure_fusion_ros.logs.tables import times
from secure_fusion_ros.logs.tables.cells import METRES, METRES_PER_SECOND, Column
from secure_fusion_ros.logs.tables.table import CsvTable
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput, RangeRateInput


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
        table = self.table
        columns = [self.column(sensor) for sensor in sensors]
        scales = [
            _to_metres(sensor, column) for sensor, column in zip(sensors, columns, strict=True)
        ]
        rates = table.column(rate.topic) if rate.topic else None
        speeds, yaw_rates = self._ego_columns(odometry) if odometry.topic else (None, None)
        rows = times.timed_rows(table, self.clock, self._warn)
        for time, group in groupby(rows, key=lambda timed: timed[0]):
            moment = Moment(time)
            for _, row in group:
                for index, column in enumerate(columns):
                    if (value := table.number(row, column)) is not None:
                        moment.readings.append(Reading(index, time, value * scales[index]))
                if rates and (value := table.number(row, rates)) is not None:
                    moment.range_rate = Sample(time, value * METRES_PER_SECOND.get(rates.unit, 1.0))
                if speeds and (value := table.number(row, speeds)) is not None:
                    yaw_rate = table.number(row, yaw_rates) if yaw_rates else None
                    speed = value * METRES_PER_SECOND.get(speeds.unit, 1.0)
                    moment.ego = EgoMotion(speed, math.nan if yaw_rate is None else yaw_rate)
            yield moment

    def _ego_columns(self, source: OdometryInput) -> tuple[Column, Column | None]:
        """Named as the topic with its field, as the field alone, or plainly."""

        def find(field: str, *plain: str) -> Column | None:
            names = [f"{source.topic}/{field.replace('.', '/')}", f"{source.topic}.{field}", field]
            return next(filter(None, map(self.table.find, [*names, *plain])), None)

        speeds = find(source.speed_field, source.topic) or self.table.column("speed")
        return speeds, find(source.yaw_rate_field, "yaw_rate") if source.yaw_rate_field else None


def _to_metres(sensor: SensorConfig, column: Column) -> float:
    """The `scale` of a `field` may be the column's unit, or a correction on top of that."""
    unit = METRES.get(column.unit, 1.0)
    if sensor.type is not InputType.FIELD:
        return unit
    return sensor.scale * (unit if 0.5 < sensor.scale < 2.0 else 1.0)
