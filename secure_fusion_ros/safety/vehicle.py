"""Our own vehicle: what the commands so far will still do, and whether it has followed them."""

import math

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.driveline import Driveline
from secure_fusion_ros.safety.envelope import Outlook, lag_free, look_ahead
from secure_fusion_ros.safety.kinematics import Motion
from secure_fusion_ros.safety.limits import VehicleLimits
from secure_fusion_ros.safety.odometry import Place

SPEED_TOLERANCE = 0.2
"""By so many m/s we may be faster than our commands explain, before the proof is called off."""
DOUBT_NS = 2 * SECOND
"""It is called off for so long."""


class Vehicle:
    def __init__(self, limits: VehicleLimits, now: int) -> None:
        """We take it over `now`. Whoever drove before may have asked for anything."""
        self._limits, self._time_ns = limits, now
        self._driveline = Driveline(limits.lag, limits.delay)
        self._driveline.restart(limits.acceleration)
        self.previous = limits.acceleration
        """The last command."""
        self._asked_speed = 0.0
        self._explained_speed, self._doubted_until = math.inf, NEVER

    @property
    def is_too_fast(self) -> bool:
        """Whether it has lately been faster than our commands can have made it."""
        return self._time_ns < self._doubted_until

    def commanded(self, command: float) -> None:
        self._driveline.commanded(command, self._time_ns)
        self.previous = command

    def advance(self, now: int, place: Place | None, asked_speed: float) -> None:
        """A vehicle that takes a speed may still be on its way to the `asked_speed`."""
        assumed, elapsed = self._limits.assumed, (now - self._time_ns) / SECOND
        self._time_ns, self._asked_speed = now, asked_speed
        gained = self._driveline.advance(now, elapsed) + assumed.push * elapsed
        if place is None or assumed.speed_loop:  # A speed loop makes up for what it has missed.
            return
        explained = max(self._explained_speed + gained, 0.0)
        if place.speeds[0] > explained + SPEED_TOLERANCE:
            explained, self._doubted_until = math.inf, now + DOUBT_NS
        self._explained_speed = min(explained, place.speeds[1])

    def outlook(self, theirs: Motion, place: Place) -> Outlook:
        """The worst case at the moment from which a new command acts."""
        limits = self._limits
        speed = max(place.speeds[1], self._asked_speed / (1 - limits.odometry_error))
        ours = lag_free(speed, self._driveline.acceleration + limits.assumed.push, limits.lag)
        outlook = Outlook(ours, theirs, theirs.position - ours.position)
        return look_ahead(outlook, self._driveline.committed(self._time_ns), limits.assumed)
