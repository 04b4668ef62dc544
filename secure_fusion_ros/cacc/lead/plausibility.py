"""Checks of what others claim against what the secured gap allows."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from secure_fusion_ros.cacc.config import V2VConfig
from secure_fusion_ros.common.numbers import approach, clamp
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION

Interval = tuple[float, float]

RESPONSE_TIME = 1.0
"""No driveline is taken to be slower than this, lag and delay together, in s."""
ACCELERATION_TOLERANCE = 1.0
"""How far a vehicle may miss its own command, in m/s²."""
GAP_SLACK = 0.1
"""Added to the gap's bounds, in m: pitch, bends, and the timing of the speeds."""
TIMING_SLACK = 0.1
"""So many s of `max_delay` are only a tolerance. The rest is taken for a real delay."""
MAX_PENALTY = 32


class Claims(NamedTuple):
    """What the predecessor says of itself."""

    command: float
    acceleration: float
    speed: float


class Message(NamedTuple):
    claims: Claims
    age: float
    """In s, as far as its stamp shows."""


@dataclass(frozen=True)
class GapBounds:
    """The true gap lay between `low` and `high`, `age` seconds ago."""

    low: float = -math.inf
    high: float = math.inf
    age: float = 0.0

    def now(self, rate: Interval) -> Interval:
        """Where it can be by now, if its rate is now within `rate`."""
        age = self.age
        least, most = (rate[0] * age, rate[1] * age) if age >= 0 else (rate[1] * age, rate[0] * age)
        slack = GAP_SLACK + MAX_ACCELERATION * age * age / 2
        return self.low + least - slack, self.high + most + slack


class Integral:
    """Follows every value that a quantity can have, given bounds on it and on its rate."""

    def __init__(self) -> None:
        self._low, self._high = -math.inf, math.inf

    def contradicts(self, rate: Interval, dt: float, value: Interval) -> bool:
        """Step forward. If no value is left, say so and start again from `value`."""
        low = max(self._low + rate[0] * dt, value[0])
        high = min(self._high + rate[1] * dt, value[1])
        self._low, self._high = value if low > high else (low, high)
        return low > high


class Trust:
    """Whether to use a source. Lost at once and regained slowly, so the mode cannot chatter."""

    def __init__(self, recovery_time: float) -> None:
        self._recovery_time = recovery_time
        self._penalty = 1
        self._good_for = math.inf  # A source has no past to make up for until it has spoken.
        self._spoke = False
        self.trusted = False
        self.mismatch = False
        """True from a contradiction until trust is back."""

    def interrupt(self) -> None:
        if self._spoke:
            self._good_for = 0.0
        self.trusted = False

    def update(self, contradicted: bool, dt: float) -> None:
        """Call this while the source speaks, and `interrupt` while it does not."""
        self._spoke = True
        if contradicted:
            if not self.mismatch:
                self._penalty = min(2 * self._penalty, MAX_PENALTY)
            self.mismatch, self._good_for = True, 0.0
        else:
            self._good_for += dt
        wait = self._recovery_time * (self._penalty if self.mismatch else 1)
        self.trusted = self._good_for >= wait
        if self.trusted:
            self.mismatch = False
            if self._good_for > 2 * MAX_PENALTY * self._recovery_time:
                self._penalty = 1


class RateCheck:
    """A claimed relative speed must explain how the gap changes."""

    def __init__(self, config: V2VConfig) -> None:
        self._config = config
        self._gap = Integral()
        self.trust = Trust(config.recovery_time)

    def tolerance(self, own_speed: float) -> float:
        """Less after a mismatch, so that a lie held at the threshold stays caught."""
        config = self._config
        usual = max(config.speed_tolerance, config.scale_tolerance * abs(own_speed))
        return usual - (config.speed_tolerance / 2 if self.trust.mismatch else 0.0)

    def interrupt(self) -> None:
        """The source is silent, or the target has changed."""
        self._gap = Integral()
        self.trust.interrupt()

    def update(
        self,
        rate: Interval,
        own_speed: float,
        gap: GapBounds,
        dt: float,
        contradicted: bool = False,
    ) -> None:
        tolerance = self.tolerance(own_speed)
        rate = (rate[0] - tolerance, rate[1] + tolerance)
        self.trust.update(self._gap.contradicts(rate, dt, gap.now(rate)) or contradicted, dt)


class V2VCheck(RateCheck):
    """The predecessor's speed must explain the gap, and its commands must explain that speed."""

    def __init__(self, config: V2VConfig) -> None:
        super().__init__(config)
        self._speed = Integral()
        self.accelerations = (-MAX_ACCELERATION, MAX_ACCELERATION)
        """What its recent commands can have made of its acceleration."""

    def interrupt(self) -> None:
        super().interrupt()
        self._speed = Integral()
        self.accelerations = (-MAX_ACCELERATION, MAX_ACCELERATION)

    def believed(
        self, message: Message | None, own_speed: float, gap: GapBounds, dt: float
    ) -> Claims | None:
        """The newest claims, if there are any and they are plausible, with the speed as of now."""
        if message is None:
            self.interrupt()
            return None
        claims, age = message
        self._check(claims.command, claims.speed, age, own_speed, gap, dt)
        if not self.trust.trusted:
            return None
        least, most = self.accelerations
        acceleration = claims.acceleration
        if not least - ACCELERATION_TOLERANCE <= acceleration <= most + ACCELERATION_TOLERANCE:
            acceleration = claims.command
        late = max(age, 0.0) + max(self._config.max_delay - TIMING_SLACK, 0.0)
        speed = max(claims.speed + acceleration * late, min(claims.speed, 0.0))
        return Claims(claims.command, acceleration, speed)

    def _check(
        self, command: float, speed: float, age: float, own_speed: float, gap: GapBounds, dt: float
    ) -> None:
        """`speed` is `age` seconds old."""
        command = clamp(command, -MAX_ACCELERATION, MAX_ACCELERATION)
        least, most = self.accelerations
        least = min(command, approach(least, command, RESPONSE_TIME, dt))
        most = max(command, approach(most, command, RESPONSE_TIME, dt))
        tolerance = self._config.speed_tolerance
        if speed < tolerance:
            most = max(most, 0.0)  # Brakes hold a car; they do not drive it backwards.
        self.accelerations = least, most

        age = max(age, 0.0) + self._config.max_delay
        slowest, fastest = speed + min(least, 0.0) * age, speed + max(most, 0.0) * age
        disobeys = self._speed.contradicts(
            (least - ACCELERATION_TOLERANCE, most + ACCELERATION_TOLERANCE),
            dt,
            (slowest - tolerance, fastest + tolerance),
        )
        self.update((slowest - own_speed, fastest - own_speed), own_speed, gap, dt, disobeys)
