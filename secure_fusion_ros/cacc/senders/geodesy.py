"""Places on WGS 84 that are near each other. A vector is a complex number: east + i north, in m."""

import cmath
import math
from typing import NamedTuple

EQUATORIAL_RADIUS = 6_378_137.0
"""In m."""
ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


class Place(NamedTuple):
    """In degrees."""

    latitude: float
    longitude: float

    @property
    def is_valid(self) -> bool:
        return abs(self.latitude) < 90.0 and abs(self.longitude) <= 360.0


class Plane:
    """The tangent plane at a place. Within 300 m of it, it is right to a few cm.

    >>> round(Plane(Place(0.0, 180.0)).vector_to(Place(0.0, -179.999)).real, 2)
    111.32
    """

    def __init__(self, origin: Place) -> None:
        self._origin, latitude = origin, math.radians(origin.latitude)
        flattening = 1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
        radius = EQUATORIAL_RADIUS / math.sqrt(flattening)
        self._east = math.radians(radius * math.cos(latitude))
        self._north = math.radians(radius * (1 - ECCENTRICITY_SQUARED) / flattening)
        """These two are in m for each degree."""

    def vector_to(self, place: Place) -> complex:
        east = math.remainder(place.longitude - self._origin.longitude, 360.0)
        return complex(east * self._east, (place.latitude - self._origin.latitude) * self._north)

    def place_at(self, vector: complex) -> Place:
        longitude = math.remainder(self._origin.longitude + vector.real / self._east, 360.0)
        return Place(self._origin.latitude + vector.imag / self._north, longitude)


def direction_of(heading: float) -> complex:
    """The unit vector of a heading, which is in degrees clockwise from north."""
    return cmath.rect(1.0, math.radians(90.0 - heading))


def heading_of(direction: complex) -> float:
    return (90.0 - math.degrees(cmath.phase(direction))) % 360.0
