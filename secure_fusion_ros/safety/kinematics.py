"""Motion along the lane at constant acceleration."""

from typing import NamedTuple

GRAVITY = 9.81
MAX_SPEED = 200.0
MAX_ACCELERATION = 12.0
"""No car is faster, in m/s, or changes its speed faster, in m/s²."""
REST_SPEED = 0.15
"""A car that is slower than this many m/s stands."""


class Motion(NamedTuple):
    position: float
    speed: float
    """Never negative."""

    def after(self, acceleration: float, duration: float) -> "Motion":
        """A car that brakes to rest stays there.

        >>> Motion(0.0, 10.0).after(-5.0, 60.0)
        Motion(position=10.0, speed=0.0)
        """
        speed = self.speed + acceleration * duration
        if speed < 0.0:
            return Motion(self.position + self.speed**2 / (-2 * acceleration), 0.0)
        return Motion(self.position + (self.speed + speed) / 2 * duration, speed)

    def stop(self, deceleration: float) -> float:
        """Where it comes to rest."""
        return self.position + self.speed**2 / (2 * deceleration)
