"""Which of two sensors to believe when they lastingly disagree, and the vote outvotes neither.

A coarse third sensor can overlap both. The one that it is nearer to is then the better guess. It
is no more than a guess, so it steers the estimate and accuses nobody.
"""

from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.subset import members_of, tightest_run


class Lasting(NamedTuple):
    """A sensor's mean distance from the estimate, and the most that is honest, in m."""

    sensor: int
    error: float
    bound: float


def suspects(sensors: Sequence[Lasting], quorum: int, before: set[int]) -> set[int]:
    """Those that contradict the closest quorum. One of `before` must come well back."""
    if len(sensors) <= quorum:
        return before
    errors = [sensor.error for sensor in sensors]
    core = [sensors[i] for i in members_of(errors, tightest_run(sorted(errors), quorum).members)]
    return {
        one.sensor
        for one in sensors
        for other in core
        if one not in core
        and abs(one.error - other.error) > (one.bound + other.bound) / (1 + (one.sensor in before))
    }
