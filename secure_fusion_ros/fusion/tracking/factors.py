"""An error that grows with the gap is mostly one factor for each car, as a camera's is.

Once that is learnt, coarse sensors show far sooner that a fine one drifts. It is no proof, so it
steers the estimate and accuses nobody.
"""

import statistics
from collections.abc import Sequence

from secure_fusion_ros.fusion.tracking.residuals import SHORT_MEMORY
from secure_fusion_ros.fusion.vote import Ballot, Vote

JITTER = 0.04
"""The share of the gap by which such an error still wanders."""
USUAL = 2 / 3
"""Of `noise_fraction`: most cars' factors are nearer to 1."""


class Factors:
    """For one car."""

    def __init__(self, sensors: int) -> None:
        self._factors, self._counts = [1.0] * sensors, [0] * sensors
        self._errors, self._is_steering = [0.0] * sensors, False

    def steered(self, gap: float, vote: Vote, tolerated: int) -> float:
        """`gap`, unless most sensors have left it, each by its own factor."""
        coarse = [ballot for ballot in vote.measuring if ballot.fraction > JITTER]
        fine = [ballot.value for ballot in vote.measuring if ballot.fraction <= JITTER]
        if len(coarse) <= tolerated:
            return gap
        if fine and not self._is_steering:
            self._learn(coarse, statistics.median(fine))
        for ballot in (each for each in vote.measuring if each.is_new):
            error = ballot.value / self._factors[ballot.sensor] - gap
            self._errors[ballot.sensor] += (error - self._errors[ballot.sensor]) / SHORT_MEMORY
        shift = statistics.median(self._errors[ballot.sensor] for ballot in vote.measuring)
        is_learnt = all(self._counts[ballot.sensor] for ballot in coarse)
        honest = max(JITTER * gap, min(ballot.bound for ballot in coarse))  # Near, it is no factor.
        self._is_steering = is_learnt and abs(shift) > honest / (1 + self._is_steering)
        return gap + shift if self._is_steering else gap

    def _learn(self, coarse: Sequence[Ballot], gap: float) -> None:
        """Factors that are rare would say more of the fine sensor than of the car."""
        if all(abs(each.value - gap) < USUAL * each.fraction * gap for each in coarse):
            for ballot in (each for each in coarse if each.is_new):
                self._counts[ballot.sensor] += 1
                change = ballot.value / gap - self._factors[ballot.sensor]
                self._factors[ballot.sensor] += change / self._counts[ballot.sensor]
