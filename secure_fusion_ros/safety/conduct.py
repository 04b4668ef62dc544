"""Whether the nearest object keeps the assumptions."""

from secure_fusion_ros.common.numbers import clamp

LEAST_DOUBT, MOST_DOUBT = 0.2, 10.0
"""In s. An object that has moved as none may is doubted for twice as long as that took to show,
since one that reverses slowly fits its floor for long."""
MOVING_DOUBT = 1.0
"""Once it is seen to drive on, so many s are enough."""
SETTLING_TIME = 2.0
"""What has been the nearest for fewer s may be an oncoming car that our arc only sweeps over."""


class Conduct:
    """Make a new one whenever the nearest object is another."""

    def __init__(self) -> None:
        self.has_bound = False
        """Whether we have had room behind it."""
        self._known_for = self._steady_for = self._doubt_left = 0.0

    @property
    def is_doubted(self) -> bool:
        return self._doubt_left > 0.0

    @property
    def goes_on_binding(self) -> bool:
        """Whether its floor binds with or without room, after it has broken an assumption."""
        return self.has_bound and self._known_for >= SETTLING_TIME

    def wait(self, elapsed: float) -> None:
        self._known_for += elapsed
        self._steady_for += elapsed
        self._doubt_left -= elapsed

    def has_jumped(self) -> None:
        self._doubt_left = clamp(2 * self._steady_for, LEAST_DOUBT, MOST_DOUBT)
        self._steady_for = 0.0

    def drives_on(self) -> None:
        self._doubt_left = min(self._doubt_left, MOVING_DOUBT)
