"""What V2V and an on-board sensor tell of the car ahead, for as long as they are believed."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.plausibility import Claims, GapBounds, Message, RateCheck, V2VCheck
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import approach, clamp

CLAIM_TIME = 0.2
"""Braking that V2V claims is averaged over this many s, so that one odd sample is no emergency."""
BIAS_TIME = 10.0
"""In about so many s, a source's speed is calibrated by how far the car is seen to go."""


class Told:
    """Nothing of this goes into the observer, which must be sound when a source is caught lying."""

    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self.v2v, self.on_board = V2VCheck(config.v2v), RateCheck(config.v2v)
        self.claims: Claims | None = None
        self.braking = self._bias = 0.0
        self._position: float | None = None

    def forget(self) -> None:
        self._bias, self._position = 0.0, None
        self.v2v.interrupt()
        self.on_board.interrupt()

    def speed(
        self,
        inputs: Inputs,
        message: Message | None,
        own_speed: float,
        gap: GapBounds,
        position: float,
        now: int,
        dt: float,
    ) -> float | None:
        """Call this once in each step, with the observer's `position`. `None`: none is believed."""
        claims = self.claims = self.v2v.believed(message, own_speed, gap, dt)
        braking = max(-min(claims.command, claims.acceleration), 0.0) if claims else 0.0
        self.braking = approach(self.braking, braking, CLAIM_TIME, dt)
        if (rate := self._measured_rate(inputs, own_speed, gap, now, dt)) is not None:
            speed = own_speed + rate
        elif claims:
            speed = claims.speed
        else:
            self._bias, self._position = 0.0, None
            return None
        if self._position is not None:
            excess = (speed - self._bias) * dt - (position - self._position)
            largest = self._config.v2v.scale_tolerance * abs(own_speed)
            self._bias = clamp(self._bias + excess / BIAS_TIME, -largest, largest)
        self._position = position
        return speed - self._bias

    def _measured_rate(
        self, inputs: Inputs, own_speed: float, gap: GapBounds, now: int, dt: float
    ) -> float | None:
        source = self._config.relative_speed
        if not source.topic:
            return None
        measured = inputs.relative_speed.get(now, source.timeout)
        if math.isnan(measured):
            self.on_board.interrupt()
        else:
            self.on_board.update((measured, measured), own_speed, gap, dt)
        return measured if self.on_board.trust.trusted else None
