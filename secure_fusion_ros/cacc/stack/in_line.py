"""Who decides, while the controller sits between a stack and its vehicle."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig


class StackCommand(NamedTuple):
    """The longitudinal part of the stack's command. `None`: its messages have no such field."""

    acceleration: float | None
    speed: float | None
    limit: float = math.inf
    """The most with which the stack wants to come to that speed, in m/s²."""

    @property
    def is_valid(self) -> bool:
        return all(value is None or math.isfinite(value) for value in self[:2])

    def ceiling(self, config: CaccConfig, own_speed: float, disturbance: float) -> float:
        """The greatest command that the stack allows, in m/s².

        Its speed is always a limit. Its acceleration counts only when it brakes.
        """
        if self.acceleration is None:
            if self.speed is None:
                return math.inf
            return max((self.speed - own_speed) / config.command_output.speed_preview, -self.limit)
        braking = self.acceleration if self.acceleration < 0.0 else math.inf
        if self.speed is None:
            return braking
        to_speed = (self.speed - own_speed) / config.speed_time - disturbance
        return min(braking, max(to_speed, -config.limits.deceleration))

    def turn_share(self, speed: float, is_alive: bool) -> float:
        """Of the stack's yaw rate: what keeps its arc at our `speed`."""
        if self.speed is None:
            return 1.0
        if self.speed > 0.0:
            return min(max(speed, 0.0) / self.speed, 1.0)
        return float(is_alive)  # It turns on the spot, or backs up.
