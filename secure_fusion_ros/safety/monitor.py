"""From the pieces, the raw odometry and a wish to the command, and whether the proof holds."""

import math
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.envelope import Outlook, hardest_command, least_gap, safe_command
from secure_fusion_ros.safety.floor import Floor, States
from secure_fusion_ros.safety.floors import Floors
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION
from secure_fusion_ros.safety.limits import VehicleLimits, kept_margin
from secure_fusion_ros.safety.odometry import Odometry, Place
from secure_fusion_ros.safety.survey import Tally
from secure_fusion_ros.safety.vehicle import Vehicle

ENTRY_TIME = 0.25
"""A new floor binds once we could roll on for so many s more, or once we have had room for as long.
With less, we would have to brake before the next vote raises it."""
CUT_IN_ROOM, CUT_IN_WAIT = 0.5, 2.0
"""These two take its place for a cut-in, if the planner drops back by itself. A floor that bound
sooner would turn the next miss of a sensor into an emergency."""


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
    """Add to `odometry` and `take` tallies as they come.

    In each period, call `advance` and then `limit`; or `stand_by`, if someone else drives.
    """

    def __init__(self, limits: VehicleLimits, drops_back: bool) -> None:
        """`drops_back`: it also brakes for what the proof does not cover yet."""
        self.limits, self._drops_back = limits, drops_back
        self.odometry, self.floors = Odometry(limits), Floors(limits.assumed.lead_deceleration)
        self.vehicle: Vehicle | None = None
        """There is one while we drive."""
        self.kept_margin = kept_margin(limits.margin, 0.0)
        self.least_gap = math.nan
        """That can follow from the last command, in m."""
        self._voted: Place | None = None
        self._place: Place | None = None
        self._has_quorum, self._pieces_arrival = True, NEVER
        self._now = NEVER
        self._has_room_since: int | None = None

    def take(self, tally: Tally, now: int) -> None:
        """One that is older than the last is left out."""
        self._has_quorum = bool(tally.pieces)
        place = self.odometry.at(min(tally.time_ns, now))
        if not (tally.pieces and place):
            return
        before = self._last_vote() or place
        if place.time_ns < before.time_ns:
            return
        pieces = [States.of(piece, place.speeds) for piece in tally.pieces]
        elapsed, travel = place.seconds_since(before), place.travel_since(before)
        self.floors.take(pieces, tally.reach, elapsed, travel)
        self.kept_margin = kept_margin(self.limits.margin, tally.blind_zone)
        self._voted, self._pieces_arrival = place, now

    def stand_by(self) -> None:
        self.floors.release()
        self.vehicle, self._has_room_since, self.least_gap = None, None, math.nan

    def advance(self, now: int, asked_speed: float = 0.0) -> None:
        self._now, self._place = now, self.odometry.at(now)
        self.vehicle = self.vehicle or Vehicle(self.limits, now)
        self.vehicle.advance(now, self._place, asked_speed)

    def outlook(self, floor: Floor | None) -> Outlook | None:
        """The worst case behind a floor, at the moment from which a new command acts."""
        place, voted = self._place, self._last_vote()
        if not (floor and place and voted and self.vehicle):
            return None
        theirs = floor.motion_after(place.seconds_since(voted), place.travel_since(voted))
        return self.vehicle.outlook(theirs, place)

    def limit(self, wish: float) -> Verdict:
        """The greatest command up to `wish` that is safe."""
        assert self.vehicle, "call advance first"
        limits, assumed, previous = self.limits, self.limits.assumed, self.vehicle.previous
        is_blind = not (self.floors.present and self.odometry.is_fresh(self._now))
        if math.isnan(wish) or (self._drops_back and is_blind):
            wish = min(-limits.ordinary_deceleration, wish)
        command = clamp(wish, hardest_command(previous, assumed), limits.acceleration)
        self._bind_if_there_is_room(previous)
        self._drop_a_hidden_floor_without_room(previous)
        new, binding = self.outlook(self.floors.new), self.outlook(self.floors.in_force)
        if new and self._drops_back:
            command = min(command, self._dropping_back(new, previous))
        if binding:
            command = safe_command(binding, command, previous, self.kept_margin, assumed)
        covered = (binding,) if self.floors.cover_the_nearest else (binding, new)
        gaps = [least_gap(each, command, assumed) for each in covered if each]
        self.least_gap = min(gaps, default=math.nan)
        self.vehicle.commanded(command)
        # A wish for harder braking passes, but we do not count on the vehicle to deliver it.
        return Verdict(min(command, max(wish, -MAX_ACCELERATION)), self._proof(self.vehicle).value)

    def _last_vote(self) -> Place | None:
        """Our own motion then, as exactly as it is known by now."""
        if self._voted:
            self._voted = self.odometry.at(self._voted.time_ns) or self._voted
        return self._voted

    def _bind_if_there_is_room(self, previous: float) -> None:
        """That must not depend on the wish, or a planner could stay unbound for ever."""
        assumed, outlook = self.limits.assumed, self.outlook(self.floors.new)
        rolling = max(hardest_command(previous, assumed), 0.0)
        if not (outlook and least_gap(outlook, rolling, assumed) >= self.kept_margin):
            self._has_room_since = None
            return
        if self._has_room_since is None:
            self._has_room_since = self._now
        is_patient = self.floors.binding and not self._drops_back
        room, wait = (CUT_IN_ROOM, CUT_IN_WAIT) if is_patient else (ENTRY_TIME, ENTRY_TIME)
        has_waited = self._now - self._has_room_since >= wait * SECOND
        entering = assumed._replace(period=assumed.period + room)
        if has_waited or least_gap(outlook, rolling, entering) >= self.kept_margin:
            self.floors.bind()
            self._has_room_since = None

    def _drop_a_hidden_floor_without_room(self, previous: float) -> None:
        """It could not be kept any more, if it came back into force."""
        assumed, outlook = self.limits.assumed, self.outlook(self.floors.hidden)
        if outlook and least_gap(outlook, hardest_command(previous, assumed), assumed) < 0.0:
            self.floors.former = None

    def _dropping_back(self, outlook: Outlook, previous: float) -> float:
        """Ordinary braking, aimed at more room than binding needs, so that it gets there."""
        assumed = self.limits.assumed
        patient = assumed._replace(period=assumed.period + 2 * ENTRY_TIME)
        hardest = max(-self.limits.ordinary_deceleration, hardest_command(previous, assumed))
        needed = safe_command(outlook, 0.0, -assumed.deceleration, self.kept_margin, patient)
        return max(needed, hardest)

    def _proof(self, vehicle: Vehicle) -> Proof:
        if not self.odometry.is_fresh(self._now):
            return Proof.NO_SPEED
        if not self._has_quorum:
            return Proof.NO_QUORUM
        if self._now - self._pieces_arrival > self.limits.pieces_timeout * SECOND:
            return Proof.NO_BOUNDS
        if self.floors.conduct.is_doubted:
            return Proof.LEAD_BREAKS_LIMITS
        if not self.floors.cover_the_nearest or self._has_lost_the_margin():
            return Proof.TOO_CLOSE
        return Proof.WE_BREAK_LIMITS if vehicle.is_too_fast else Proof.HOLDS

    def _has_lost_the_margin(self) -> bool:
        """Only a broken assumption can do that. But an ageing speed makes the outlook worse too."""
        assumed, age = self.limits.assumed, self.odometry.age(self._now)
        speed = self._place.speeds[1] if self._place else 0.0
        excess_speed = (self.limits.acceleration + assumed.deceleration) * age
        until_rest = age + self.limits.delay + self.limits.lag
        until_rest += speed / (assumed.deceleration - assumed.push)
        return self.least_gap + excess_speed * until_rest < self.limits.margin
