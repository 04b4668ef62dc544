"""What is known of the car ahead, from the most useful sources that are still believed."""

import math
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.observer import JUMP, LeadObserver
from secure_fusion_ros.cacc.plausibility import (
    ACCELERATION_TOLERANCE,
    Interval,
    RateCheck,
    V2VCheck,
)
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.time import NEVER, SECOND

SETTLED = 1.0
"""The observer's doubt, in m/s, below which its speed is good enough to accelerate by."""
GAP_SLACK = 0.1
"""Added to the gap's bounds for the checks, in m: pitch, bends, and the timing of the speeds."""
CLOSE = 0.9
"""Below this share of the ACC headway, the observer reacts to the first proof of a manoeuvre."""
_ANYWHERE = (-math.inf, math.inf)


class Lead(NamedTuple):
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


class LeadEstimator:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.v2v = V2VCheck(config.v2v)
        self.on_board = RateCheck(config.v2v)
        self._observer = LeadObserver()
        self._gap_time = NEVER
        self._settled = False
        self._lead: Lead | None = None

    def update(self, inputs: Inputs, own_speed: float, now: int, dt: float) -> Lead | None:
        """The car ahead, or `None` if the road was clear when last seen."""
        config, observer, last = self.config, self._observer, self._lead
        gap = max(inputs.gap.get(now, config.gap_timeout), 0.0)  # NaN stays NaN.
        if gap == math.inf or (gap != gap and last is None):
            observer.forget()
            self._interrupt()
            self._lead = None
            return None

        if inputs.gap.get(now, config.gap_timeout) == -math.inf:
            # Too near to measure, so nothing shows that it moves.
            observer.forget()
            self._interrupt()
            self._lead = Lead(0.0, 0.0, 0.0, 0.0, 0.0, cooperative=False, certain=False)
            return self._lead

        observer.predict(own_speed, dt)
        rate = last.speed - own_speed if last else 0.0
        if gap != gap and last:
            gap, lower, bounds = last.gap + rate * dt, last.lower_bound + rate * dt, _ANYWHERE
            observer.acceleration = min(observer.acceleration, 0.0)
        else:
            lower, bounds = self._bounds(inputs, gap, rate, now)
            self._observe(inputs, gap, bounds, own_speed, now)
            gap += rate * inputs.gap.age(now)

        self._settled = self._settled or observer.speed_doubt < SETTLED
        # A new target's speed is mostly noise at first, and that must not slam the brakes on.
        speed = max(0.0, observer.speed + (0.0 if self._settled else observer.speed_doubt))
        acceleration, feedforward, known = observer.acceleration, 0.0, self._settled
        claims = self._believed_claims(inputs, own_speed, bounds, now, dt)
        if claims:
            (feedforward, acceleration, speed), known = claims, True
        if config.relative_speed.topic:
            measured = inputs.relative_speed.get(now, config.relative_speed.timeout)
            if measured == measured:
                self.on_board.update((measured, measured), bounds, dt)
            else:
                self.on_board.interrupt()
            if self.on_board.trust.trusted:
                speed, known = own_speed + measured, True
        certain = known and bounds is not _ANYWHERE
        self._lead = Lead(gap, lower, speed, acceleration, feedforward, bool(claims), certain)
        return self._lead

    def _interrupt(self) -> None:
        self.v2v.interrupt()
        self.on_board.interrupt()

    def _observe(
        self, inputs: Inputs, gap: float, bounds: Interval, own_speed: float, now: int
    ) -> None:
        observer = self._observer
        if inputs.gap.time == self._gap_time and observer.gap == observer.gap:
            return
        interval = min(abs(inputs.gap.time - self._gap_time) / SECOND, 1.0)
        self._gap_time = inputs.gap.time
        if observer.gap == observer.gap:
            gap += (observer.speed - own_speed) * inputs.gap.age(now)
        if bounds[1] - bounds[0] < JUMP:  # A liar moves their middle less than a subset's mean.
            gap = (bounds[0] + bounds[1]) / 2
        if gap > CLOSE * self.config.acc_headway * own_speed:
            bounds = _ANYWHERE  # There is time to be sure; a nervous observer would only jolt us.
        if observer.correct(gap, bounds, own_speed, interval):
            # After a cut-in, V2V may well come from a car that is no longer the one ahead.
            self._settled = False
            self._interrupt()

    def _bounds(self, inputs: Inputs, gap: float, rate: float, now: int) -> tuple[float, Interval]:
        """The gap's lower bound now, and an interval that holds it for the checks."""
        config, time = self.config, inputs.gap.time
        age = inputs.gap.age(now)
        lower = inputs.lower.get(now, config.gap_timeout) + rate * inputs.lower.age(now)
        lower = lower if lower < gap + rate * age else gap + rate * age
        low, high = inputs.lower.value, inputs.upper.value
        if not (inputs.lower.time == inputs.upper.time == time and low <= high):
            low, high = gap - config.v2v.gap_tolerance, gap + config.v2v.gap_tolerance
        slack = GAP_SLACK + abs(age)  # Allows 1 m/s of error in `rate`.
        return lower, (low + rate * age - slack, high + rate * age + slack)

    def _believed_claims(
        self, inputs: Inputs, own_speed: float, bounds: Interval, now: int, dt: float
    ) -> tuple[float, float, float] | None:
        """The predecessor's command, acceleration and speed, if they are fresh and plausible."""
        timeout = self.config.v2v.timeout
        commands, accelerations, speeds = inputs.v2v
        command, speed = commands.get(now, timeout), speeds.get(now, timeout)
        if command != command or speed != speed:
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
