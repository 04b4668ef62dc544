"""Where we are on the earth, and which way we point."""

import cmath
import math
from typing import NamedTuple

from secure_fusion_ros.cacc.senders.beacon import LARGEST_ERROR
from secure_fusion_ros.cacc.senders.geodesy import Place, Plane, direction_of
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND

FIX_TIMEOUT = 2.0
"""In s. So long the odometry carries a fix on."""
HEADING_ERROR = 0.005
"""Of a heading that is given, in rad."""
BASELINE = 50.0
"""A heading that is not given is that which fits about the last so many m of our way."""
LEAST_BASELINE = 6.0
"""There is no such heading until we have driven so many times the error of a fix."""
LEAST_STEP = 0.5
"""In m. Fixes that lie closer together than this show no direction."""


class Fix(NamedTuple):
    place: Place
    heading: float = math.nan
    """In degrees, clockwise from north."""
    error: float = math.nan
    """One standard deviation, in m."""
    behind_front: float = 0.0
    """How far behind our front edge the antenna is, in m."""


class Axes(NamedTuple):
    """Ours, at one instant. A point in them is a complex number: ahead + i left, in m."""

    plane: Plane
    front: complex
    direction: complex
    """These two are in the plane."""
    error: float
    heading_error: float
    """Standard deviations, in m and rad."""

    def point(self, place: Place) -> complex:
        return (self.plane.vector_to(place) - self.front) / self.direction

    def bearing(self, heading: float) -> complex:
        """The unit vector of a heading."""
        return direction_of(heading) / self.direction


class OwnPlace:
    """The odometry draws our way on a map of its own. The fixes say how that map lies."""

    def __init__(self) -> None:
        self.stamps = StampJudge()
        self._new: Fix | None = None
        self._fix: Fix | None = None
        self._time = NEVER
        self._point, self._angle = 0j, 0.0
        """Ours on that map."""
        self._point_at_fix = 0j
        self._turn = 0j
        """From the map to the earth. Unless a heading is given, its length is the baseline."""
        self._last_step: tuple[Place, complex] | None = None

    def add(self, fix: Fix, stamp_ns: int, now: int) -> None:
        time = self.stamps.time_of(stamp_ns, now)
        if fix.place.is_valid and time >= self._time:
            self._new, self._time = fix, time

    def advance(self, speed: float, yaw_rate: float, now: int, dt: float) -> None:
        """Call this in each step. `yaw_rate` is NaN if it is not known."""
        if self._fix is None and self._new is None:
            return
        if math.isnan(yaw_rate) or abs(speed) < LEAST_STEP:  # At rest it is only the gyro's bias.
            yaw_rate = 0.0
        self._point += cmath.rect(speed * dt, self._angle + yaw_rate * dt / 2)
        self._angle += yaw_rate * dt
        if self._new:
            age = (now - self._time) / SECOND
            point = self._point - cmath.rect(speed * age, self._angle - yaw_rate * age / 2)
            self._take(self._new, point, self._angle - yaw_rate * age)

    def _take(self, fix: Fix, point: complex, angle: float) -> None:
        self._fix, self._new, self._point_at_fix = fix, None, point
        place, before = self._last_step or (fix.place, point)
        step = point - before
        if math.isfinite(fix.heading):
            self._turn = BASELINE * direction_of(fix.heading) * cmath.rect(1.0, -angle)
        elif abs(step) >= LEAST_STEP:
            on_earth = Plane(place).vector_to(fix.place)
            self._turn *= math.exp(-abs(step) / BASELINE)
            if abs(abs(on_earth) - abs(step)) < BASELINE:  # Else the receiver has jumped.
                self._turn += on_earth * abs(step) / step
        elif self._last_step:
            return
        self._last_step = fix.place, point

    def axes(self, usual_error: float, now: int) -> Axes | None:
        """`None` while our place or our heading is not known."""
        fix, baseline = self._fix, abs(self._turn)
        if fix is None or now - self._time > FIX_TIMEOUT * SECOND:
            return None
        error = min(fix.error, LARGEST_ERROR) if fix.error > 0.0 else usual_error
        heading_error = HEADING_ERROR
        if not math.isfinite(fix.heading):
            if baseline < min(max(LEAST_BASELINE * error, 2 * LEAST_STEP), BASELINE / 2):
                return None
            # Much of a receiver's error lasts, and so cancels along the baseline.
            heading_error = math.hypot(heading_error, error / 2 / baseline)
        turn = self._turn / baseline
        direction = turn * cmath.rect(1.0, self._angle)
        front = turn * (self._point - self._point_at_fix) + fix.behind_front * direction
        return Axes(Plane(fix.place), front, direction, error, heading_error)
