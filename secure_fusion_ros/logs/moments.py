"""What bags and CSV files both give, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from secure_fusion_ros.fusion.inputs.objects import View
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.parameters.inputs import EgoMotion


class Sample(NamedTuple):
    stamp_ns: int
    value: float


@dataclass
class Moment:
    """All that was logged at one time."""

    time_ns: int
    readings: list[Reading] = field(default_factory=list)
    range_rate: Sample | None = None
    ego: EgoMotion | None = None
    views: dict[int, View] = field(default_factory=dict)
    """The object lists behind those readings that came from one, by sensor."""

    def add(self, reading: Reading | None, reader: SensorReader) -> None:
        if reading:
            self.readings.append(reading)
            if reader.objects and reader.objects.view:
                self.views[reading.sensor] = reader.objects.view


class LogOptions(NamedTuple):
    namespace: str = ""
    """Where in a bag relative topics are."""
    msg_files: Sequence[Path] = ()
    time_column: str | None = None
