"""The car ahead, where the sensors give only ranges: from the secured gap and its bounds."""

import math

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.braking.hazards import Hazard, Trust
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.lead.observer import MEMORY, LeadObserver, Sighting
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.intervals import Interval, union


class RangeLead:
    """One car. Its positions are on the scale of our odometer."""

    def __init__(self, config: CaccConfig, fused: Round, own: OwnMotion) -> None:
        self._tolerance = config.v2v.gap_tolerance
        self._sighting, self._is_confirmed = self._sight(fused, own)
        gap = clamp(max(fused.gap, 0.0), self._sighting.low, self._sighting.high)
        self._observer = LeadObserver(self._sighting, gap, own.speed)
        self.reached, self._below, self._guessed_at = -math.inf, 0.0, NEVER
        """It has surely come so far."""
        self._note(fused, gap)

    @property
    def bounds(self) -> Interval:
        return self._sighting.low, self._sighting.high

    @property
    def speed_doubt(self) -> float:
        return self._observer.speed_doubt

    def take(self, fused: Round, own: OwnMotion) -> bool:
        """False if the round is of another car."""
        if fused.lead:
            return False
        sighting, self._is_confirmed = self._sight(fused, own)
        if sighting.time_ns < self._sighting.time_ns or sighting[:3] == self._sighting[:3]:
            return True
        gap = clamp(max(fused.gap, 0.0), sighting.low, sighting.high)
        tolerance = self._tolerance if self._is_confirmed else self._widest_tolerance(fused)
        if not self._observer.correct(sighting, gap, 2 * tolerance):
            return False
        self._sighting = sighting
        self._note(fused, gap)
        return True

    def lead(self, own: OwnMotion, now: int) -> Lead:
        observer = self._observer
        position, speed, acceleration = observer.at(now)
        # A car does not go back, so a lower bound that dips for a moment is no news.
        lower = min(position, max(position - self._below, self.reached)) - own.odometer
        trust = Trust.CONFIRMED if self._is_confirmed else Trust.ONE_SOURCE
        likely = Hazard(lower, max(speed, 0.0), max(-acceleration, 0.0), trust)
        feared = self._off_by(-1, likely)
        # For an unconfirmed car we wait until the last moment, which leaves no room for hope.
        hazard = self._mildest(likely) if self._is_confirmed else feared
        if self._is_confirmed and self._sighting.time_ns - self._guessed_at <= MEMORY * SECOND:
            hazard = hazard._replace(trust=Trust.CLAIMED)
        return Lead(
            gap=position - own.odometer,
            lower_bound=lower,
            speed=speed,
            acceleration=acceleration,
            certain=observer.age >= MEMORY,
            confirmed=self._is_confirmed,
            hazards=(hazard,),
            feared=feared,
        )

    def trails_by(self, speed: float) -> float:
        """About how far its gap is behind, if it is faster than we think by `speed`."""
        return self._observer.trails_by(speed)

    def _sight(self, fused: Round, own: OwnMotion) -> tuple[Sighting, bool]:
        """And whether it is confirmed. Without two bounds, the tolerance stands in for them."""
        gap = max(fused.gap, 0.0)
        low, high = fused.lower, fused.upper
        if not low <= high:
            low, high = gap - self._tolerance, gap + self._tolerance
        # Two honest sensors' bounds, end to end, are no wider than twice the widest.
        is_confirmed = high < math.inf and not (fused.sight and high - low > 2 * fused.sight.width)
        if not is_confirmed:
            low, high = _if_real(fused, gap, self._widest_tolerance(fused))
        return Sighting(fused.time_ns, low, high, own.motion_at(fused.time_ns)[0]), is_confirmed

    def _widest_tolerance(self, fused: Round) -> float:
        return max(self._tolerance, fused.sight.width if fused.sight else 0.0)

    def _note(self, fused: Round, gap: float) -> None:
        time, low, high, odometer = self._sighting
        if not self._is_confirmed or (low, high) != (fused.lower, fused.upper):
            self._guessed_at = time
        lower = fused.lower if self._is_confirmed and fused.lower < math.inf else gap
        self._below = max(self._observer.position - odometer - lower, 0.0)
        self.reached = min(max(self.reached, odometer + lower), odometer + high)

    def _mildest(self, likely: Hazard) -> Hazard:
        """While a steady speed explains all the bounds, the fastest such speed is assumed."""
        if self._observer.shows_manoeuvre:
            return self._off_by(+1, likely)
        return likely._replace(speed=max(self._observer.steady_car.speeds[1], 0.0), braking=0.0)

    def _off_by(self, doubts: int, hazard: Hazard) -> Hazard:
        """Milder by so many times the observer's doubt."""
        return hazard._replace(
            speed=max(hazard.speed + doubts * self._observer.speed_doubt, 0.0),
            braking=max(hazard.braking - doubts * self._observer.acceleration_doubt, 0.0),
        )


def _if_real(fused: Round, gap: float, tolerance: float) -> Interval:
    """The bounds of a target at `gap`, if the few sensors that show it are honest."""
    low, high = gap - tolerance, gap + tolerance
    for least, most in union((each.low, each.high) for each in fused.pieces):
        if least <= gap <= most:
            return max(least, low, fused.lower), min(most, high)
    return low, high
