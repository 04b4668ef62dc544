"""Ordinary braking, so early that a feigned braking needs no more. The proof does not need it.

A liar can stall the floor by feigning full braking, but only until that leaves the bounds of the
honest sensors. The provable gap pays for a stall that begins and ends within one reading's bounds.
If an honest error swings the same way meanwhile, the stall lasts longer, and we must slow for it.
"""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.limits import assumptions
from secure_fusion_ros.cacc.proof.price import hidden_speed, learning_time
from secure_fusion_ros.common.numbers import approach
from secure_fusion_ros.common.time import NEVER, nanoseconds
from secure_fusion_ros.safety.envelope import (
    Assumptions,
    Outlook,
    hardest_command,
    safe_command,
)
from secure_fusion_ros.safety.floor import Floor
from secure_fusion_ros.safety.polygon import GAP, SPEED, extent

STEEPNESS = 3.0
"""We begin once the stall needs all but a third of ordinary braking, and catch up at all of it."""
STRAY_SHARE = 0.25
"""Stray readings put the car ahead in two pieces for less than this share of the time."""


class Easing:
    """It acts only while a liar has lately kept up a second car beside the real one."""

    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self._doubled = 0.0
        """The recent share of the time in which the car ahead was in two pieces."""
        self._until = NEVER

    def watch(self, floor: Floor, own_speed: float, sight: Sight, now: int, dt: float) -> None:
        if not (fall := learning_time(sight, assumptions(self._config))):
            return
        memory = 2 * fall  # A feigned braking falls to the real car, and then as far again.
        # A second car that is surely faster than we are is only the rim of the first.
        cars = [each for each in floor.polygons[:2] if extent(each, SPEED)[0] <= own_speed]
        spans = [extent(each, GAP) for each in cars]
        is_doubled = len(spans) == 2 and spans[1][0] - spans[0][1] < sight.width
        self._doubled = approach(self._doubled, is_doubled, memory, dt)
        if self._doubled > STRAY_SHARE:
            self._until = now + nanoseconds(memory)

    def stall_time(self, floor: Floor, own_speed: float, sight: Sight, now: int) -> float:
        """How much longer the floor can go on braking, behind a car that keeps our speed."""
        if now > self._until:
            return 0.0
        lost = max(own_speed - floor.motion.speed, 0.0)
        further = math.hypot(lost, hidden_speed(sight, assumptions(self._config))) - lost
        return min(further, floor.motion.speed) / self._config.lead_deceleration

    def command(
        self,
        outlook: Outlook,
        wanted: float,
        previous: float,
        stall: float,
        assumed: Assumptions,
        margin: float,
    ) -> float:
        """`wanted`, or less if the stall would otherwise end in an emergency."""
        ordinary = -self._config.limits.deceleration
        tolerated = ordinary + (wanted - ordinary) / STEEPNESS
        patient = assumed._replace(period=assumed.period + stall)
        needed = safe_command(outlook, tolerated, ordinary, margin, patient)
        if needed == tolerated:
            return wanted
        eased = ordinary + STEEPNESS * (needed - ordinary)
        return min(wanted, max(eased, ordinary, hardest_command(previous, assumed)))
