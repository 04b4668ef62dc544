"""How a vehicle moves."""

import math
from collections import deque
from typing import Any

from secure_fusion_ros.sim.scoring.tally import Magnitudes
from secure_fusion_ros.sim.vehicle import Vehicle

JERK_TIME = 0.5
"""The felt jerk is that between mean accelerations over so many s."""


class Motion:
    def __init__(self, vehicle: Vehicle, dt: float) -> None:
        self._vehicle, self._dt = vehicle, dt
        self._start = self._position = vehicle.position
        self._speeds, self._accelerations = Magnitudes(), Magnitudes()
        self._jerks, self._felt_jerks = Magnitudes(), Magnitudes()
        self._slowest = self._fastest = self._speed = vehicle.speed
        self._hardest = 0.0
        self._acceleration: float | None = None
        self._samples: deque[float] = deque(maxlen=3)
        self._sample_due = 0.0

    def add(self, time: float) -> None:
        speed, acceleration = self._vehicle.speed, self._vehicle.acceleration
        self._speeds.add(speed)
        self._accelerations.add(acceleration)
        self._slowest, self._fastest = min(self._slowest, speed), max(self._fastest, speed)
        self._hardest = max(self._hardest, -acceleration)
        if self._acceleration is not None:
            self._jerks.add((acceleration - self._acceleration) / self._dt)
        self._position, self._speed, self._acceleration = (
            self._vehicle.position,
            speed,
            acceleration,
        )
        if time >= self._sample_due:
            self._sample_due += JERK_TIME
            self._samples.append(speed)
            if len(self._samples) == 3:
                first, middle, last = self._samples
                self._felt_jerks.add((first - 2 * middle + last) / JERK_TIME**2)

    def scores(self) -> dict[str, Any]:
        return {
            "km": (self._position - self._start) / 1000,
            "max_speed": self._fastest,
            "min_speed": self._slowest,
            "final_speed": self._speed,
            "speed_l2": self._speeds.norm * math.sqrt(self._dt),
            "rms_acceleration": self._accelerations.rms,
            "max_deceleration": self._hardest,
            "rms_jerk": self._jerks.rms,
            "rms_felt_jerk": self._felt_jerks.rms,
        }
