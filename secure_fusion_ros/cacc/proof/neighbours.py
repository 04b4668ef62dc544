"""How much of a bend would we still see, if a car on its inside began to change into our lane?

The kernel must stop for whatever that car hides. The hidden road grows so fast that we could not
make room for it gently, once it has begun to.
"""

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


def sight_past_neighbours(
    objects: Iterable[Target], speed: float, yaw_rate: float, size: float
) -> float:
    """In m. It is infinite on a straight road, and without a yaw rate."""
    if math.isnan(yaw_rate) or speed < DRIVING * size:
        return math.inf
    curvature = yaw_rate / speed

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
