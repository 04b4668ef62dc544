"""From the fusion's results to the observer's measurements: which are news, and of what worth."""

import math

from secure_fusion_ros.cacc.law import approach
from secure_fusion_ros.cacc.plausibility import GapBounds
from secure_fusion_ros.common.time import NEVER, SECOND

WIDEST = 2.5
"""The middle of bounds that are this many m apart says little of the gap."""
REFINED = 0.8
"""A second result for one instant is news if its bounds have shrunk to this share."""
MEMORY = 1.0
"""The usual width and roughness are means over about this many s."""
LEAST_WEIGHT = 0.01


class GapSampler:
    """Sensors out of step give results of very unequal worth.

    A round that misses a slow sensor has wide, lopsided bounds, and the round that brings its
    reading often has the same stamp. To weigh all alike, or to keep only the first of each
    stamp, would feign manoeuvres and hide real ones.
    """

    def __init__(self) -> None:
        self.interval = 0.0
        """Between the last two instants that were measured, in s."""
        self._time = NEVER
        self._width = self._usual_width = 0.0
        self._gap = self._middle = math.nan
        self._gap_roughness, self._middle_roughness = 0.01, 0.001

    def is_news(self, time: int, bounds: GapBounds) -> bool:
        return time != self._time or bounds.high - bounds.low < REFINED * self._width

    def take(self, time: int, gap: float, bounds: GapBounds, rate: float) -> tuple[float, float]:
        """The gap at `time`, and its weight: 1 for the usual precision, less for a vaguer one."""
        elapsed = min(abs(time - self._time) / SECOND, 1.0)
        self._time, self.interval = time, elapsed or self.interval
        self._width = width = bounds.high - bounds.low
        if width < WIDEST:
            gap = self._blend(gap, (bounds.low + bounds.high) / 2, rate * elapsed)
        else:
            width = WIDEST
        usual = approach(self._usual_width or width, width, MEMORY, self.interval)
        self._usual_width = usual
        return gap, max((usual / width) ** 2, LEAST_WEIGHT) if width > usual else 1.0

    def _blend(self, gap: float, middle: float, expected_change: float) -> float:
        """The middle of the bounds, giving way to the gap as that proves over twice as steady.

        A liar moves the bounds' middle less than a subset's mean, while `tracking` is far steadier
        than either. The controller is not told the method.
        """
        gap_step = gap - self._gap - expected_change
        middle_step = middle - self._middle - expected_change
        self._gap, self._middle = gap, middle
        if abs(gap_step) < WIDEST and abs(middle_step) < WIDEST:  # Else it is another target.
            interval = self.interval
            self._gap_roughness = approach(self._gap_roughness, gap_step**2, MEMORY, interval)
            self._middle_roughness = approach(
                self._middle_roughness, middle_step**2, MEMORY, interval
            )
        if 2 * self._gap_roughness >= self._middle_roughness:
            return middle
        return gap + (middle - gap) * 2 * self._gap_roughness / self._middle_roughness
