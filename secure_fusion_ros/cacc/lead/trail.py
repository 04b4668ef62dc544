"""What the gap's recent bounds prove about the speed of the car ahead.

Two bounds, T apart, and our own travel between them bound its mean speed over T. As the bounds hold
the true gap, no lying sensor can feign anything that is concluded here.
"""

import math
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.cacc.kinematics import MAX_ACCELERATION
from secure_fusion_ros.common.time import SECOND

MEMORY = 2.0
"""How far back the trail reaches, in s."""
_TIME, _LOW, _HIGH, _ODOMETER, _SLOWEST, _FASTEST = range(6)


class Sighting(NamedTuple):
    """At `time_ns` the true gap lay between `low` and `high`, and our odometer read `odometer`."""

    time_ns: int
    low: float
    high: float
    odometer: float

    @property
    def width(self) -> float:
        return self.high - self.low


class Trail:
    """The sightings of one car."""

    def __init__(self, first: Sighting) -> None:
        self._start, self.last = first.time_ns, first
        self._rows = np.array([[0.0, first.low, first.high, first.odometer, -math.inf, math.inf]])
        self._spans = self._slowest = self._fastest = np.empty(0)
        self.steady_speeds = (-math.inf, math.inf)
        """The constant speeds that explain all sightings. If the ends cross, none does."""

    @property
    def duration(self) -> float:
        return (self.last.time_ns - self._start) / SECOND

    @property
    def is_young(self) -> bool:
        return self.duration < MEMORY

    @property
    def shows_manoeuvre(self) -> bool:
        return self.steady_speeds[0] > self.steady_speeds[1]

    def extend(self, sighting: Sighting) -> bool:
        """Add a sighting that is no older than the last. False if no one car explains them all."""
        time, rows = (sighting.time_ns - self._start) / SECOND, self._rows
        if sighting.time_ns == self.last.time_ns:  # A later sensor has refined that instant.
            low, high = max(sighting.low, self.last.low), min(sighting.high, self.last.high)
            sighting, rows = sighting._replace(low=low, high=high), rows[:-1]
        self.last = sighting
        rows = rows[rows[:, _TIME].searchsorted(time - MEMORY) :]
        travel = sighting.odometer - rows[:, _ODOMETER]
        self._spans = spans = time - rows[:, _TIME]
        self._slowest = (sighting.low - rows[:, _HIGH] + travel) / spans
        self._fastest = (sighting.high - rows[:, _LOW] + travel) / spans
        slowest, fastest = self._slowest.max(initial=-math.inf), self._fastest.min(initial=math.inf)
        row = [time, sighting.low, sighting.high, sighting.odometer, slowest, fastest]
        self._rows = rows = np.concatenate([rows, [row]])
        self.steady_speeds = float(rows[:, _SLOWEST].max()), float(rows[:, _FASTEST].min())
        return sighting.low <= sighting.high and (slowest <= fastest or self._is_possible())

    def _is_possible(self) -> bool:
        change = MAX_ACCELERATION / 2 * self._spans
        return bool((self._slowest - change).max() <= (self._fastest + change).min())
