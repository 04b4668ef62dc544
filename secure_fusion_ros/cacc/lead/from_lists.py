"""The car ahead, where the sensors list objects: the fusion's own estimate, carried on to now."""

import math

from secure_fusion_ros.bounds.round import Round, Target
from secure_fusion_ros.cacc.braking.hazards import SPEED_NOISE, hazards_of
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.common.numbers import approach, clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.intervals import Interval

SMOOTHING = 0.3
"""In s. The law gets the speed smoothed so, as it would pass all its noise on. Hazards do not."""


class ListedLead:
    """One car. Its positions are on the scale of our odometer."""

    def __init__(self, config: CaccConfig, fused: Round, target: Target, own: OwnMotion) -> None:
        self._size, self._target, self._time = config.size, target, fused.time_ns
        self._odometer = self._own_speed = 0.0
        """Ours at that time."""
        self._speed = math.nan
        self.reached = -math.inf
        """It has surely come so far."""
        self.speed_doubt = SPEED_NOISE * config.size
        self.take(fused, own)

    @property
    def bounds(self) -> Interval:
        return self._target.low, self._target.high

    def take(self, fused: Round, own: OwnMotion) -> bool:
        """False if the round is of another car. One that only bridges a pause has no objects."""
        target = fused.lead
        if target and target.id != self._target.id:
            return False
        if target and fused.time_ns >= self._time:
            elapsed = (fused.time_ns - self._time) / SECOND
            self._target, self._time = target, fused.time_ns
            self._odometer, self._own_speed = own.motion_at(fused.time_ns)
            self._smooth_speed(elapsed)
            least = target.low if target.is_confirmed else target.gap
            self.reached = max(self.reached, self._odometer + least)
            self.reached = min(self.reached, self._odometer + target.high)
        return True

    def _smooth_speed(self, elapsed: float) -> None:
        """Where the tracks leave a range, the law takes the speed that asks the least of it."""
        target = self._target
        if not math.isnan(target.rate):
            speed = self._own_speed + clamp(0.0, target.least_rate, target.rate)
            is_first = math.isnan(self._speed)
            self._speed = speed if is_first else approach(self._speed, speed, SMOOTHING, elapsed)

    def lead(self, own: OwnMotion, now: int) -> Lead:
        target, age = self._target, max(now - self._time, 0) / SECOND
        has_speed = not math.isnan(self._speed)
        speed = self._speed if has_speed else self._own_speed
        acceleration = 0.0 if math.isnan(target.acceleration) else target.acceleration
        moved = self._odometer + speed * age - own.odometer
        gap = target.gap + moved
        # What we have changed our own speed by since is in `moved`, and must be in the rates too.
        faster = self._own_speed - own.speed
        by_now = target._replace(least_rate=target.least_rate + faster, rate=target.rate + faster)
        return Lead(
            gap=gap,
            lower_bound=min(gap, max(target.low + moved, self.reached - own.odometer)),
            speed=speed + acceleration * age,
            acceleration=acceleration,
            certain=has_speed,
            confirmed=target.is_confirmed,
            hazards=tuple(hazards_of(by_now, age, own.speed, self._size)),
            object_id=target.id,
        )

    def trails_by(self, speed: float) -> float:
        return 0.0
