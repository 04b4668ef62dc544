"""The envelope at work: what is known of the car ahead, and whether the proof holds now."""

import math
from enum import Enum

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.kinematics import Motion
from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.lead.trail import Sighting, Trail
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
        widths = [w for w in (bounds[1] - bounds[0], inputs.widest.value) if math.isfinite(w)]
        usual = self.sight or Sight(max(widths, default=0.0), age)
        width = approach(usual.width, max(widths, default=usual.width), SIGHT_TIME, dt)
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
        if self.margin >= config.margin:
            self._enforced = True
        elif self._enforced:
            wanted = safe_command(outlook, wanted, previous, config.margin, assumed)
            self.margin = least_gap(
                outlook, min(wanted, hardest_command(previous, assumed)), assumed
            )
        self.state = Proof.HOLDS if self._enforced and self.margin > 0.0 else Proof.TOO_CLOSE
        return wanted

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
        clear = sighting.high == math.inf  # A car may stand just beyond what we can see.
        if trail is None or clear or not trail.extend(sighting):
            self.release()  # Another car is ahead, and all that was known of the last is void.
            trail = Trail(sighting, config.odometry_error)
            self._trail = None if clear else trail
        then = Motion(trail.last.low, max(trail.least_speed(config.lead_deceleration), 0.0))
        gap, speed = then.after(-config.lead_deceleration, max(now - sighting.time_ns, 0) / SECOND)
        new = Motion(gap - self._travel(self._odometer - sighting.odometer), speed)
        self._floor = Motion(*map(max, new, self._floor or new))
