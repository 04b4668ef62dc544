"""How fast and how far we can have gone, from the raw odometry.

Between two samples that follow on, our speed changes evenly. After the last one, it can change as
fast as the vehicle can speed up or slow down.
"""

from bisect import bisect_right
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.intervals import Interval
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION, MAX_SPEED
from secure_fusion_ros.safety.limits import VehicleLimits

KEPT = 4096
"""Samples: four seconds at 1,000 Hz."""


class Place(NamedTuple):
    """Our own motion at one instant."""

    time_ns: int
    speeds: Interval
    odometers: Interval
    """One that never counts too much, and one that never counts too little."""

    def seconds_since(self, earlier: "Place") -> float:
        return (self.time_ns - earlier.time_ns) / SECOND

    def travel_since(self, earlier: "Place") -> Interval:
        return self.odometers[0] - earlier.odometers[0], self.odometers[1] - earlier.odometers[1]

    def moved_on(self, time_ns: int, speeds: Interval) -> "Place":
        """If our speeds change evenly to `speeds` by then."""
        elapsed = (time_ns - self.time_ns) / SECOND
        least = self.odometers[0] + (self.speeds[0] + speeds[0]) / 2 * elapsed
        most = self.odometers[1] + (self.speeds[1] + speeds[1]) / 2 * elapsed
        return Place(time_ns, speeds, (least, most))


class Odometry:
    def __init__(self, limits: VehicleLimits) -> None:
        self._limits, self._stamps = limits, StampJudge()
        self._samples: deque[Place] = deque(maxlen=KEPT)

    def add(self, speed: float, stamp_ns: int, now: int) -> None:
        """A speed that no vehicle has is left out, and so is one that is no news."""
        time_ns = min(self._stamps.time_of(stamp_ns, now), now)
        if not abs(speed) <= MAX_SPEED or self.age(time_ns) <= 0.0:
            return
        error = self._limits.odometry_error
        slowest, fastest = sorted((speed / (1 + error), speed / (1 - error)))
        if self.is_fresh(time_ns):
            sample = self._samples[-1].moved_on(time_ns, (slowest, fastest))
        else:
            reckoned = self.at(time_ns)
            sample = Place(time_ns, (slowest, fastest), reckoned.odometers if reckoned else (0, 0))
        self._samples.append(sample)

    def at(self, time_ns: int) -> Place | None:
        """`None` before the first sample that is kept. A later sample can make it more exact."""
        samples = self._samples
        index = bisect_right(samples, time_ns, key=lambda sample: sample.time_ns)
        if index == 0:
            return None
        before = samples[index - 1]
        (slowest, fastest), elapsed = before.speeds, (time_ns - before.time_ns) / SECOND
        after = samples[index] if index < len(samples) else None
        if after and (period := after.seconds_since(before)) <= self._limits.odometry_timeout:
            slowest += (after.speeds[0] - slowest) * elapsed / period
            fastest += (after.speeds[1] - fastest) * elapsed / period
        else:
            slowest -= MAX_ACCELERATION * elapsed
            fastest += (self._limits.acceleration + self._limits.assumed.push) * elapsed
        return before.moved_on(time_ns, (slowest, fastest))

    def age(self, now: int) -> float:
        """Of the last sample, in s."""
        return (now - (self._samples[-1].time_ns if self._samples else NEVER)) / SECOND

    def is_fresh(self, now: int) -> bool:
        return self.age(now) <= self._limits.odometry_timeout
