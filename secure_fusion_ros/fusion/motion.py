"""How fast the gap can be changing, which says what an ageing reading is still worth.

Two of the fusion's bounds, T apart, limit the mean rate between them. The rate now differs from
that mean by at most `max_range_acceleration` × T / 2. Only the bounds go in, so the limits hold
whatever up to q sensors send.
"""

import math
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.intervals import Interval

MAX_RATE = 40.0
"""With no history and no odometry, the gap opens or closes at up to this many m/s."""
USUAL_RATE = 10.0
"""Up to this many m/s are allowed for whatever the acceleration, unless the history rules them all
out. It is also the most at which a target is taken to come towards us by itself."""
MAX_BASELINE = 2.0
"""Bounds that are older than this many s say nothing of the rate."""


class Drift(NamedTuple):
    """The gap has changed by `shift`, give or take `slack`, in m."""

    shift: float = 0.0
    slack: float = 0.0


class _Bounds(NamedTuple):
    time: int
    low: float
    high: float


class Motion:
    def __init__(self, config: FusionConfig) -> None:
        self.config = config
        self._own_speed, self._own_speed_time = math.nan, NEVER
        self.forget()

    def forget(self) -> None:
        """The target is gone, or is another."""
        self._history: deque[_Bounds] = deque()
        self._rates, self._time = (-math.inf, math.inf), NEVER

    def add_own_speed(self, speed: float, now: int) -> None:
        if math.isfinite(speed):
            self._own_speed, self._own_speed_time = speed, now

    def drift(self, since: int, time: int) -> Drift:
        """The change of the gap from one instant to another."""
        if since == time:
            return Drift()
        age = (time - since) / SECOND
        if self.config.max_range_rate is not None:
            return Drift(0.0, self.config.max_range_rate * abs(age))
        low, high = self._rates_within(since, time)
        if low <= USUAL_RATE and high >= -USUAL_RATE:
            low, high = min(low, -USUAL_RATE), max(high, USUAL_RATE)
        return Drift((low + high) / 2 * age, (high - low) / 2 * abs(age))

    def carried(self, rate: float, error: float, age: float) -> tuple[Drift, Interval]:
        """The change of the gap, and its rate, `age` seconds after it was `rate` ± `error`."""
        change = self.config.max_range_acceleration * abs(age)
        rates = (rate - error - change, rate + error + change)
        return Drift(rate * age, (error + change / 2) * abs(age)), rates

    def _rates_within(self, since: int, time: int) -> Interval:
        """Limits on the mean rate over a span. They widen with its distance from the history."""
        distance = (abs(since - self._time) + abs(time - self._time)) / (2 * SECOND)
        growth = self.config.max_range_acceleration * distance
        closing = MAX_RATE
        if abs(time - self._own_speed_time) <= self.config.odometry.timeout * SECOND:
            closing = abs(self._own_speed) + USUAL_RATE
        low, high = self._rates
        return clamp(low - growth, -closing, MAX_RATE), clamp(high + growth, -closing, MAX_RATE)

    def rules_out(self, time: int, bounds: Interval) -> bool:
        """Whether the target that we know cannot have come to these bounds."""
        if not self._history:
            return False
        last = self._history[-1]
        shift, slack = self.drift(last.time, time)
        return bounds[0] > last.high + shift + slack or bounds[1] < last.low + shift - slack

    def observe(self, time: int, bounds: Interval) -> None:
        """Take the gap's bounds. If they contradict the history, the target is a new one."""
        history, (low, high) = self._history, bounds
        if self.config.max_range_rate is not None or (history and time <= history[-1].time):
            return
        acceleration = self.config.max_range_acceleration
        baseline = min(math.sqrt(2 * (high - low) / acceleration), MAX_BASELINE)  # The best one.
        while len(history) > 1 and time - history[1].time >= baseline * SECOND:
            history.popleft()
        if history:
            then, (least, most) = history[0], self._rates_within(time, time)
            span = (time - then.time) / SECOND
            least = max(least, (low - then.high) / span - acceleration * span / 2)
            most = min(most, (high - then.low) / span + acceleration * span / 2)
            if least <= most:
                self._rates, self._time = (least, most), time
            else:
                self.forget()
        self._history.append(_Bounds(time, low, high))
