"""Lets coarse sensors show that a fine one drifts, long before their bounds can prove it.

A camera's error is mostly one factor for each car, which is learnt from the fine sensors. A fine
sensor that drifts then leaves all cameras together. A camera that drifts leaves the other cameras
too. This is no proof, so it steers the estimate and accuses nobody.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from secure_fusion_ros.fusion.tracking.residuals import SHORT_MEMORY
from secure_fusion_ros.fusion.vote import Ballot

JITTER = 0.04
"""The share of the gap by which a camera's error wanders about its factor."""
USUAL = 2 / 3
"""Most cars' factors are within this share of `noise_fraction` of 1."""
MEMORY = 30
"""In readings: over how many the sensors are compared."""
CLOSER = 2.2
"""The coarse sensors must be this many times closer to each other than to the estimate. One that
drifts through another's steady error comes to about 2."""


@dataclass
class _Sensor:
    factor: float = 1.0
    samples: int = 0
    """That the factor was learnt from."""
    error: float = 0.0
    """From the estimate, after the factor is taken out, in m. A mean of the last few readings."""
    mean_square: float = 0.0
    """Of that error over `MEMORY`, in m²."""


class Factors:
    """For one car ahead."""

    def __init__(self, sensors: int, tolerated: int) -> None:
        self._sensors, self._tolerated = [_Sensor() for _ in range(sensors)], tolerated
        self._spread = 0.0
        """The mean square of how far the coarse sensors lie apart, over `MEMORY`, in m²."""
        self.watched: set[int] = set()
        """The fine sensors, once the factors are learnt. `steered` then decides on them."""
        self._is_steering = False
        self._is_off = False
        """Whether most sensors are further from the estimate than honest ones usually are."""

    def steered(self, gap: float, ballots: Sequence[Ballot]) -> float:
        """`gap`, unless most sensors have left it together. Call this once in each round."""
        coarse = [ballot for ballot in ballots if ballot.fraction > JITTER]
        fine = [ballot for ballot in ballots if ballot.fraction <= JITTER]
        if len(coarse) <= self._tolerated:
            return gap
        if fine and not self._is_off:
            self._learn(coarse, statistics.median(ballot.value for ballot in fine))
        if not all(self._sensors[ballot.sensor].samples for ballot in coarse):
            return gap
        self.watched |= {ballot.sensor for ballot in fine}
        self._compare(ballots, coarse, gap)
        shift = statistics.median(self._sensors[ballot.sensor].error for ballot in ballots)
        share = 0.5 if self._is_off else 1.0  # Lest the estimate jump to and fro.
        honest = max(JITTER * gap, min(ballot.bound for ballot in coarse))
        self._is_off = abs(shift) > share * honest
        self._is_steering = self._is_off and self._agree(coarse)
        return gap + shift if self._is_steering else gap

    def _learn(self, coarse: Sequence[Ballot], gap: float) -> None:
        """Factors that are rare would say more of the fine sensor than of the car."""
        if all(abs(each.value - gap) < USUAL * each.fraction * gap for each in coarse):
            for ballot in (each for each in coarse if each.is_new):
                sensor = self._sensors[ballot.sensor]
                sensor.samples += 1
                sensor.factor += (ballot.value / gap - sensor.factor) / sensor.samples

    def _compare(self, ballots: Sequence[Ballot], coarse: Sequence[Ballot], gap: float) -> None:
        for ballot in (each for each in ballots if each.is_new):
            sensor, error = self._sensors[ballot.sensor], self._corrected(ballot) - gap
            sensor.error += (error - sensor.error) / SHORT_MEMORY
            sensor.mean_square += (error**2 - sensor.mean_square) / MEMORY
        if any(ballot.is_new for ballot in coarse):
            values = [self._corrected(ballot) for ballot in coarse]
            self._spread += ((max(values) - min(values)) ** 2 - self._spread) / MEMORY

    def _corrected(self, ballot: Ballot) -> float:
        return ballot.value / self._sensors[ballot.sensor].factor

    def _agree(self, coarse: Sequence[Ballot]) -> bool:
        share = 0.5 if self._is_steering else 1.0
        nearest = min(self._sensors[ballot.sensor].mean_square for ballot in coarse)
        return nearest > share * CLOSER**2 * self._spread
