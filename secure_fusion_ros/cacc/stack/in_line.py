"""Who decides, while the controller sits between a stack and its vehicle."""

import math
from typing import NamedTuple


class StackCommand(NamedTuple):
    """The longitudinal part of the stack's command. `None`: its messages have no such field."""

    acceleration: float | None
    speed: float | None

    @property
    def is_valid(self) -> bool:
        return all(value is None or math.isfinite(value) for value in self)

    def ceiling(self, own_speed: float, speed_preview: float) -> float:
        """The most acceleration that the stack allows, in m/s².

        An acceleration counts only when it brakes. A speed alone cannot say that, so it is a limit.
        """
        if self.acceleration is not None:
            return self.acceleration if self.acceleration < 0.0 else math.inf
        return math.inf if self.speed is None else (self.speed - own_speed) / speed_preview
