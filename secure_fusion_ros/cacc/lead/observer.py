"""The motion of the car ahead, from the secured gap and our own travel alone.

The observer is slow, so that nothing inside the bounds unsettles it. Once the bounds prove a
manoeuvre, it is also pushed back inside them at once. Both speeds follow from their width.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.bounds.reach import Reach
from secure_fusion_ros.common.numbers import approach, clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION
from secure_fusion_ros.safety.polygon import Span

MEMORY = 2.0
"""For so many s a car is new, and a manoeuvre counts."""
CALM_JERK = 1.2
"""An error as large as the bounds are wide looks like about this much jerk, in m/s³."""
MAX_BANDWIDTH = 2.5
"""In rad/s, however narrow the bounds are."""
BRISK = 6.0
"""A push acts within the time in which this many m/s² cross the bounds."""
WIDTH_TIME = 1.0
"""The usual width of the bounds is their mean over about this many s."""


class Sighting(NamedTuple):
    """At `time_ns` the true gap lay between `low` and `high`, and our odometer read `odometer`."""

    time_ns: int
    low: float
    high: float
    odometer: float

    @property
    def width(self) -> float:
        return self.high - self.low

    @property
    def positions(self) -> Span:
        return self.odometer + self.low, self.odometer + self.high


class LeadObserver:
    """The state is that at the last sighting. `position` is on the scale of our odometer."""

    def __init__(self, first: Sighting, gap: float, speed: float) -> None:
        self._any_car = Reach(first.time_ns, first.positions)
        self.steady_car = Reach(first.time_ns, first.positions)
        """One that keeps its speed for `MEMORY`, and then drifts by less than that would show."""
        self.position, self.speed, self.acceleration = first.odometer + gap, speed, 0.0
        self._width = first.width

    @property
    def age(self) -> float:
        """For how long one car has explained the bounds, in s."""
        return self._any_car.age

    @property
    def shows_manoeuvre(self) -> bool:
        """Whether the bounds have lately ruled out a steady car."""
        return self.steady_car.age < min(self.age, MEMORY)

    @property
    def bandwidth(self) -> float:
        return (CALM_JERK / max(self._width, CALM_JERK / MAX_BANDWIDTH**3)) ** (1 / 3)

    @property
    def speed_doubt(self) -> float:
        """About as far as errors inside the bounds can move `speed`."""
        return self._width / 2 * self.bandwidth

    @property
    def acceleration_doubt(self) -> float:
        return self.speed_doubt * self.bandwidth

    def trails_by(self, speed: float) -> float:
        """About how far `position` is behind a car that is faster than we think, by `speed`."""
        return clamp(speed / (2 * self.bandwidth), -self._width / 2, self._width / 2)

    def at(self, time_ns: int) -> tuple[float, float, float]:
        """Position, speed and acceleration. A car that brakes to rest does not go on backwards."""
        elapsed = max(time_ns - self._any_car.time_ns, 0) / SECOND
        speed = self.speed + self.acceleration * elapsed
        if speed < 0.0 and self.acceleration < 0.0:
            return self.position + self.speed / 2 * elapsed, min(self.speed, 0.0), 0.0
        return self.position + (self.speed + speed) / 2 * elapsed, speed, self.acceleration

    def correct(self, sighting: Sighting, gap: float, least_jump: float) -> bool:
        """Take a sighting, and the fused gap in it. False if it is of another car."""
        elapsed = (sighting.time_ns - self._any_car.time_ns) / SECOND
        self.position, self.speed, self.acceleration = self.at(sighting.time_ns)
        predicted = self.position - sighting.odometer
        outside = clamp(predicted, sighting.low, sighting.high) - predicted
        time, positions = sighting.time_ns, sighting.positions
        drift = self._width / (2 * MEMORY**2) if self.steady_car.age > MEMORY else 0.0
        self.steady_car.take(time, positions, drift)
        if not self._any_car.take(time, positions, MAX_ACCELERATION):
            if abs(outside) > least_jump:
                return False
            self.steady_car = Reach(time, positions)
            self.position, predicted = self.position + outside, predicted + outside
        self._width = approach(self._width, sighting.width, WIDTH_TIME, elapsed)

        if self.shows_manoeuvre:
            self._push(outside)
            predicted += outside
        self._pull(gap - predicted, elapsed)
        if self.age < MEMORY and not self.shows_manoeuvre:
            self._revise(clamp(self.speed, *self.steady_car.speeds) - self.speed)
        return True

    def _revise(self, speed: float) -> None:
        """A new target's speed was off by so much from the start, which is no acceleration."""
        if speed:
            self._move(speed * self.age / 2, speed, -self.acceleration)

    def _push(self, distance: float) -> None:
        """Move by `distance`, as if the acceleration had changed a moment ago."""
        moment = math.sqrt(2 * max(self._width, abs(distance)) / BRISK) or math.inf
        self._move(distance, 2 * distance / moment, 2 * distance / moment**2)

    def _pull(self, error: float, elapsed: float) -> None:
        """The steady-state Kalman filter for white jerk, whose poles are Butterworth's."""
        bandwidth = self.bandwidth
        step = approach(0.0, error, 1 / (2 * bandwidth), elapsed)
        self._move(step, step * bandwidth, step * bandwidth**2 / 2)

    def _move(self, distance: float, speed: float, acceleration: float) -> None:
        self.position += distance
        self.speed += speed
        self.acceleration = clamp(
            self.acceleration + acceleration, -MAX_ACCELERATION, MAX_ACCELERATION
        )
