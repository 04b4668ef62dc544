"""What the view shows of one moment, and its compact form in JSON."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from secure_fusion_ros.common.numbers import clamp

FAR = 1_000_000
"""Stands for an infinite distance, which JSON cannot hold."""
Frame = list[object]


@dataclass
class CarState:
    """In SI units. NaN or empty: not known."""

    speed: float = math.nan
    truth: float = math.nan
    fused: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    margin: float = math.nan
    mode: str = ""
    proof: str = ""
    isolated: Sequence[object] = ()
    """A flag for each sensor."""
    readings: Sequence[float] = ()

    def packed(self) -> list[object]:
        """In the order in which `unpackFrame` in view.js reads it."""
        numbers = (self.speed, self.truth, self.fused, self.lower, self.upper, self.margin)
        isolated = [index for index, flag in enumerate(self.isolated) if flag]
        readings = [_short(reading) for reading in self.readings]
        return [*map(_short, numbers), self.mode, self.proof, isolated, readings]


def frame(time: float, cars: Sequence[CarState]) -> Frame:
    return [round(time, 3), *(car.packed() for car in cars)]


def _short(value: float) -> float | None:
    return None if math.isnan(value) else round(clamp(float(value), -FAR, FAR), 2)
