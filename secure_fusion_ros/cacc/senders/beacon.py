"""What a vehicle tells all around it, as in a CAM or a BSM."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from secure_fusion_ros.cacc.senders.geodesy import Place, Plane, direction_of

LARGEST_ERROR = 100.0
"""Of a position, in m. One that is worse says no more than this does."""


class Beacon(NamedTuple):
    """One V2V message on a shared channel. NaN: not known."""

    sender: Hashable
    """Its id, such as a number or a text."""
    latitude: float
    longitude: float
    """Of the middle of its front edge, in degrees on WGS 84."""
    heading: float
    """In degrees, clockwise from north."""
    length: float
    """In m."""
    speed: float
    """In m/s."""
    acceleration: float
    """As measured, in m/s²."""
    command: float | None = None
    """The acceleration that it wants. Without one, the measured acceleration stands in."""
    position_error: float | None = None
    """One standard deviation, in m. Without one, `v2v.position_error` stands in."""

    @property
    def place(self) -> Place:
        return Place(self.latitude, self.longitude)

    @property
    def wanted_acceleration(self) -> float:
        return (
            self.acceleration if self.command is None or math.isnan(self.command) else self.command
        )

    def moved(self, distance: float) -> "Beacon":
        """The same, with its place so many m further along its heading."""
        if not (self.place.is_valid and math.isfinite(self.heading + distance)):
            return self
        place = Plane(self.place).place_at(distance * direction_of(self.heading))
        return self._replace(latitude=place.latitude, longitude=place.longitude)


class StampedBeacon(NamedTuple):
    beacon: Beacon
    stamp_ns: int


def id_text(sender: Hashable) -> str:
    """A sender's id as parameters and topics give it.

    >>> id_text(17), id_text(bytes([1, 2, 160, 255]))
    ('17', '0102a0ff')
    """
    return sender.hex() if isinstance(sender, bytes) else str(sender)
