"""What a sensor that lists objects sends."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.readings import Reading

MAX_OBJECTS = 10_000
"""In one list."""


class Detection(NamedTuple):
    """The middle of an object's nearest face, in the sensor's axes and in metres."""

    x: float
    """Forwards."""
    y: float
    """To the left."""
    width: float = 0.0
    """0 if it is not known."""
    rate: float | None = None
    """The growth of its distance, in m/s."""


class ObjectList(NamedTuple):
    sensor: int
    """Index into `FusionConfig.sensors`."""
    stamp_ns: int
    detections: Sequence[Detection]
    """In the vehicle's axes, and before the sensor's scale and offset."""

    def nearest(self, curvature: float, corridor: float) -> Detection | None:
        """In our path, by this list alone."""
        ahead = (d for d in self.detections if abs(beside(d.x, d.y, curvature)) <= corridor)
        return min((each for each in ahead if each.x >= 0), key=lambda each: each.x, default=None)

    def as_range(self, target: Detection | None) -> Reading:
        if target:
            return Reading(self.sensor, self.stamp_ns, target.x, rate=target.rate)
        has_rates = any(each.rate is not None for each in self.detections)
        return Reading(self.sensor, self.stamp_ns, math.inf, rate=0.0 if has_rates else None)


Sent = Reading | ObjectList
"""One message of one sensor."""


def as_list(sensor: int, stamp_ns: int, found: Sequence[Detection]) -> Sent:
    """If no object has a position, that is no clear road."""
    listed = [each for each in found if abs(each.x) + abs(each.y) <= MAX_GAP]
    if found and not listed:
        return Reading(sensor, stamp_ns, math.nan)
    return ObjectList(sensor, stamp_ns, listed)
