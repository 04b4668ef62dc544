"""Boxes of gap and rate. If a sensor is honest, one of its boxes holds the nearest object.

A sensor has a box for each detection that may be in our path, and one for the road that it cannot
see. It may miss an object for its `miss_time`, so a box lasts that long, unless the very next
report has one that overlaps it.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval, touches
from secure_fusion_ros.safety.kinematics import MAX_ACCELERATION
from secure_fusion_ros.safety.limits import SensorLimits
from secure_fusion_ros.safety.path import Sighting

MAX_BOXES = 16
"""Of one sensor's detections. The road from the next one on counts as unseen."""
UNSEEN_PER_MISS = 4
"""Within a `miss_time`, the unseen road gets so many boxes. Reports in between share one."""
OPENING_ACCELERATION = 2 * MAX_ACCELERATION
"""In m/s²: the object speeds up as hard as any car can, while we brake as hard."""


class Box(NamedTuple):
    gaps: Interval
    rates: Interval
    """At which the gap grows."""

    def overlaps(self, other: "Box") -> bool:
        return touches(self.gaps, [other.gaps]) and touches(self.rates, [other.rates])


def grown(box: Box, elapsed: float, closing_acceleration: float, band: Interval) -> Box | None:
    """Where an object from `box` can be after `elapsed` s, if its rate is then within `band`."""
    falling, rising = closing_acceleration * elapsed, OPENING_ACCELERATION * elapsed
    least, most = max(box.rates[0] - falling, band[0]), min(box.rates[1] + rising, band[1])
    if least > most:
        return None
    if elapsed == 0.0:
        return Box(box.gaps, (least, most))
    least_mean = max(box.rates[0] - falling / 2, least - rising / 2)
    most_mean = min(box.rates[1] + rising / 2, most + falling / 2)
    gaps = box.gaps[0] + least_mean * elapsed, box.gaps[1] + most_mean * elapsed
    return Box(gaps, (least, most))


class Held(NamedTuple):
    box: Box
    time_ns: int
    """When it was measured."""
    missed_since: int | None = None
    """The time of the first report after it."""

    @property
    def is_seen(self) -> bool:
        return self.box.gaps[1] < math.inf

    def at(self, time_ns: int, closing_acceleration: float, band: Interval) -> Box | None:
        """The unseen road never draws back, so that its box may be dated too early."""
        box = grown(self.box, (time_ns - self.time_ns) / SECOND, closing_acceleration, band)
        if box is None or self.is_seen:
            return box
        return Box((min(box.gaps[0], self.box.gaps[0]), math.inf), box.rates)


class Witness:
    """One sensor's boxes. No other sensor has a say in them."""

    def __init__(self, limits: SensorLimits) -> None:
        self.limits = limits
        self._stamps, self._stamp = StampJudge(), NEVER
        self.time_ns = NEVER
        """When its last report was measured."""
        self._seen: list[Held] = []
        self._unseen: list[Held] = []

    def boxes(self, now: int) -> list[Held]:
        """A sensor that is stale has none, and so counts as one of those that fail."""
        if now - self._stamp > self.limits.timeout * SECOND:
            return []
        if not self._unseen:
            return self._seen
        nearest = min(each.box.gaps[0] for each in self._unseen)
        return [*self._seen, _beyond(nearest, self._unseen[0].time_ns)]

    def fail(self) -> None:
        """It has sent something that cannot be read."""
        self._seen, self._unseen = [], []

    def begin_report(self, stamp_ns: int, now: int) -> None:
        """Call this before `add_range` or `add_list`. It ages the boxes."""
        before, had_boxes = self.time_ns, bool(self.boxes(now))
        self._stamp = self._stamps.time_of(stamp_ns, now)
        self.time_ns = min(self._stamp - nanoseconds(self.limits.latency), now)
        if not had_boxes or self.time_ns < before:  # It may be missing anything.
            self._seen, self._unseen = [], [_beyond(0.0, self.time_ns)]
        self._seen, self._unseen = self._still_held(self._seen), self._still_held(self._unseen)

    def add_range(self, low: float, high: float, rate: float) -> None:
        """It reads from `low` to `high`, which is infinite for "no target"."""
        gaps, bound = self.limits.gaps_for(low, high), self.limits.rate_bound
        if high == math.inf:
            self._add_unseen(gaps[0])
            return
        rates = EVERYTHING if bound is None or math.isnan(rate) else (rate - bound, rate + bound)
        self._seen, self._unseen = [Held(Box(gaps, rates), self.time_ns)], []

    def add_list(
        self,
        listed: Iterable[Sighting],
        sight: float,
        closing_acceleration: float,
        rates: Interval,
    ) -> None:
        """It sees our path up to `sight`. `rates` are all that a gap can have."""
        in_path = (each for each in listed if each.may_overlap(self.limits.half_path))
        boxes = sorted(Box(each.gaps, each.rates) for each in in_path)
        boxes, surplus = boxes[:MAX_BOXES], boxes[MAX_BOXES:]
        missed: list[Held] = []
        for old in self._seen:
            by_now = old.at(self.time_ns, closing_acceleration, rates)
            follows_on = old.missed_since == self.time_ns
            if by_now is None or (follows_on and any(map(by_now.overlaps, boxes))):
                continue
            if len(missed) < MAX_BOXES:
                missed.append(old)
            else:
                surplus.append(by_now)
        self._seen = [Held(box, self.time_ns) for box in boxes] + missed
        self._add_unseen(min([sight, *(box.gaps[0] for box in surplus)]))

    def _still_held(self, boxes: list[Held]) -> list[Held]:
        missed = (
            each._replace(missed_since=self.time_ns) if each.missed_since is None else each
            for each in boxes
        )
        longest = nanoseconds(self.limits.miss_time)
        return [each for each in missed if self.time_ns - (each.missed_since or 0) < longest]

    def _add_unseen(self, gap: float) -> None:
        time_ns, shared = self.time_ns, nanoseconds(self.limits.miss_time / UNSEEN_PER_MISS)
        if self._unseen and time_ns - self._unseen[-1].time_ns < shared:
            last = self._unseen.pop()
            gap, time_ns = min(gap, last.box.gaps[0]), last.time_ns
        self._unseen.append(_beyond(gap, time_ns))


def _beyond(gap: float, time_ns: int) -> Held:
    return Held(Box((gap, math.inf), EVERYTHING), time_ns)
