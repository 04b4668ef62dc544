"""How fast and how far we can have gone, from the raw odometry.

A sample counts from its arrival until the next one arrives. In that time our speed can have moved
away from it as fast as the vehicle can speed up or slow down, so no sample is ever interpolated.
"""

import math
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import SECOND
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
    curvature: float
    """Of our path, in 1/m to the left."""

    def seconds_since(self, earlier: "Place") -> float:
        return (self.time_ns - earlier.time_ns) / SECOND

    def travel_since(self, earlier: "Place") -> Interval:
        return self.odometers[0] - earlier.odometers[0], self.odometers[1] - earlier.odometers[1]


class Odometry:
    def __init__(self, limits: VehicleLimits) -> None:
        self._limits, self._stamps = limits, StampJudge()
        self._arrivals: deque[Place] = deque(maxlen=KEPT)
        self._measured_at = 0

    def add(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """A speed that no vehicle has is left out. Without a yaw rate, our path is straight."""
        if not abs(speed) <= MAX_SPEED:
            return
        self._measured_at = min(self._stamps.time_of(stamp_ns, now), now)
        error, before = self._limits.odometry_error, self.at(now)
        slowest, fastest = sorted((speed / (1 + error), speed / (1 - error)))
        turn = yaw_rate if math.isfinite(yaw_rate) else 0.0
        curvature = turn / max(speed, self._limits.crawl)
        sample = Place(self._measured_at, (slowest, fastest), (0.0, 0.0), curvature)
        odometers = before.odometers if before else (0.0, 0.0)
        self._arrivals.append(self._moved_on(sample, now)._replace(odometers=odometers))

    def at(self, time_ns: int) -> Place | None:
        """`None` before the first sample that is kept."""
        for arrival in reversed(self._arrivals):
            if arrival.time_ns <= time_ns:
                return self._moved_on(arrival, time_ns)
        return None

    def is_fresh(self, now: int) -> bool:
        timeout = self._limits.odometry_timeout * SECOND
        return bool(self._arrivals) and now - self._measured_at <= timeout

    def _moved_on(self, place: Place, time_ns: int) -> Place:
        elapsed = (time_ns - place.time_ns) / SECOND
        slowest = place.speeds[0] - MAX_ACCELERATION * elapsed
        fastest = (
            place.speeds[1] + (self._limits.acceleration + self._limits.assumed.push) * elapsed
        )
        least = place.odometers[0] + (place.speeds[0] + slowest) / 2 * elapsed
        most = place.odometers[1] + (place.speeds[1] + fastest) / 2 * elapsed
        return Place(time_ns, (slowest, fastest), (least, most), place.curvature)
