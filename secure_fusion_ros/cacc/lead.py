"""What is known of the car ahead, from the most useful sources that are still believed."""

import math
from dataclasses import dataclass

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.observer import LeadObserver
from secure_fusion_ros.cacc.plausibility import (
    ACCELERATION_TOLERANCE,
    GapBounds,
    RateCheck,
    V2VCheck,
)
from secure_fusion_ros.cacc.sampling import GapSampler
from secure_fusion_ros.cacc.signals import Inputs

SETTLED = 1.0
"""The observer's doubt, in m/s, below which its speed is good enough to accelerate by."""
SEEN_BRAKING, SEEN_LAG = 3.5, 2.7
"""The observer overrules V2V for the guard beyond this many m/s², and this many m/s below it."""
CLOSE = 0.9
"""Below this share of the ACC headway, the observer reacts to the first proof of a manoeuvre."""
_ANYWHERE = GapBounds()


@dataclass(slots=True)
class Lead:
    gap: float
    speed: float
    acceleration: float
    feedforward: float
    """Its command; 0 without V2V."""
    cooperative: bool
    """Whether V2V is believed."""
    certain: bool
    """False while the gap is only reckoned, or the speed of a new target is not yet known."""
    # The worst that is credible, for the braking guard.
    lower_bound: float
    least_speed: float
    deceleration: float


class LeadEstimator:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.v2v = V2VCheck(config.v2v)
        self.on_board = RateCheck(config.v2v)
        self._observer = LeadObserver()
        self._sampler = GapSampler()
        self._settled = self._speed_known = False
        self._lead: Lead | None = None

    def update(
        self, inputs: Inputs, own_speed: float, now: int, dt: float, in_emergency: bool
    ) -> Lead | None:
        """The car ahead, or `None` if the road was clear when last seen."""
        config, observer, last = self.config, self._observer, self._lead
        gap = inputs.gap.get(now, config.gap_timeout)
        if gap == math.inf or (math.isnan(gap) and last is None):
            observer.forget()
            self._interrupt()
            self._lead = None
            return None

        if gap == -math.inf:
            # Too near to measure, so nothing shows that it moves.
            observer.forget()
            self._interrupt()
            self._lead = Lead(0.0, 0.0, 0.0, 0.0, False, False, 0.0, 0.0, 0.0)
            return self._lead

        observer.predict(own_speed, dt)
        rate = last.speed - own_speed if last else 0.0
        if math.isnan(gap) and last:
            gap, lower, bounds = last.gap + rate * dt, last.lower_bound + rate * dt, _ANYWHERE
            observer.acceleration = min(observer.acceleration, 0.0)
        else:
            gap = max(gap, 0.0)
            bounds = self._bounds(inputs, gap, now)
            self._observe(inputs.gap.time, gap, bounds, own_speed)
            rate = rate if self._speed_known else 0.0
            gap += rate * bounds.age
            lower = inputs.lower.get(now, config.gap_timeout) + rate * inputs.lower.age(now)
            lower = lower if lower < gap else gap

        self._settled = self._settled or observer.speed_doubt < SETTLED
        # A new target's speed is mostly noise at first, and that must not slam the brakes on.
        speed = max(0.0, observer.speed + (0.0 if self._settled else observer.speed_doubt))
        acceleration, feedforward, known = observer.acceleration, 0.0, self._settled
        claims = self._believed_claims(inputs, own_speed, bounds, now, dt)
        if claims:
            (feedforward, acceleration, speed), known = claims, True
        if config.relative_speed.topic:
            measured = inputs.relative_speed.get(now, config.relative_speed.timeout)
            if not math.isnan(measured):
                self.on_board.update((measured, measured), bounds, dt)
            else:
                self.on_board.interrupt()
            if self.on_board.trust.trusted:
                speed, known = own_speed + measured, True
        self._speed_known = known
        certain = known and bounds is not _ANYWHERE
        worst = self._worst_motion(speed, min(acceleration, feedforward), in_emergency)
        self._lead = Lead(
            gap, speed, acceleration, feedforward, bool(claims), certain, lower, *worst
        )
        return self._lead

    def _worst_motion(
        self, speed: float, acceleration: float, in_emergency: bool
    ) -> tuple[float, float]:
        """Speed and deceleration for the guard.

        Wide bounds hide false V2V for too long, so hard braking that the gap shows counts even
        against V2V that is still believed. In an emergency, V2V's word alone releases no brake.
        """
        observer = self._observer
        slower = speed - observer.speed > (0.0 if in_emergency else SEEN_LAG)
        if self._settled and slower and observer.acceleration < -SEEN_BRAKING:
            speed, acceleration = observer.speed, min(acceleration, observer.acceleration)
        return max(speed, 0.0), max(-acceleration, 0.0)

    def _interrupt(self) -> None:
        self.v2v.interrupt()
        self.on_board.interrupt()

    def _observe(self, time: int, gap: float, bounds: GapBounds, own_speed: float) -> None:
        observer, sampler = self._observer, self._sampler
        has_target = not math.isnan(observer.gap)
        if has_target and not sampler.is_news(time, bounds):
            return
        rate = observer.speed - own_speed if has_target else 0.0
        gap, weight = sampler.take(time, gap, bounds, rate)
        gap += rate * bounds.age
        close = gap < CLOSE * self.config.acc_headway * own_speed
        present = bounds.now((rate, rate)) if close else None
        if observer.correct(gap, weight, present, own_speed, sampler.interval):
            # After a cut-in, V2V may well come from a car that is no longer the one ahead.
            self._settled = self._speed_known = False
            self._interrupt()

    def _bounds(self, inputs: Inputs, gap: float, now: int) -> GapBounds:
        """The fusion's bounds of this very gap, or else the configured tolerance around it."""
        low, high = inputs.lower.value, inputs.upper.value
        if not (inputs.lower.time == inputs.upper.time == inputs.gap.time and low <= high):
            tolerance = self.config.v2v.gap_tolerance
            low, high = gap - tolerance, gap + tolerance
        return GapBounds(low, high, inputs.gap.age(now))

    def _believed_claims(
        self, inputs: Inputs, own_speed: float, bounds: GapBounds, now: int, dt: float
    ) -> tuple[float, float, float] | None:
        """The predecessor's command, acceleration and speed, if they are fresh and plausible."""
        timeout = self.config.v2v.timeout
        commands, accelerations, speeds = inputs.v2v
        command, speed = commands.get(now, timeout), speeds.get(now, timeout)
        if math.isnan(command) or math.isnan(speed):
            self.v2v.interrupt()
            return None
        self.v2v.check(command, speed, speeds.age(now), own_speed, bounds, dt)
        if not self.v2v.trust.trusted:
            return None
        least, most = self.v2v.accelerations
        acceleration = accelerations.get(now, timeout)
        if not least - ACCELERATION_TOLERANCE <= acceleration <= most + ACCELERATION_TOLERANCE:
            acceleration = command
        return command, acceleration, speed
