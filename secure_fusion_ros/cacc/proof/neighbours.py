"""Cars at the edge of our path. They can make the kernel brake too suddenly to wait for it."""

import math
from collections.abc import Iterable

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.safety.intervals import EVERYTHING
from secure_fusion_ros.safety.path import Sighting, beside, shadow

# All are for a vehicle of a car's size.
DRIFT = 0.9
"""In m: how far a car comes across in the second that we need to notice it, and to slow."""
HALF_PATH = 1.0
"""In m. Only the fusion knows the true one."""
DRIVING = 2.0
"""In m/s. What is slower does not change its lane."""


def is_at_the_edge(car: Target, speed: float, yaw_rate: float, size: float) -> bool:
    """If it leaves our path, the kernel first takes that for a miss, and for full braking."""
    return abs(beside(car.gap, car.aside, _curvature(speed, yaw_rate, size))) > HALF_PATH * size


def sight_past_neighbours(
    objects: Iterable[Target], speed: float, yaw_rate: float, size: float
) -> float:
    """How many m of a bend we would still see, if a car on its inside began to come across.

    The kernel must stop for whatever that car hides, and the hidden road grows fast. This is
    infinite on a straight road, and without a yaw rate.
    """
    if not (curvature := _curvature(speed, yaw_rate, size)):
        return math.inf

    def hidden_from(car: Target) -> float:
        offset = beside(car.gap, car.aside, curvature)
        drifted = offset - math.copysign(DRIFT * size, curvature)
        offsets = min(offset, drifted), max(offset, drifted)
        seen = Sighting((car.gap, car.gap), offsets, 0.0, EVERYTHING, is_in_view=True)
        return shadow(seen, HALF_PATH * size, curvature)

    neighbours = (
        each
        for each in objects
        if not each.is_lead and math.isfinite(each.aside) and speed + each.rate > DRIVING * size
    )
    return min(map(hidden_from, neighbours), default=math.inf)


def _curvature(speed: float, yaw_rate: float, size: float) -> float:
    """Of our path. It is 0 without a yaw rate, and at a crawl."""
    return 0.0 if math.isnan(yaw_rate) or speed < DRIVING * size else yaw_rate / speed
