"""Which car we follow, for how long we remember it, and what a believed source adds."""

import math
from dataclasses import replace

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.braking.hazards import Hazard, Trust
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.from_lists import ListedLead
from secure_fusion_ros.cacc.lead.from_ranges import RangeLead
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.lead.plausibility import ACCELERATION_TOLERANCE, GapBounds, Message
from secure_fusion_ros.cacc.lead.told import Told
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.senders.choice import SenderChoice
from secure_fusion_ros.cacc.signals import Inputs

_TOO_NEAR = Lead(0.0, 0.0, 0.0, 0.0, False, True, (Hazard(0.0, 0.0, 0.0, Trust.CONFIRMED),))


class LeadEstimator:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.told, self.choice = Told(config), SenderChoice(config)
        self.unseen_for = 0.0
        """For how long, in s, the car ahead has only been remembered."""
        self._car: RangeLead | ListedLead | None = None
        self._lead: Lead | None = None
        self._serial = 0

    def forget(self) -> None:
        self._car = self._lead = None
        self.unseen_for = 0.0
        self.told.forget()

    def update(self, inputs: Inputs, own: OwnMotion, now: int, dt: float) -> Lead | None:
        """The car ahead, or `None` if the road is clear."""
        fused, gap = inputs.round, inputs.fused_gap(now, self.config.gap_timeout)
        if not math.isnan(gap) and self._is_no_longer_the_lead(fused):
            self.forget()
        if fused.lead and fused.lead.is_doubtful and not math.isnan(gap):
            gap = math.inf  # It is only a hazard.
        if gap == -math.inf:
            self.forget()
            self._lead = _TOO_NEAR
        elif gap == math.inf and self._can_be_gone(own):
            self.forget()
        is_new = math.isfinite(gap) and not (self._car and self._car.take(fused, own))
        if is_new:
            self._begin(fused, own)
        self.unseen_for = self.unseen_for + dt if self._lead and not gap < math.inf else 0.0
        seen = replace(self._car.lead(own, now), serial=self._serial) if self._car else None
        message = self.choice.message(self.config, inputs, seen, own.speed, now, dt)
        if self._car and seen:
            lead = self._with_what_is_told(self._car, seen, message, inputs, own, gap, now, dt)
            self._lead = replace(lead, certain=lead.certain and gap < math.inf, has_cut_in=is_new)
        return self._lead

    def _begin(self, fused: Round, own: OwnMotion) -> None:
        self._serial += 1
        if self._car or fused.lead:
            self.forget()
        if fused.lead:
            self._car = ListedLead(self.config, fused, fused.lead, own)
        else:
            self._car = RangeLead(self.config, fused, own)

    def _is_no_longer_the_lead(self, fused: Round) -> bool:
        """A listed car that another has replaced, or that has left our way, has not vanished."""
        lead = self._lead
        if not (lead and lead.object_id):
            return False
        if fused.lead:
            return fused.lead.id != lead.object_id or fused.lead.is_doubtful
        return not lead.confirmed or any(each.id == lead.object_id for each in fused.objects)

    def _can_be_gone(self, own: OwnMotion) -> bool:
        """No car vanishes for a moment, and one that stands close ahead does not vanish at all."""
        config, lead, car = self.config, self._lead, self._car
        if lead is None:
            return True
        gap = max(lead.gap, car.reached - own.odometer) if car else lead.gap
        slow = max(config.v2v.speed_tolerance * config.size, car.speed_doubt if car else 0.0)
        stands_close = 0.0 < gap < 2 * config.gap_at_rest and lead.speed < slow
        return self.unseen_for >= config.ride_through and not stands_close

    def _with_what_is_told(
        self,
        car: RangeLead | ListedLead,
        seen: Lead,
        message: Message | None,
        inputs: Inputs,
        own: OwnMotion,
        gap: float,
        now: int,
        dt: float,
    ) -> Lead:
        bounds = GapBounds()
        if math.isfinite(gap):
            fused = inputs.round
            has_own = not fused.lead and fused.lower <= fused.upper
            low, high = (fused.lower, fused.upper) if has_own else car.bounds
            bounds = GapBounds(low, high, inputs.age(now))
        position = own.odometer + seen.gap
        speed = self.told.speed(inputs, message, own.speed, bounds, position, now, dt)
        if speed is None:
            return replace(seen, speed=max(seen.speed, 0.0))
        gap, claims = seen.gap + car.trails_by(speed - seen.speed), self.told.claims
        lower = min(gap, seen.lower_bound)
        trust = Trust.CLAIMED if seen.confirmed else Trust.ONE_SOURCE
        claimed = Hazard(lower, max(speed, 0.0), self.told.braking, trust, seen.object_id)
        return replace(
            seen,
            gap=gap,
            lower_bound=lower,
            speed=claimed.speed,
            acceleration=claims.acceleration if claims else seen.acceleration,
            certain=True,
            # The observer is slower than any source. A list's tracks are not.
            hazards=(*map(self._calmed, seen.hazards), claimed) if seen.object_id else (claimed,),
            feared=None,
            feedforward=claims.command if claims else 0.0,
            cooperative=claims is not None,
        )

    def _calmed(self, seen: Hazard) -> Hazard:
        """Where the tracks bear out the braking that V2V claims, what they add to it is noise."""
        excess = seen.braking - self.told.braking
        is_noise = self.told.claims is not None and 0.0 < excess <= ACCELERATION_TOLERANCE
        return seen._replace(braking=self.told.braking) if is_noise else seen
