"""Boxes of gap and speed. If a sensor is honest, one of its boxes holds the nearest object.

A sensor has a box for each detection that may be in our path, and one for the road that it cannot
see. It may miss an object for its `miss_time`, so a box lasts that long, or until one replaces it.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.safety import path
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval, touches
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION
from secure_fusion_ros.safety.limits import FARTHEST, FASTEST_RATE, SensorLimits
from secure_fusion_ros.safety.odometry import Odometry, Place

MAX_BOXES = 16
"""Of one sensor's detections. The road from the next one on counts as unseen."""
UNSEEN_PER_MISS = 4
"""Within a `miss_time`, the unseen road gets so many boxes. Reports in between share one."""


class Box(NamedTuple):
    gaps: Interval
    speeds: Interval
    """Over the ground, along our path."""

    def overlaps(self, other: "Box") -> bool:
        return touches(self.gaps, [other.gaps]) and touches(self.speeds, [other.speeds])


def grown(
    box: Box, elapsed: float, travel: Interval, braking: float, band: Interval = EVERYTHING
) -> Box | None:
    """Where an object from `box` can be after `elapsed` s, if its speed is then within `band`."""
    slowing, gaining = braking * elapsed, MAX_ACCELERATION * elapsed
    slowest = max(box.speeds[0] - slowing, band[0])
    fastest = min(box.speeds[1] + gaining, band[1])
    if slowest > fastest:
        return None
    least_mean = max(box.speeds[0] - slowing / 2, slowest - gaining / 2)
    most_mean = min(box.speeds[1] + gaining / 2, fastest + slowing / 2)
    near = box.gaps[0] + least_mean * elapsed - travel[1]
    far = box.gaps[1] + most_mean * elapsed - travel[0]
    return Box((near, far), (slowest, fastest))


class Held(NamedTuple):
    box: Box
    place: Place
    """Our own motion when it was measured."""
    missed_since: int | None = None
    """The time of the first report after it."""

    @property
    def is_seen(self) -> bool:
        return self.box.gaps[1] < FARTHEST

    def at(self, place: Place, braking: float, band: Interval = EVERYTHING) -> Box | None:
        elapsed, travel = place.seconds_since(self.place), place.travel_since(self.place)
        return grown(self.box, elapsed, travel, braking, band)


class Witness:
    """One sensor's boxes. No other sensor has a say in them."""

    def __init__(self, limits: SensorLimits, odometry: Odometry, braking: float) -> None:
        self.limits, self._odometry, self._braking = limits, odometry, braking
        self._stamps, self._stamp = StampJudge(), NEVER
        self.time_ns = NEVER
        """When its last report was measured."""
        self._seen: list[Held] = []
        self._unseen: list[Held] = []

    def boxes(self, now: int) -> list[Held]:
        """A sensor that is stale has none, and so counts as one of those that fail."""
        is_stale = now - self._stamp > self.limits.timeout * SECOND
        return [] if is_stale else self._seen + self._unseen

    def fail(self) -> None:
        """It has sent something that cannot be read."""
        self._seen, self._unseen = [], []

    def add_range(self, low: float, high: float, rate: float, stamp_ns: int, now: int) -> None:
        """It reads from `low` to `high`, which is infinite for "no target"."""
        if (place := self._begin_report(stamp_ns, now)) is None:
            return
        gaps = self.limits.gaps_for(low, high)
        if high == math.inf:
            self._add_unseen(gaps[0], place)
            return
        bound = self.limits.rate_bound
        rates = EVERYTHING if bound is None or math.isnan(rate) else (rate - bound, rate + bound)
        self._seen, self._unseen = [Held(_box(gaps, rates, place), place)], []

    def add_list(
        self, detections: Iterable[tuple[float, float, float, float]], stamp_ns: int, now: int
    ) -> None:
        """Each has x, y, a width or 0, and a rate or NaN."""
        if (place := self._begin_report(stamp_ns, now)) is None:
            return
        listed = [path.sighting(*each, self.limits, place.curvature) for each in detections]
        in_path = [each for each in listed if each.may_overlap(self.limits.half_path)]
        boxes = sorted(_box(each.gaps, each.rates, place) for each in in_path)
        boxes, surplus = boxes[:MAX_BOXES], boxes[MAX_BOXES:]
        missed = [old for old in self._seen if not self._is_replaced(old, boxes, place)]
        for old in missed[MAX_BOXES:]:
            surplus += filter(None, [old.at(place, self._braking)])
        self._seen = [Held(box, place) for box in boxes] + missed[:MAX_BOXES]
        sight = path.sight(self.limits, listed, place.curvature)
        self._add_unseen(min([sight, *(box.gaps[0] for box in surplus)]), place)

    def _begin_report(self, stamp_ns: int, now: int) -> Place | None:
        """Age the boxes. Gives our motion at the time of the report, if that is known."""
        before, had_boxes = self.time_ns, bool(self.boxes(now))
        self._stamp = self._stamps.time_of(stamp_ns, now)
        self.time_ns = min(self._stamp - nanoseconds(self.limits.latency), now)
        place = self._odometry.at(self.time_ns)
        if place is None:
            self.fail()
            return None
        if not had_boxes or self.time_ns < before:  # It may be missing anything.
            self._seen, self._unseen = [], [Held(_beyond(0.0, place), place)]
        self._seen, self._unseen = self._still_held(self._seen), self._still_held(self._unseen)
        return place

    def _still_held(self, boxes: list[Held]) -> list[Held]:
        missed = (
            each._replace(missed_since=self.time_ns) if each.missed_since is None else each
            for each in boxes
        )
        longest = nanoseconds(self.limits.miss_time)
        return [each for each in missed if self.time_ns - (each.missed_since or 0) < longest]

    def _is_replaced(self, old: Held, boxes: list[Box], place: Place) -> bool:
        by_now = old.at(place, self._braking)
        return by_now is None or any(map(by_now.overlaps, boxes))

    def _add_unseen(self, gap: float, place: Place) -> None:
        last = self._unseen[-1] if self._unseen else None
        if last and place.seconds_since(last.place) < self.limits.miss_time / UNSEEN_PER_MISS:
            # We do not reverse, so the same gap lay further back at the earlier time.
            gap, place = min(gap, self._unseen.pop().box.gaps[0]), last.place
        self._unseen.append(Held(_beyond(gap, place), place))


def _box(gaps: Interval, rates: Interval, place: Place) -> Box:
    slowest = max(place.speeds[0] + rates[0], -FASTEST_RATE)
    return Box(gaps, (slowest, place.speeds[1] + min(rates[1], FASTEST_RATE)))


def _beyond(gap: float, place: Place) -> Box:
    """What comes towards us is not covered, and needs a box only once it is seen."""
    return Box((gap, FARTHEST), (0.0, place.speeds[1] + FASTEST_RATE))
