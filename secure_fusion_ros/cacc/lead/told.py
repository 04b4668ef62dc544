"""What V2V and an on-board sensor tell of the car ahead, for as long as they are believed."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.lead.observer import Sighting
from secure_fusion_ros.cacc.lead.plausibility import Claims, GapBounds, RateCheck, V2VCheck
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND

CLAIM_TIME = 0.2
"""Braking that V2V claims is averaged over this many s, so that one odd sample is no emergency."""
GAP_TIME, BIAS_TIME = 1.0, 10.0
"""How quickly the fused gap corrects the position, and the source's speed, in s."""


class Told:
    """A complementary filter: the told speed gives the quick changes, the fused gap the slow."""

    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self.v2v, self.on_board = V2VCheck(config.v2v), RateCheck(config.v2v)
        self.claims: Claims | None = None
        self.position: float | None = None
        """Of the car ahead, now, on the scale of our odometer. `None`: no source is believed."""
        self.speed = self.braking = self._bias = 0.0

    def forget(self) -> None:
        self.position = None
        self.v2v.interrupt()
        self.on_board.interrupt()

    def listen(
        self, inputs: Inputs, own_speed: float, gap: GapBounds, seen_at: float, now: int, dt: float
    ) -> None:
        """A source that has just come to be believed starts from the position `seen_at`."""
        claims = self.claims = self.v2v.believed(inputs, own_speed, gap, now, dt)
        braking = max(-min(claims.command, claims.acceleration), 0.0) if claims else 0.0
        self.braking = approach(self.braking, braking, CLAIM_TIME, dt)
        if (rate := self._measured_rate(inputs, own_speed, gap, now, dt)) is not None:
            speed = own_speed + rate
        elif claims:
            speed = claims.speed
        else:
            self.position = None
            return
        if self.position is None:
            self.position, self._bias = seen_at - speed * dt, 0.0
        largest_bias = self._config.v2v.scale_tolerance * abs(own_speed)
        self._bias = clamp(self._bias, -largest_bias, largest_bias)
        self.speed = speed - self._bias
        self.position += self.speed * dt

    def correct(self, sighting: Sighting, gap: float, elapsed: float, now: int) -> None:
        """`elapsed` is the time since the sighting before."""
        if self.position is not None:
            age = (now - sighting.time_ns) / SECOND
            predicted = self.position - self.speed * age - sighting.odometer
            step = approach(0.0, gap - predicted, GAP_TIME, elapsed)
            self.position += step
            self._bias -= step / BIAS_TIME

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
