"""What the kernel assumes, as plain records. All are magnitudes in SI units."""

from typing import NamedTuple

from secure_fusion_ros.safety.envelope import RESERVE, Assumptions
from secure_fusion_ros.safety.intervals import Interval

FARTHEST = 1e6
"""In m. It stands for "no limit" in a polygon, whose corners are finite."""
FASTEST_RATE = 40.0
"""Unless more is declared, no gap opens or closes by more m/s."""


def gaps_for(low: float, high: float, bound: float, fraction: float) -> Interval:
    """The true gaps at which an honest sensor can read from `low` to `high`.

    Its error is at most `bound` plus a `fraction` of the true gap, which a liar cannot choose.
    """
    return (low - bound) / (1 + fraction), (high + bound) / (1 - fraction)


class SensorLimits(NamedTuple):
    """What an honest sensor keeps to."""

    noise_bound: float
    noise_fraction: float
    rate_bound: float | None
    """`None`: its rates do not count."""
    latency: float
    """How much older than its stamp a report is."""
    timeout: float
    miss_time: float
    # The rest is for lists.
    side_bound: float
    side_fraction: float
    min_range: float
    max_range: float
    half_view: float | None
    """To either side of straight ahead. `None`: it sees all of our path."""
    half_path: float
    """Our path reaches so far to either side of its middle."""

    def error_at(self, gap: float) -> float:
        """The largest error of an honest reading of `gap`."""
        return self.noise_bound + self.noise_fraction * gap

    def gaps_for(self, low: float, high: float) -> Interval:
        return gaps_for(low, high, self.noise_bound, self.noise_fraction)


class SurveyLimits(NamedTuple):
    sensors: tuple[SensorLimits, ...]
    quorum: int
    """So many of them are honest."""
    fastest_rate: float
    """Of the gap. Our own speed may raise it."""
    closing_acceleration: float
    """The most by which our acceleration exceeds that of the object ahead."""
    odometry_timeout: float
    crawl: float
    """Below this speed, our path bends as it would at this speed."""


class VehicleLimits(NamedTuple):
    assumed: Assumptions
    """Those that the envelope needs."""
    margin: float
    """The gap that is promised."""
    acceleration: float
    """The most that is commanded."""
    ordinary_deceleration: float
    """The hardest braking for an object that the proof does not cover yet."""
    delay: float
    lag: float
    """From a command to the acceleration: a dead time, and then a time constant."""
    odometry_error: float
    """A share of our speed."""
    odometry_timeout: float
    pieces_timeout: float


def kept_margin(margin: float, blind_zone: float) -> float:
    """What we keep out of every blind zone needs no box there."""
    return (1 + RESERVE) * max(margin, blind_zone)
