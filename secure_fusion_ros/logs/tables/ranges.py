"""A column of distances as one sensor's readings."""

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.readings import Kind, Reading, interpret
from secure_fusion_ros.logs.tables.cells import SPEEDS
from secure_fusion_ros.logs.tables.lookup import beside
from secure_fusion_ros.logs.tables.sheets import Series
from secure_fusion_ros.logs.tables.table import Row
from secure_fusion_ros.logs.tables.units import to_metres, to_si

KEPT_GAPS = 2000
MAX_SHARED_TIMES = 0.4
"""A larger share of readings at the time of another shows a coarse clock, or mixed sensors."""


class RangeColumn:
    def __init__(
        self, series: Series, index: int, sensor: SensorConfig, rates: Series | None
    ) -> None:
        self.series, self._index, self._sensor, self._rates = series, index, sensor, rates
        self._rate_scale = sensor.rate_scale * (
            to_si(rates, SPEEDS, sensor.rate_scale) if rates else 1.0
        )
        is_field = sensor.type is InputType.FIELD
        self._scale = to_metres(series, sensor) * (sensor.scale if is_field else 1.0)
        self._span = [] if is_field else [beside(series, f) for f in ("min_range", "max_range")]
        self._span = self._span if any(self._span) else []
        self._last: Reading | None = None
        self._count = self._shared = 0
        self.first_gaps: list[float] = []
        """To check the unit by."""

    def read(self, row: Row, time: int) -> Reading | None:
        value = self.series.number(row)
        if value is None:
            return None
        span = [((edge and edge.number(row)) or 0.0) * self._scale for edge in self._span]
        near, far = span or (0.0, 0.0)
        reading, last = Reading(self._index, time, value * self._scale, near, far), self._last
        if self._rates and (rate := self._rates.number(row)) is not None:
            reading = reading._replace(rate=rate * self._rate_scale)
        if last and last.stamp_ns == time and abs(last.distance - reading.distance) > 0:
            self._shared += 1
        self._last, self._count = reading, self._count + 1
        if self._count <= KEPT_GAPS:
            claim = interpret(reading, self._sensor)
            if claim.kind is Kind.DISTANCE:
                self.first_gaps.append(claim.low)
        return reading

    def finish(self, warn: Warn) -> None:
        if not self._count:
            warn(str(self.series.refusal("it has no values")))
        if not self._shared:
            return
        cause = (
            f"{self._shared} of {self._count} readings have the time of the one before, and only "
            "one reading counts at each time"
        )
        if self._shared > MAX_SHARED_TIMES * self._count:
            raise self.series.refusal(
                f"{cause}; choose a finer clock with --time-column, or keep the rows of one "
                "sensor and one vehicle"
            )
        warn(str(self.series.refusal(cause)))
