"""A time that never jumps, for nodes whose wall clock may be stepped by NTP or by hand.

The core runs on this time. It starts out equal to the wall clock, and then follows the monotonic
clock. Stamps are translated on their way in and out.
"""

from secure_fusion_ros.common.stamps import MAX_LEAD_NS
from secure_fusion_ros.common.time import SECOND

LEAST_STEP_NS = SECOND // 1000
"""A smaller change of the wall clock is of no consequence."""
MAX_USUAL_LAG_NS = SECOND
"""A source whose messages were later than this was not on our clock."""


class SteadyTime:
    def __init__(self) -> None:
        self._origin: int | None = None
        self.step = 0
        """How far the wall clock has been stepped in all. Add it to a time to get a stamp."""

    def now(self, before: int, wall: int, after: int) -> int:
        """Takes the wall clock, and the monotonic clock from just before and after it was read."""
        if self._origin is None:
            self._origin = wall - before
        step = wall - before - self._origin
        # A pause between the readings must not pass for a step.
        if abs(step - self.step) > LEAST_STEP_NS + after - before:
            self.step = step
        return after + self._origin


class SourceClock:
    """Translates the stamps of one source, whose clock may take our step late, or never."""

    def __init__(self, time: SteadyTime) -> None:
        self._time = time
        self._step = self._usual_lag = 0

    def translate(self, stamp: int, now: int) -> int:
        """Reads `stamp` as from before or after our step, whichever leaves its age as usual."""
        if stamp <= 0:
            return stamp
        lag = now - stamp
        steps = (self._time.step, self._step)
        self._step = min(steps, key=lambda step: abs(lag + step - self._usual_lag))
        lag += self._step
        self._usual_lag = lag if -MAX_LEAD_NS <= lag <= MAX_USUAL_LAG_NS else 0
        return stamp - self._step
