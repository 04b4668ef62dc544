"""What bounds on a car's place, taken one after another, prove about its place and its speed.

What comes out is as true as the bounds that go in. Voted ones hold whatever up to q sensors send.
"""

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.polygon import GAP, SPEED, Polygon, Span, box, extent, later, within

FARTHEST, FASTEST = 1e9, 1e3
"""In m and in m/s. They stand for "no limit", as a polygon's corners are finite."""


class Reach:
    """Places are gaps or positions over the ground, and speeds are their rates.

    >>> car = Reach(0, (20.0, 21.0))
    >>> car.take(SECOND, (30.0, 31.0), acceleration=2.0), [round(each) for each in car.speeds]
    (True, [8, 12])
    >>> car.take(2 * SECOND, (30.0, 31.0), acceleration=2.0)
    False
    """

    def __init__(self, time_ns: int, places: Span) -> None:
        self._start(time_ns, places)

    def _start(self, time_ns: int, places: Span) -> None:
        near, far = (clamp(each, -FARTHEST, FARTHEST) for each in places)
        self._since = time_ns
        self._keep(time_ns, box((near, far), (-FASTEST, FASTEST)))

    def _keep(self, time_ns: int, polygon: Polygon) -> None:
        self.time_ns, self._polygon, self.speeds = time_ns, polygon, extent(polygon, SPEED)

    @property
    def age(self) -> float:
        """From the first bounds to the last, in s."""
        return (self.time_ns - self._since) / SECOND

    @property
    def places(self) -> Span:
        return extent(self._polygon, GAP)

    def take(self, time_ns: int, places: Span, acceleration: float) -> bool:
        """Whether the car can have come there with no more than `acceleration`, either way.

        If not, this starts again with a car that is there. `time_ns` must not go back.
        """
        polygon = self._polygon
        if duration := (time_ns - self.time_ns) / SECOND:
            polygon = later(polygon, duration, (-acceleration, acceleration))
        if polygon := within(polygon, places):
            self._keep(time_ns, polygon)
            return True
        self._start(time_ns, places)
        return False
