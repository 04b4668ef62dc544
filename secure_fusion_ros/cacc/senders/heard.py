"""The senders that we hear, each with its newest message."""

import heapq
import math
from collections.abc import Hashable

from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.senders.geodesy import Place, Plane, direction_of
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.kinematics import MAX_SPEED

MAX_SENDERS = 256
"""Past so many, those nearest to the lead are kept."""
SURPLUS = 64
"""So many more are let in before the nearest are sought again."""
MAX_LENGTH = 100.0
"""In m."""
JITTER = 0.2
"""By so many s, the time between two messages may differ from that between their arrivals."""
SPEED_STEP = 0.7
"""In m/s. Between two messages, a speed changes by this much more than its acceleration says."""
UNCLAIMED_ACCELERATION = 2.0
"""And by this many m/s² more."""
PLACE_STEP = 7.0
"""Between two messages, a place jumps by up to so many times its error."""
CONTESTED_TIME = 2.0
"""In s. An id does not count for so long after two of its messages have contradicted each other."""


class Sender:
    def __init__(self, beacon: Beacon, stamp_ns: int, now: int) -> None:
        self.stamps = StampJudge()
        self.beacon, self.time = beacon, self.stamps.time_of(stamp_ns, now)
        self.first_arrival = self.arrival = now
        self._contested_at = NEVER

    def take(self, beacon: Beacon, stamp_ns: int, now: int) -> None:
        time = self.stamps.time_of(stamp_ns, now)
        if self.jump_to(beacon, time) == math.inf:
            self._contested_at = now
        if time >= self.time:
            self.beacon, self.time, self.arrival = beacon, time, now

    def is_contested(self, now: int) -> bool:
        """Whether two vehicles seem to send under this id."""
        return now - self._contested_at <= CONTESTED_TIME * SECOND

    def jump_to(self, other: Beacon, time: int) -> float:
        """How far `other` is from where this one would be. Infinite: they are not of one car."""
        own, elapsed = self.beacon, (time - self.time) / SECOND
        claimed = max(abs(each.acceleration) for each in (own, other))
        most = (0.0 if math.isnan(claimed) else claimed) * (abs(elapsed) + JITTER)
        most += SPEED_STEP + UNCLAIMED_ACCELERATION * abs(elapsed)
        speed = (own.speed + other.speed) / 2
        driven = speed * elapsed * direction_of(own.heading)
        jump = abs(Plane(own.place).vector_to(other.place) - driven)
        farthest = PLACE_STEP * self.error + abs(speed) * (JITTER + abs(elapsed) / 4)
        is_one_car = abs(other.speed - own.speed) <= most and jump <= farthest
        return jump if is_one_car and other.length == own.length else math.inf

    @property
    def error(self) -> float:
        """Of its position, in m."""
        return self.beacon.position_error or 0.0


class Heard:
    def __init__(self) -> None:
        self.senders: dict[Hashable, Sender] = {}
        self.near: Place | None = None
        """Where the lead is, or else where we are."""
        self.kept: Sender | None = None
        """No number of others pushes this one out."""
        self.arrival = NEVER
        """Of the newest message."""

    def add(self, beacon: Beacon, stamp_ns: int, now: int) -> None:
        """Its length and its position's error are filled in. One with no place is left out."""
        self.arrival = now
        if not _is_usable(beacon):
            return
        if known := self.senders.get(beacon.sender):
            known.take(beacon, stamp_ns, now)
            return
        self.senders[beacon.sender] = Sender(beacon, stamp_ns, now)
        if len(self.senders) > MAX_SENDERS + SURPLUS:
            self._keep_the_nearest(Plane(self.near or beacon.place))

    def forget_before(self, arrival: int) -> None:
        self.senders = {name: s for name, s in self.senders.items() if s.arrival >= arrival}

    def heir_of(self, silent: Sender, longest_pause: float) -> Sender | None:
        """The new id that has appeared where `silent` would be, if only one clearly has."""
        jumps = [
            (silent.jump_to(each.beacon, each.time), each)
            for each in self.senders.values()
            if 0 < each.first_arrival - silent.arrival <= longest_pause * SECOND
        ]
        nearest = heapq.nsmallest(2, jumps, key=lambda each: each[0])
        if not nearest or nearest[0][0] == math.inf:
            return None
        is_clear = len(nearest) == 1 or nearest[1][0] > 2 * nearest[0][0]
        return nearest[0][1] if is_clear else None

    def _keep_the_nearest(self, plane: Plane) -> None:
        def distance(sender: Sender) -> float:
            return 0.0 if sender is self.kept else abs(plane.vector_to(sender.beacon.place))

        nearest = heapq.nsmallest(MAX_SENDERS, self.senders.values(), key=distance)
        self.senders = {each.beacon.sender: each for each in nearest}


def _is_usable(beacon: Beacon) -> bool:
    has_motion = math.isfinite(beacon.heading) and abs(beacon.speed) <= MAX_SPEED
    return beacon.place.is_valid and has_motion and 0.0 <= beacon.length <= MAX_LENGTH
