"""All that the fusion remembers of one sensor. Nothing a sensor sends reaches another's channel."""

import math

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.config import SensorConfig
from secure_fusion_ros.fusion.health import Health, Record
from secure_fusion_ros.fusion.readings import Claim, Kind, Reading, interpret
from secure_fusion_ros.fusion.vote import Ballot


class Channel:
    """Holds the last reading only, so that a sensor has one vote at any rate."""

    def __init__(self, index: int, config: SensorConfig) -> None:
        self.index, self.config = index, config
        self.stamps = StampJudge()
        self.record = Record()
        self.claim = Claim(Kind.INVALID)
        self.time = NEVER
        """When the held reading was measured."""
        self.count = 0
        self.is_new = False
        """Whether the held reading has yet to be judged."""

    @property
    def expiry(self) -> int:
        """When the held reading turns stale."""
        return self.time + nanoseconds(self.config.timeout) + 1

    def accept(self, reading: Reading, now: int) -> None:
        """Hold `reading`, even if its stamp is older: a false stamp must not outlast its attack."""
        self.count += 1
        self.time = self.stamps.time_of(reading.stamp_ns, now) if self.config.use_stamp else now
        self.claim = interpret(reading, self.config)
        self.is_new = True

    def availability(self, now: int) -> Health:
        """What the held reading is good for, before any vote on it."""
        if self.expiry <= now:
            return Health.STALE if self.count else Health.NEVER_HEARD
        if math.isnan(self.claim.low):
            return Health.INVALID
        return Health.OK if self.claim.kind is Kind.DISTANCE else Health.OUT_OF_SPAN

    def ballot(self, time: int, max_range_rate: float) -> Ballot:
        """The held claim as a vote on the gap at `time`."""
        ageing = max_range_rate / SECOND * abs(time - self.time)
        bound = (self.config.noise_bound or 0.0) + self.claim.rounding + ageing
        interval = (self.claim.low - bound, self.claim.high + bound)
        return Ballot(self.index, self.claim, bound, interval)
