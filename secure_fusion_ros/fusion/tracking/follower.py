"""The estimate of `tracking`: which readings the filter takes, and when it starts again."""

import math
from collections.abc import Sequence

from secure_fusion_ros.bounds.kalman import Kalman, even_variance
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.tracking.factors import Factors
from secure_fusion_ros.fusion.tracking.residuals import SIGMAS, Residuals
from secure_fusion_ros.fusion.tracking.suspects import Lasting, suspects
from secure_fusion_ros.fusion.vote import Ballot
from secure_fusion_ros.safety.intervals import Interval, touches

DENSITY = 0.5
"""In m²/s³. With it, a 10 Hz sensor's readings still fit the prediction under full braking."""
UNKNOWN_RATE = 20.0
GATE = 3.0
"""A reading fits if it is within its bound and this many standard deviations of the prediction."""
KNOWN_RATE = 2.0
"""The relative speed is published once its standard deviation is below this many m/s."""


class Follower:
    """Weighs each sensor by its bound at the estimated gap, so no reading buys its own weight."""

    def __init__(self, config: FusionConfig, channels: Sequence[Channel]) -> None:
        self._config, self._channels = config, channels
        self._time = NEVER
        self.forget()

    def forget(self) -> None:
        self._filter = Kalman(math.nan, math.nan, 0.0, UNKNOWN_RATE**2)
        self._residuals = [Residuals() for _ in self._channels]
        self._suspects: set[int] = set()
        self._outlier = math.nan
        """By how much the best sensor's last reading missed the prediction, if it did."""
        self._forget_factors()

    def _forget_factors(self) -> None:
        self.factors = Factors(len(self._channels), self._config.tolerated)

    @property
    def is_running(self) -> bool:
        return not math.isnan(self._filter.value)

    @property
    def range_rate(self) -> float:
        """d(gap)/dt, in m/s; NaN until it is known."""
        return self._filter.rate if self._filter.rate_variance < KNOWN_RATE**2 else math.nan

    def advance(self, time: int) -> None:
        """A result can be dated before the last one; the filter itself never goes back."""
        if time > self._time and self.is_running:
            self._filter.predict((time - self._time) / SECOND, DENSITY)
        self._time = max(time, self._time)

    def add_rate(self, rate: float, time: int) -> None:
        self.advance(time)
        if self.is_running:
            self._filter.correct_rate(rate, even_variance(self._config.range_rate.noise_bound))

    def prediction(self, time: int) -> Interval:
        gap, variance = self._filter.expects(self._ahead(time))
        return gap - GATE * math.sqrt(variance), gap + GATE * math.sqrt(variance)

    def follow(self, ballots: list[Ballot], fence: Interval, time: int, has_rate: bool) -> None:
        """Take the new readings, or start again if they have left the filter behind."""
        if not touches(self.prediction(time), [fence]):
            self.forget()
        else:
            before = self._suspects
            self._suspects = suspects(self._lasting(ballots, has_rate), self._config.quorum, before)
            self._suspects -= self.factors.watched
            if has_rate or not (self._suspects - before or self._best_has_left(ballots)):
                self.measure(ballots, has_rate)
                return
            if self._suspects == before:  # The best sensor has jumped, as to another car.
                self._forget_factors()
        self._start(ballots, fence, time)

    def _start(self, ballots: Sequence[Ballot], fence: Interval, time: int) -> None:
        low, high = fence
        self._filter = Kalman((low + high) / 2, (high - low) ** 2, 0.0, UNKNOWN_RATE**2)
        self._time, self._outlier = time, math.nan
        for ballot in self._unsuspected(ballots) or ballots:
            self._filter.correct(ballot.value, even_variance(ballot.bound_at(low)))
        gap = self._filter.value
        for ballot in ballots:
            bound = self._channels[ballot.sensor].config.bound_at(gap)
            self._residuals[ballot.sensor].start_at((ballot.value - gap) / bound)

    def measure(self, ballots: Sequence[Ballot], has_rate: bool) -> None:
        """Take each new reading that fits the prediction."""
        ranked = self._best_first(ballots)
        for ballot in ranked:
            channel, residuals = self._channels[ballot.sensor], self._residuals[ballot.sensor]
            if not ballot.is_new:
                continue
            gap, variance = self._filter.expects(self._ahead(ballot.time))
            error, bound = ballot.claim.low - gap, channel.config.bound_at(gap)
            residuals.add(error / bound)
            if has_rate:  # The prediction is then good enough to shed a slow lie sooner.
                gate = math.hypot(residuals.gate * bound, SIGMAS * math.sqrt(variance))
            else:
                gate = bound + GATE * math.sqrt(variance)
            if abs(error) <= gate and ballot.sensor not in self._suspects:
                # Bounds are seldom filled. The best sensor shows by how much, for all alike.
                share = self._residuals[ranked[0].sensor].variance
                self._filter.correct(ballot.claim.low, share * bound**2, self._ahead(ballot.time))

    def _lasting(self, ballots: Sequence[Ballot], has_rate: bool) -> list[Lasting]:
        found = []
        for sensor in (ballot.sensor for ballot in ballots):
            residuals = self._residuals[sensor]
            bound = self._channels[sensor].config.bound_at(self._filter.value)
            mean = residuals.long_mean if has_rate else residuals.short_mean
            honest = residuals.lasting_error if has_rate else 1.0
            found.append(Lasting(sensor, mean * bound, honest * bound))
        return found

    def fenced(self, fence: Interval, time: int) -> float:
        """The filter's gap, after moving it into the fence."""
        gap, _ = self._filter.expects(self._ahead(time))
        fenced = clamp(gap, *fence)
        self._filter.value += fenced - gap
        return fenced

    def _ahead(self, time: int) -> float:
        return (time - self._time) / SECOND

    def _unsuspected(self, ballots: Sequence[Ballot]) -> list[Ballot]:
        return [ballot for ballot in ballots if ballot.sensor not in self._suspects]

    def _best_first(self, ballots: Sequence[Ballot]) -> list[Ballot]:
        gap = self._filter.value
        return sorted(
            ballots,
            key=lambda ballot: self._channels[ballot.sensor].config.bound_at(gap),
        )

    def _best_has_left(self, ballots: Sequence[Ballot]) -> bool:
        """One reading that misses the prediction is a spike. Two alike are the new truth."""
        ranked = self._best_first(self._unsuspected(ballots))
        if not ranked or not ranked[0].is_new:
            return False
        gap, variance = self._filter.expects(self._ahead(ranked[0].time))
        error, channel = ranked[0].claim.low - gap, self._channels[ranked[0].sensor]
        gate = channel.config.bound_at(gap) + GATE * math.sqrt(variance)
        before, self._outlier = self._outlier, error if abs(error) > gate else math.nan
        return abs(self._outlier - before) <= gate
