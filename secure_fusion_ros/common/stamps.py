"""The policy for stamps that cannot be taken at their word."""

from secure_fusion_ros.common.time import NEVER, SECOND

MAX_LEAD_NS = SECOND // 5
"""A stamp may be this far ahead of our clock: `/clock` often trails the data that it times."""
MAX_LAG_NS = 10 * SECOND
"""A stamp further behind than this is from another clock, unless its stream fell behind slowly."""
FOREIGN_STAMP = "a stamp is zero, negative or from another clock; the arrival time is used"


class StampJudge:
    """Finds the measurement time of each message of one source.

    A stamp that is zero, negative or from another clock gives way to the arrival time. A stream
    that was on our clock and falls ever further behind is late, and must keep looking late:
    otherwise an overloaded machine would pass old data off as new. One that falls behind all at
    once has met a step of a clock, and is judged afresh.
    """

    def __init__(self) -> None:
        self._lag = NEVER
        """Of the latest stamp that was usable."""
        self.foreign = False
        """Whether the latest stamp was unusable."""

    def time_of(self, stamp: int, now: int) -> int:
        lag = now - stamp
        if lag == 0 or (
            # In the first moments of simulated time, zero is an honest stamp.
            (stamp > 0 or (stamp == 0 and now <= MAX_LEAD_NS))
            and lag >= -MAX_LEAD_NS
            and (lag <= MAX_LAG_NS or lag - self._lag <= MAX_LAG_NS)
        ):
            self._lag = lag
            self.foreign = False
            return stamp
        self.foreign = True
        return now
