"""`follow: false`: the stack drives, and its command is the wish that the kernel limits."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.stack.in_line import StackCommand


def stacks_wish(
    config: CaccConfig, stack: StackCommand | None, speed: float, dt: float
) -> tuple[Mode, str, float]:
    """The mode, its reason and the acceleration. `speed` is the one that our commands add up to."""
    if stack is None:
        return Mode.STOP, "the stack's command has stopped", -config.controlled_stop
    wish = stack.acceleration
    if wish is None:  # The one with which we would ask for just its speed.
        wish = ((stack.speed or 0.0) - speed) / (config.command_output.speed_preview + dt)
    return Mode.CRUISE, "the stack drives", max(wish, -stack.limit)


def passed_on(
    stack: StackCommand, acceleration: float, speed: float, is_held_back: bool
) -> tuple[float, float]:
    """The stack's acceleration and speed, as far as the kernel's last command allows them."""
    if stack.acceleration is not None:
        acceleration = min(acceleration, stack.acceleration)
    if stack.speed is None:
        return acceleration, speed
    if stack.acceleration is not None and not is_held_back:
        return acceleration, stack.speed
    if stack.limit < math.inf and stack.speed < speed and speed > 0.0:
        return acceleration, speed  # We slow at its limit, in its place.
    return acceleration, min(speed, stack.speed)
