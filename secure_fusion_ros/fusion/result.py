"""What one cycle of the fusion gives."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.fusion.detection.health import Health


class Status(Enum):
    """How far the gap can be trusted, and why."""

    OK = "ok"
    REDUCED = "redundancy is reduced"
    AMBIGUOUS = "the guarantee is reduced: the readings allow more than one gap, the nearer is used"
    BRIDGED = "too few sensors: carrying the last gap forward"
    TOO_FEW = "too few sensors have a usable reading"
    NO_AGREEMENT = "too few sensors agree on any gap"
    FAILED = "an internal error has stopped the estimate; the safety kernel goes on"


class Fused(NamedTuple):
    """Distances are in metres. Sequences are in the order of `FusionConfig.sensors`."""

    time_ns: int
    """When the gap was measured."""
    distance: float
    """`+Inf`: no target. `-Inf`: too near to measure. NaN: no quorum vouches for any value."""
    lower: float
    upper: float
    """They hold the true gap. NaN without noise bounds, without a quorum, and for `mean`."""
    status: Status
    violation: bool
    """Whether this sample shows an attack."""
    detected: bool
    """The alarm: true from lasting violations until a whole window is clean."""
    isolated: Sequence[bool]
    """Which readings of this sample were outvoted."""
    health: Sequence[Health]
    readings: Sequence[float]
    """With scales and offsets; `±Inf` out of span; NaN if missing, stale or invalid."""
