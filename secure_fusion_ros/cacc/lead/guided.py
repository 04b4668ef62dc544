"""The gap while a believed source tells the speed of the car ahead."""

from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.lead.trail import Sighting
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND

GAP_TIME, BIAS_TIME = 1.0, 10.0
"""How quickly the fused gap corrects the position, and the source's speed, in s."""


class GuidedPosition:
    """A complementary filter: the speed gives the quick changes, and the fused gap the slow."""

    def __init__(self, position: float) -> None:
        self.position = position
        """Of the car ahead, now, on the scale of our odometer."""
        self.speed = self._bias = 0.0

    def advance(self, claimed_speed: float, largest_bias: float, dt: float) -> None:
        self._bias = clamp(self._bias, -largest_bias, largest_bias)
        self.speed = claimed_speed - self._bias
        self.position += self.speed * dt

    def correct(self, sighting: Sighting, gap: float, elapsed: float, now: int) -> None:
        """`elapsed` is the time since the sighting before."""
        age = (now - sighting.time_ns) / SECOND
        predicted = self.position - self.speed * age - sighting.odometer
        step = approach(0.0, gap - predicted, GAP_TIME, elapsed)
        self.position += step
        self._bias -= step / BIAS_TIME
