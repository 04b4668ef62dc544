"""How fast the gap can be changing, which says what an ageing reading is still worth.

The fusion's own bounds limit that rate, given `max_range_acceleration`.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.bounds.reach import Reach
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.safety.intervals import Interval

MAX_RATE = 40.0
"""With no history and no odometry, the gap opens or closes at up to this many m/s."""
USUAL_RATE = 10.0
"""Up to this many m/s are allowed for whatever the acceleration, unless the history rules them all
out. It is also the most at which a target is taken to come towards us by itself."""


class Drift(NamedTuple):
    """The gap has changed by `shift`, give or take `slack`, in m."""

    shift: float = 0.0
    slack: float = 0.0


class Motion:
    def __init__(self, config: FusionConfig) -> None:
        self.config = config
        self._own_speed, self._own_speed_time = math.nan, NEVER
        self.forget()

    def forget(self) -> None:
        """The target is gone, or is another."""
        self._reach: Reach | None = None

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
        closing = MAX_RATE
        if abs(time - self._own_speed_time) <= self.config.odometry.timeout * SECOND:
            closing = abs(self._own_speed) + USUAL_RATE
        if (reach := self._reach) is None:
            return -closing, MAX_RATE
        distance = (abs(since - reach.time_ns) + abs(time - reach.time_ns)) / (2 * SECOND)
        (low, high), growth = reach.speeds, self.config.max_range_acceleration * distance
        return clamp(low - growth, -closing, MAX_RATE), clamp(high + growth, -closing, MAX_RATE)

    def rules_out(self, time: int, bounds: Interval) -> bool:
        """Whether the target that we know cannot have come to these bounds."""
        if self._reach is None:
            return False
        (low, high), (shift, slack) = self._reach.places, self.drift(self._reach.time_ns, time)
        return bounds[0] > high + shift + slack or bounds[1] < low + shift - slack

    def observe(self, time: int, bounds: Interval) -> None:
        """Take the gap's bounds. If they contradict the history, the target is a new one."""
        if self.config.max_range_rate is not None:
            return
        if self._reach is None:
            self._reach = Reach(time, bounds)
        elif time > self._reach.time_ns:
            self._reach.take(time, bounds, self.config.max_range_acceleration)
