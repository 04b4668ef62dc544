"""The car ahead as the law sees it: the observer's estimate, and what a believed source adds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.observer import MEMORY, LeadObserver, Sighting
from secure_fusion_ros.cacc.lead.plausibility import GapBounds
from secure_fusion_ros.cacc.lead.told import Told
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.intervals import overlap


class Threat(NamedTuple):
    """A motion of the car ahead, for the braking guard."""

    speed: float
    deceleration: float


@dataclass(frozen=True)
class Lead:
    gap: float
    lower_bound: float
    speed: float
    acceleration: float
    feedforward: float
    """Its command; 0 without V2V."""
    cooperative: bool
    """Whether V2V is believed."""
    certain: bool
    """False while the gap is only reckoned, or the speed of a new target is not yet known."""
    confirmed: bool
    """False while it is so far that one sensor alone could have made it up."""
    bounded: bool
    """Whether `seen` rests on what a quorum vouches for, with no stand-ins among the bounds."""
    seen: Threat
    """The mildest motion that the bounds leave open."""
    feared: Threat
    """The worst motion within the observer's doubt."""
    claimed: Threat | None
    """What a believed source says."""


_STANDING = Threat(0.0, 0.0)
_TOO_NEAR = Lead(0.0, 0.0, 0.0, 0.0, 0.0, False, False, True, True, _STANDING, _STANDING, None)


