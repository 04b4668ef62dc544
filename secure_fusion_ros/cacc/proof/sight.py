"""How well the fusion usually sees, which sets the gap that we aim for. It sets no limit."""

import math

from secure_fusion_ros.bounds.round import Round, Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import approach

SIGHT_TIME = 3.0
"""The bounds' usual width and age are those of about this many s."""


class UsualSight:
    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self.value: Sight | None = None
        self._watched = 0.0
        """For how long there has been a car ahead, in s."""

    @property
    def is_settled(self) -> bool:
        """Before that it rests on a few rounds, and the floors are still learning their speeds."""
        return self._watched >= SIGHT_TIME

    def watch(self, inputs: Inputs, now: int, dt: float) -> None:
        if not math.isnan(inputs.round.lower) and inputs.age(now) <= 2 * self._config.gap_timeout:
            self._learn(inputs.round, max(inputs.age(now), 0.0), dt)

    def _learn(self, fused: Round, age: float, dt: float) -> None:
        """A fusion that does not say how well it sees is judged by its bounds."""
        width = 0.0 if fused.upper == math.inf else fused.upper - fused.lower
        told = fused.sight or Sight(min(width, fused.lower + self._config.margin))
        if math.isnan(told.width):
            return
        age = max(age, told.age - 1 / self._config.rate)
        usual = self.value or Sight(0.0, age)
        width, rate_width = usual.width, usual.rate_width
        if fused.gap < math.inf and any(piece.high < math.inf for piece in fused.pieces):
            self._watched += dt
            width += (told.width - width) * dt / (min(self._watched, SIGHT_TIME) or math.inf)
            rate_width = told.rate_width
        age = max(age, approach(usual.age, age, SIGHT_TIME, dt))
        self.value = Sight(width, age, rate_width, fused.blind_zone)
