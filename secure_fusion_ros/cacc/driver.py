"""Noticing a driver's pedals where no `override` input tells of them.

A pedal looks like a hill, until making up for it would take more than any hill does.
"""

import math

from secure_fusion_ros.common.numbers import approach, clamp

MAX_DISTURBANCE = 2.5
"""In m/s²: a slope of 15 %, with idle creep or drag on top."""
DISTURBANCE_TIME = 1.0
"""How quickly that is learnt, in s."""
FORGETTING_TIME = 0.3
"""In s. What was learnt under throttle fades so quickly once we brake."""
BEYOND_HILLS, SETTLED, EXPLAINED = 1.1, 0.06, 0.2
"""Shares of the most: what no hill does, and how far we may be off when learning is over, and when
the driver is taken to have let go."""
RETRY_TIME = 10.0
"""After so many s we learn again, as a hill may have begun meanwhile."""


class Disturbance:
    """The lasting acceleration that our commands do not explain: slope, drag, weak brakes."""

    def __init__(self) -> None:
        self.value = self._settled = self._real = 0.0
        self._without_throttle = 0.0
        """What `value` was when we last coasted or braked."""
        self._driver_for: float | None = None

    @property
    def driver_acts(self) -> bool:
        return self._driver_for is not None

    def prepare_to_brake(self, dt: float) -> None:
        """A weak engine looks like a hill, but it will not help us to brake as a hill does."""
        if self.value < self._without_throttle:
            self.value = approach(self.value, self._without_throttle, FORGETTING_TIME, dt)

    def learn(self, unexplained: float, lately: float, commanded: float, dt: float) -> None:
        """`lately` is `unexplained`, smoothed. `commanded` is what a level road would give."""
        self._real = approach(self._real, commanded + unexplained, DISTURBANCE_TIME / 2, dt)
        if self._driver_for is not None:
            self._driver_for += dt
            is_over = abs(lately - self.value) < EXPLAINED * MAX_DISTURBANCE
            self._driver_for = (
                None if is_over or self._driver_for > RETRY_TIME else self._driver_for
            )
            return
        # Weak brakes leave much unexplained too, but they do not speed us up.
        wins = self._real * math.copysign(1.0, lately) > SETTLED * MAX_DISTURBANCE
        if abs(lately) > BEYOND_HILLS * MAX_DISTURBANCE and wins:
            self.value = self._without_throttle = self._settled
            self._driver_for = 0.0
            return
        learnt = approach(self.value, unexplained, DISTURBANCE_TIME, dt)
        self.value = clamp(learnt, -MAX_DISTURBANCE, MAX_DISTURBANCE)
        if commanded <= 0.0:
            self._without_throttle = self.value
        if abs(lately - self.value) < SETTLED * MAX_DISTURBANCE:
            self._settled = approach(self._settled, self.value, DISTURBANCE_TIME, dt)