class LeadEstimator:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.told = Told(config)
        self.unseen_for = 0.0
        """For how long, in s, the car ahead has only been remembered."""
        self._observer: LeadObserver | None = None
        self._sighting: Sighting | None = None
        self._lead: Lead | None = None
        self._below = self._least_speed = 0.0
        self._reached = -math.inf
        self._confirmed = True
        self._guessed_at = NEVER
        self._id, self.is_new = 0, False
        """Whether the fusion has named another car as the lead in this step."""

    def forget(self) -> None:
        self._observer = self._sighting = self._lead = None
        self.unseen_for, self._reached = 0.0, -math.inf
        self.told.forget()

    def update(self, inputs: Inputs, own: OwnMotion, now: int, dt: float) -> Lead | None:
        """The car ahead, or `None` if the road is clear."""
        gap = inputs.fused_gap(now, self.config.gap_timeout)
        self.is_new = False
        if (inputs.round.objects or self._id) and not math.isnan(gap):
            gap = self._identify(inputs.round, gap)
        if gap == -math.inf:
            self.forget()
            self._lead = _TOO_NEAR
        elif gap == math.inf and self._can_be_gone(own):
            self.forget()
        self.unseen_for = self.unseen_for + dt if self._lead and not gap < math.inf else 0.0
        if math.isfinite(gap) or self._observer:
            self._lead = self._estimate(inputs, own, gap, now, dt)
        return self._lead

    def _identify(self, fused: Round, gap: float) -> float:
        """The gap to follow. A car that is listed and is no longer the lead has not vanished."""
        lead = fused.lead if fused.lead and not fused.lead.is_doubtful else None
        if lead and lead.id == self._id:
            return gap
        if fused.lead or not self._confirmed or any(t.id == self._id for t in fused.objects):
            self.forget()
            self._id, self.is_new = lead.id if lead else 0, lead is not None
        return gap if lead else math.inf

    def _can_be_gone(self, own: OwnMotion) -> bool:
        """No car vanishes for a moment, and one that stands close ahead does not vanish at all."""
        config, lead = self.config, self._lead
        if lead is None:
            return True
        gap = max(lead.gap, self._reached - own.odometer)
        stands_close = 0.0 < gap < 2 * config.gap_at_rest and lead.speed < max(
            config.v2v.speed_tolerance * config.size,
            self._observer.speed_doubt if self._observer else 0.0,
        )
        return self.unseen_for >= config.ride_through and not stands_close

    def _estimate(self, inputs: Inputs, own: OwnMotion, gap: float, now: int, dt: float) -> Lead:
        bounds = GapBounds()
        if math.isfinite(gap):
            newest = self._observe(inputs.round, own)
            bounds = GapBounds(
                *(_bounds(inputs.round) or (newest.low, newest.high)), inputs.age(now)
            )
        observer, sighting = self._observer, self._sighting
        assert observer is not None and sighting is not None
        position, speed, acceleration = observer.at(now)
        likely = Threat(max(speed, 0.0), max(-acceleration, 0.0))

        told, claimed = self.told.speed(inputs, own.speed, bounds, position, now, dt), None
        claims = self.told.claims
        if told is not None:
            position += observer.trails_by(told - speed)
            speed, claimed = told, Threat(max(told, 0.0), self.told.braking)

        gap_now = position - own.odometer
        return Lead(
            gap=gap_now,
            lower_bound=min(gap_now, self._least_position(observer, now) - own.odometer),
            speed=max(speed, 0.0),
            acceleration=claims.acceleration if claims else acceleration,
            feedforward=claims.command if claims else 0.0,
            cooperative=claims is not None,
            certain=math.isfinite(gap) and (claimed is not None or observer.age >= MEMORY),
            confirmed=self._confirmed,
            bounded=sighting.time_ns - self._guessed_at > MEMORY * SECOND,
            seen=self._mildest(observer, likely),
            feared=_off_by(-1, likely, observer),
            claimed=claimed,
        )

    def _observe(self, fused: Round, own: OwnMotion) -> Sighting:
        """Where the fusion gives no two bounds, the configured tolerance stands in for them."""
        gap, tolerance = max(fused.gap, 0.0), self.config.v2v.gap_tolerance
        low, high = _bounds(fused) or (gap - tolerance, gap + tolerance)
        widest = fused.sight.width if fused.sight else math.nan
        # Two honest sensors' bounds, end to end, are no wider than twice the widest.
        self._confirmed = high < math.inf and not high - low > 2 * widest
        if fused.lead:
            self._confirmed = fused.lead.is_confirmed
        if not self._confirmed:
            tolerance = max(tolerance, widest)
            low, high = _if_real(fused, gap, tolerance)
        time, last = fused.time_ns, self._sighting
        if not self._confirmed or (low, high) != _bounds(fused):
            self._guessed_at = time
        sighting = Sighting(time, low, high, own.motion_at(time)[0])
        if last and (time < last.time_ns or sighting[:3] == last[:3]):
            return sighting
        gap = clamp(gap, low, high)
        speed, speeds = own.motion_at(time)[1], None
        if fused.lead and fused.lead.least_rate <= fused.lead.rate:
            speeds = speed + fused.lead.least_rate, speed + fused.lead.rate
        if self._observer and not self._observer.correct(sighting, gap, 2 * tolerance, speeds):
            self.forget()  # After a cut-in, V2V may no longer come from the car ahead.
        if self._observer is None:
            self._observer = LeadObserver(sighting, gap, speeds[1] if speeds else own.speed)
        self._sighting, self._least_speed = sighting, max(speeds[0], 0.0) if speeds else 0.0
        lower = fused.lead.low if fused.lead else fused.lower
        lower = lower if self._confirmed and lower < math.inf else gap
        self._below = max(self._observer.position - sighting.odometer - lower, 0.0)
        self._reached = min(max(self._reached, sighting.odometer + lower), sighting.odometer + high)
        return sighting

    def _least_position(self, observer: LeadObserver, now: int) -> float:
        """A car does not go back, so a lower bound that dips for a moment is no news."""
        return max(observer.at(now)[0] - self._below, self._reached)

    def _mildest(self, observer: LeadObserver, likely: Threat) -> Threat:
        """While a steady speed explains all the bounds, the fastest such speed is assumed.

        If the tracks all say more, the bounds were not all of one car.
        """
        if not observer.shows_manoeuvre:
            return Threat(max(observer.steady_car.speeds[1], self._least_speed), 0.0)
        return _off_by(+1, likely, observer)


def _bounds(fused: Round) -> tuple[float, float] | None:
    low, high = (fused.lead.low, fused.lead.high) if fused.lead else (fused.lower, fused.upper)
    return (low, high) if low <= high else None


def _if_real(fused: Round, gap: float, tolerance: float) -> tuple[float, float]:
    """The bounds of a target at `gap`, if the few sensors that show it are honest."""
    low, high = gap - tolerance, gap + tolerance
    bounds = (fused.lead,) if fused.lead else fused.pieces
    for least, most in overlap([(each.low, each.high) for each in bounds], 1)[0]:
        if least <= gap <= most:
            return max(least, low, fused.lower), min(most, high)
    return low, high


def _off_by(doubts: int, threat: Threat, observer: LeadObserver) -> Threat:
    """Milder by so many times the observer's doubt."""
    return Threat(
        max(threat.speed + doubts * observer.speed_doubt, 0.0),
        max(threat.deceleration - doubts * observer.acceleration_doubt, 0.0),
    )
