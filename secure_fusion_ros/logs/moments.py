"""What bags and CSV files both give, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.parameters.inputs import EgoMotion


class Sample(NamedTuple):
    stamp_ns: int
    value: float


@dataclass
class Moment:
    """All that was logged at one time."""

    time_ns: int
    readings: list[Sent] = field(default_factory=list)
    range_rate: Sample | None = None
    ego: EgoMotion | None = None
    curvature: float = 0.0
    """Of our path, by the odometry so far."""


class LogOptions(NamedTuple):
    namespace: str = ""
    """Where in a bag relative topics are."""
    msg_files: Sequence[Path] = ()
    time_column: str | None = None
