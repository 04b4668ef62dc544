"""The estimate of `tracking`: which readings the filter takes, and when it starts again."""

import math
from collections.abc import Sequence

import numpy as np

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.intervals import Interval, touches
from secure_fusion_ros.fusion.tracking.kalman import GAP, RATE, GapFilter
from secure_fusion_ros.fusion.tracking.residuals import SIGMAS, Residuals
from secure_fusion_ros.fusion.tracking.suspects import Lasting, suspects
from secure_fusion_ros.fusion.vote import Ballot

GATE = 3.0
"""A reading fits if it is within its bound and this many standard deviations of the prediction."""
KNOWN_RATE = 2.0
"""The relative speed is published once its standard deviation is below this many m/s."""


def even_variance(bound: float) -> float:
    """Of noise that fills its bound evenly."""
    return bound**2 / 3


class Follower:
    """Weighs each sensor by its bound at the estimated gap, so no reading buys its own weight."""

    def __init__(self, config: FusionConfig, channels: Sequence[Channel]) -> None:
        self._config, self._channels = config, channels
        self._time = NEVER
        self.forget()

    def forget(self) -> None:
        self._filter = GapFilter(math.nan, math.nan)
        self._residuals = [Residuals() for _ in self._channels]
        self._suspects: set[int] = set()
        self._outlier = math.nan
        """By how much the best sensor's last reading missed the prediction, if it did."""

    @property
    def is_running(self) -> bool:
        return not math.isnan(self._filter.state[0])

    @property
    def range_rate(self) -> float:
        """d(gap)/dt, in m/s; NaN until it is known."""
        rate, variance = self._filter.expects(RATE)
        return rate if variance < KNOWN_RATE**2 else math.nan

    def advance(self, time: int) -> None:
        """A result can be dated before the last one; the filter itself never goes back."""
        if time > self._time and self.is_running:
            self._filter.predict((time - self._time) / SECOND)
        self._time = max(time, self._time)

    def add_rate(self, rate: float, time: int) -> None:
        self.advance(time)
        if self.is_running:
            self._filter.correct(RATE, rate, even_variance(self._config.range_rate.noise_bound))

    def prediction(self, time: int) -> Interval:
        gap, variance = self._filter.expects(self._row(time))
        return gap - GATE * math.sqrt(variance), gap + GATE * math.sqrt(variance)

    def follow(self, ballots: list[Ballot], fence: Interval, time: int, has_rate: bool) -> None:
        """Take the new readings, or start again if they have left the filter behind."""
        if not touches(self.prediction(time), [fence]):
            self.forget()
        else:
            before = self._suspects
            self._suspects = suspects(self._lasting(ballots, has_rate), self._config.quorum, before)
            if has_rate or not (self._suspects - before or self._best_has_left(ballots)):
                self.measure(ballots, has_rate)
                return
        low, high = fence
        self._filter = GapFilter((low + high) / 2, (high - low) ** 2)
        self._time, self._outlier = time, math.nan
        for ballot in self._unsuspected(ballots) or ballots:
            self._filter.correct(GAP, ballot.value, even_variance(ballot.bound_at(low)))

    def measure(self, ballots: Sequence[Ballot], has_rate: bool) -> None:
        """Take each new reading that fits the prediction."""
        ranked = self._best_first(ballots)
        for ballot in ranked:
            channel, residuals = self._channels[ballot.sensor], self._residuals[ballot.sensor]
            if not channel.is_new:
                continue
            row = self._row(channel.held.time)
            gap, variance = self._filter.expects(row)
            error, bound = ballot.claim.low - gap, channel.config.bound_at(gap)
            residuals.add(error / bound)
            if has_rate:  # The prediction is then good enough to shed a slow lie sooner.
                gate = math.hypot(residuals.gate * bound, SIGMAS * math.sqrt(variance))
            else:
                gate = bound + GATE * math.sqrt(variance)
            if abs(error) <= gate and ballot.sensor not in self._suspects:
                # Bounds are seldom filled. The best sensor shows by how much, for all alike.
                share = self._residuals[ranked[0].sensor].variance
                self._filter.correct(row, ballot.claim.low, share * bound**2)

    def _lasting(self, ballots: Sequence[Ballot], has_rate: bool) -> list[Lasting]:
        found = []
        for sensor in (ballot.sensor for ballot in ballots):
            residuals = self._residuals[sensor]
            bound = self._channels[sensor].config.bound_at(self._filter.state[0])
            mean = residuals.long_mean if has_rate else residuals.short_mean
            honest = residuals.lasting_error if has_rate else 1.0
            found.append(Lasting(sensor, mean * bound, honest * bound))
        return found

    def fenced(self, fence: Interval, time: int) -> float:
        """The filter's gap, after moving it into the fence."""
        gap, _ = self._filter.expects(self._row(time))
        fenced = clamp(gap, *fence)
        self._filter.state[0] += fenced - gap
        return fenced

    def _row(self, time: int) -> np.ndarray:
        """What gives the gap at `time` from the filter's state."""
        return GAP if time == self._time else np.array([1.0, (time - self._time) / SECOND])

    def _unsuspected(self, ballots: Sequence[Ballot]) -> list[Ballot]:
        return [ballot for ballot in ballots if ballot.sensor not in self._suspects]

    def _best_first(self, ballots: Sequence[Ballot]) -> list[Ballot]:
        gap = self._filter.state[0]
        return sorted(
            ballots,
            key=lambda ballot: self._channels[ballot.sensor].config.bound_at(gap),
        )

    def _best_has_left(self, ballots: Sequence[Ballot]) -> bool:
        """One reading that misses the prediction is a spike. Two alike are the new truth."""
        ranked = self._best_first(self._unsuspected(ballots))
        if not ranked or not (channel := self._channels[ranked[0].sensor]).is_new:
            return False
        gap, variance = self._filter.expects(self._row(channel.held.time))
        error = channel.claim.low - gap
        gate = channel.config.bound_at(gap) + GATE * math.sqrt(variance)
        before, self._outlier = self._outlier, error if abs(error) > gate else math.nan
        return abs(self._outlier - before) <= gate
