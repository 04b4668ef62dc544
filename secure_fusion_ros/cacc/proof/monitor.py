"""The envelope at work: what is known of the car ahead, and whether the proof holds now."""

import math
from enum import Enum

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.kinematics import Motion
from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.lead.trail import MEMORY, Sighting, Trail
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.envelope import (
    Outlook,
    hardest_command,
    lag_free,
    least_gap,
    look_ahead,
    safe_command,
)
from secure_fusion_ros.cacc.proof.price import Sight, assumptions
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.time import SECOND

SIGHT_TIME = 3.0
"""The bounds' usual width and age are those of about this many s. They set no limit."""


class Proof(Enum):
    HOLDS = "holds"
    OFF = "off"
    NO_BOUNDS = "no bounds"
    NO_QUORUM = "no quorum"
    NO_SPEED = "own speed unknown"
    TOO_CLOSE = "too close"


class ProofMonitor:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.state = Proof.OFF
        self.margin = math.nan
        """The least gap that can follow from the last command, in m."""
        self.sight: Sight | None = None
        self._trail: Trail | None = None
        self._floor: Motion | None = None
        """The least gap, and the least speed of the car ahead, that can be true now."""
        self._odometer = 0.0
        self._enforced = False

    def watch(self, inputs: Inputs, now: int, dt: float) -> None:
        """Learn how well the fusion sees."""
        bounds, age = inputs.bounds(), max(inputs.gap.age(now), 0.0)
        if bounds is None or age > self.config.gap_timeout:
            return
        usual, width = self.sight or Sight(0.0, age), 0.0
        if bounds[1] < math.inf:
            widest = inputs.widest.value
            width = max(bounds[1] - bounds[0], widest if math.isfinite(widest) else 0.0)
        width = approach(usual.width or width, width or usual.width, SIGHT_TIME, dt)
        self.sight = Sight(width, max(age, approach(usual.age, age, SIGHT_TIME, dt)))

    def release(self, state: Proof = Proof.OFF) -> None:
        self.state, self.margin = state, math.nan
        self._trail = self._floor = None
        self._enforced = False

    def limit(
        self, wanted: float, previous: float, inputs: Inputs, own: OwnMotion, now: int, dt: float
    ) -> float:
        """The command to give in place of `wanted`. Once inside the envelope, we stay inside."""
        config = self.config
        if lack := self._lack(inputs, own, now):
            self.release(lack)
            return wanted
        self._age_floor(own, dt)
        if bounds := inputs.bounds():
            self._raise_floor(
                Sighting(inputs.gap.time, *bounds, own.odometer_at(inputs.gap.time)), now
            )
        if self._floor is None:
            self.state = Proof.NO_BOUNDS
            return wanted

        assumed = assumptions(config, own.disturbance)
        speed = max(own.speed, 0.0) * (1 + config.odometry_error)
        ours = lag_free(speed, own.driveline.acceleration + assumed.push, config.tau)
        outlook = Outlook(ours, self._floor, self._floor.position - ours.position)
        outlook = look_ahead(outlook, own.driveline.committed(now), assumed)
        self.margin = least_gap(outlook, wanted, assumed)
        self._enforced = self._enforced or self.margin >= config.margin + speed * self._blind_time()
        if self._enforced and self.margin < config.margin:
            wanted = safe_command(outlook, wanted, previous, config.margin, assumed)
            self.margin = least_gap(
                outlook, min(wanted, hardest_command(previous, assumed)), assumed
            )
        self.state = Proof.HOLDS if self._enforced and self.margin > 0.0 else Proof.TOO_CLOSE
        return wanted

    def _blind_time(self) -> float:
        """For how long the floor may not rise. Entering with less room would mean braking."""
        learning = max(MEMORY / 2 - self._trail.duration, 0.0) if self._trail else 0.0
        return learning + (self.sight.age if self.sight else 0.0)

    def _lack(self, inputs: Inputs, own: OwnMotion, now: int) -> Proof | None:
        timeout = self.config.gap_timeout
        if not own.measured:
            return Proof.NO_SPEED
        if inputs.widest.age(now) <= timeout and math.isnan(inputs.widest.value):
            return Proof.NO_QUORUM
        if math.isnan(inputs.lower.get(now, timeout)):
            return Proof.NO_BOUNDS
        return None

    def _travel(self, distance: float) -> float:
        """The most that we can have moved forwards, when the odometer shows `distance`."""
        return distance + self.config.odometry_error * abs(distance)

    def _age_floor(self, own: OwnMotion, dt: float) -> None:
        travel, self._odometer = self._travel(own.odometer - self._odometer), own.odometer
        if self._floor:
            gap, speed = self._floor.after(-self.config.lead_deceleration, dt)
            self._floor = Motion(gap - travel, speed)

    def _raise_floor(self, sighting: Sighting, now: int) -> None:
        config, trail = self.config, self._trail
        if trail and (sighting.time_ns < trail.last.time_ns or sighting[:3] == trail.last[:3]):
            return
        if trail is None or sighting.high == math.inf:
            self._start_trail(sighting)
        elif not trail.extend(sighting):
            self.release()  # Another car is ahead, and all that was known of the last is void.
            self._start_trail(sighting)
        trail = self._trail
        speed = trail.least_speed(config.lead_deceleration) if trail else 0.0
        then = Motion(sighting.low, max(speed, 0.0))
        gap, speed = then.after(-config.lead_deceleration, max(now - sighting.time_ns, 0) / SECOND)
        new = Motion(gap - self._travel(self._odometer - sighting.odometer), speed)
        self._floor = Motion(*map(max, new, self._floor or new))

    def _start_trail(self, sighting: Sighting) -> None:
        """With no upper bound there is no trail: a car may stand just beyond what we can see."""
        floor, unbounded = self._floor, sighting.high == math.inf
        if floor and (floor.position > sighting.high or (unbounded and floor.speed > 0.0)):
            self.release()
        self._trail = None if unbounded else Trail(sighting, self.config.odometry_error)
