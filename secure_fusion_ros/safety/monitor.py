"""The command, and whether the proof holds."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.boxes import Witness
from secure_fusion_ros.safety.driveline import Driveline
from secure_fusion_ros.safety.envelope import (
    RESERVE,
    Outlook,
    hardest_command,
    lag_free,
    least_gap,
    look_ahead,
    safe_command,
)
from secure_fusion_ros.safety.floors import DOUBT_NS, Floor, Floors
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION
from secure_fusion_ros.safety.limits import SensorLimits, VehicleLimits
from secure_fusion_ros.safety.odometry import Odometry, Place
from secure_fusion_ros.safety.path import blind_zone
from secure_fusion_ros.safety.vote import Vote

ENTRY_TIME = 0.25
"""A new floor binds once we could roll on for so many s more. With less, we would have to brake."""
SPEED_TOLERANCE = 0.2
"""By so many m/s we may be faster than our commands explain, before the proof is called off."""


class Proof(Enum):
    HOLDS = "holds"
    OFF = "off"
    NO_BOUNDS = "no bounds"
    NO_QUORUM = "no quorum"
    NO_SPEED = "own speed unknown"
    TOO_CLOSE = "too close"
    LEAD_BREAKS_LIMITS = "the lead reverses or brakes too hard"
    WE_BREAK_LIMITS = "we are faster than commanded"


class Verdict(NamedTuple):
    acceleration: float
    """In m/s². Send this to the vehicle."""
    proof: str
    """`holds`, `off`, or why the proof does not hold."""


class Monitor:
    """Add to `odometry` and `witnesses` as messages come, and call `limit` in each period."""

    def __init__(self, limits: VehicleLimits, sensors: Sequence[SensorLimits], quorum: int) -> None:
        self._limits, self._quorum, braking = limits, quorum, limits.assumed.lead_deceleration
        self.odometry = Odometry(limits)
        self.witnesses = [Witness(sensor, self.odometry, braking) for sensor in sensors]
        self.vote: Vote | None = None
        self._floors = Floors(braking, lambda gap: 2 * max(each.error_at(gap) for each in sensors))
        self._voted_at = NEVER
        # What we keep out of every blind zone needs no box there.
        self._margin = (1 + RESERVE) * max(limits.margin, *map(blind_zone, sensors))
        self._driveline = Driveline(limits.lag, limits.delay)
        self._time: int | None = None
        self._previous = 0.0
        self._explained_speed, self._too_fast_until = math.inf, NEVER

    def limit(self, wish: float, driving: bool, now: int) -> Verdict:
        """The greatest command up to `wish` that is safe. While not `driving`, it is the wish."""
        limits, place = self._limits, self.odometry.at(now)
        self._take_vote(now)
        if not driving:
            self._floors.release()
            self._time = None
            return Verdict(wish, Proof.OFF.value)
        self._follow_commands(place, now)
        if math.isnan(wish) or not (self._floors.all and self.odometry.is_fresh(now)):
            wish = min(-limits.ordinary_deceleration, wish)
        command = clamp(wish, hardest_command(self._previous, limits.assumed), limits.acceleration)
        if place:
            command = self._behind_floors(command, place)
        self._driveline.commanded(command, now)
        self._previous = command
        # A wish for harder braking passes, but we do not count on the vehicle to deliver it.
        return Verdict(min(command, max(wish, -MAX_ACCELERATION)), self._proof(now).value)

    def _take_vote(self, now: int) -> None:
        times = [each.time_ns for each in self.witnesses if each.boxes(now)]
        if not (place := self.odometry.at(max([*times, self._voted_at]))):
            return
        held = [witness.boxes(now) for witness in self.witnesses]
        self.vote = Vote(held, self._quorum, place, self._limits.assumed.lead_deceleration)
        if self.vote.pieces:
            self._floors.take(self.vote)
            self._voted_at = place.time_ns

    def _follow_commands(self, place: Place | None, now: int) -> None:
        """Move the driveline on, and check that our speed is no more than it can have made it."""
        limits, driveline = self._limits, self._driveline
        if self._time is None:  # Whoever drove before may have asked for anything.
            driveline.restart(limits.acceleration)
            self._time, self._previous, self._explained_speed = now, limits.acceleration, math.inf
        elapsed, self._time = (now - self._time) / SECOND, now
        gained = driveline.advance(now, elapsed) + limits.assumed.push * elapsed
        if place is None:
            return
        explained = max(self._explained_speed + gained, 0.0)
        if place.speeds[0] > explained + SPEED_TOLERANCE:
            explained, self._too_fast_until = math.inf, now + DOUBT_NS
        self._explained_speed = min(explained, place.speeds[1])

    def _behind_floors(self, command: float, place: Place) -> float:
        floors, assumed, previous = self._floors, self._limits.assumed, self._previous
        if floors.new:
            outlook = self._outlook(floors.new, place)
            # Whether it binds must not depend on the wish, or a planner could stay unbound.
            rolling = max(hardest_command(previous, assumed), 0.0)
            entering = assumed._replace(period=assumed.period + ENTRY_TIME)
            if least_gap(outlook, rolling, entering) >= self._margin:
                floors.bind()
            else:
                command = min(command, self._dropping_back(outlook))
        if floors.binding:
            outlook = self._outlook(floors.binding, place)
            command = safe_command(outlook, command, previous, self._margin, assumed)
        return command

    def _dropping_back(self, outlook: Outlook) -> float:
        """Ordinary braking, aimed at more room than binding needs, so that it gets there."""
        assumed = self._limits.assumed
        patient = assumed._replace(period=assumed.period + 2 * ENTRY_TIME)
        hardest = max(-self._limits.ordinary_deceleration, hardest_command(self._previous, assumed))
        return max(
            safe_command(outlook, 0.0, -assumed.deceleration, self._margin, patient), hardest
        )

    def _outlook(self, floor: Floor, place: Place) -> Outlook:
        """The worst case at the moment from which a new command acts."""
        assumed, theirs = self._limits.assumed, floor.motion_at(place)
        acceleration = self._driveline.acceleration + assumed.push
        ours = lag_free(max(place.speeds[1], 0.0), acceleration, self._limits.lag)
        outlook = Outlook(ours, theirs, theirs.position - ours.position)
        return look_ahead(outlook, self._driveline.committed(place.time_ns), assumed)

    def _proof(self, now: int) -> Proof:
        if not self.odometry.is_fresh(now):
            return Proof.NO_SPEED
        if not (self.vote and self.vote.pieces):
            return Proof.NO_QUORUM
        if now < self._too_fast_until:
            return Proof.WE_BREAK_LIMITS
        if now < self._floors.doubted_until:
            return Proof.LEAD_BREAKS_LIMITS
        return Proof.TOO_CLOSE if self._floors.new else Proof.HOLDS
