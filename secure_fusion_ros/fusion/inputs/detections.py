"""What a sensor that lists objects sends."""

from collections.abc import Sequence
from typing import NamedTuple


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
