"""All that the fusion remembers of one sensor. Nothing a sensor sends reaches another's channel."""

import math

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, nanoseconds
from secure_fusion_ros.fusion.detection.health import Health, Record
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.intervals import Interval
from secure_fusion_ros.fusion.motion import Motion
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
        self.stamp = NEVER
        """The time that it came with, or else that of its arrival."""
        self.count = 0
        self.is_new = False
        """Whether the held reading has yet to be judged."""

    @property
    def expiry(self) -> int:
        """When the held reading turns stale."""
        return self.stamp + nanoseconds(self.config.timeout) + 1

    def accept(self, reading: Reading, now: int) -> None:
        """Hold `reading`, even if its stamp is older: a false stamp must not outlast its attack."""
        self.count += 1
        self.stamp = self.stamps.time_of(reading.stamp_ns, now) if self.config.use_stamp else now
        self.time = self.stamp - nanoseconds(self.config.latency)
        self.claim = interpret(reading, self.config)
        self.is_new = True

    def availability(self, now: int) -> Health:
        """What the held reading is good for, before any vote on it."""
        if self.expiry <= now:
            return Health.STALE if self.count else Health.NEVER_HEARD
        if math.isnan(self.claim.low):
            return Health.INVALID
        return Health.OK if self.claim.kind is Kind.DISTANCE else Health.OUT_OF_SPAN

    def ballot(self, time: int, motion: Motion) -> Ballot:
        """The held claim as a vote on the gap at `time`."""
        claim, fraction = self.claim, self.config.noise_fraction
        shift, slack = motion.drift(self.time, time)
        noise = (self.config.noise_bound or 0.0) + claim.rounding
        # The gaps at which the reading is within its bound. The bound goes by the gap, and not
        # by the reading, so a liar cannot choose it.
        low, high = (claim.low - noise) / (1 + fraction), (claim.high + noise) / (1 - fraction)
        return Ballot(
            sensor=self.index,
            claim=claim,
            value=claim.low + shift,
            interval=(low + shift - slack, high + shift + slack),
            bound=noise + slack,
            fraction=fraction,
        )

    def is_blind_to(self, gaps: Interval) -> bool:
        """Whether the gap may be where this sensor reads anything, as sonars and infrared do."""
        config, (low, high) = self.config, gaps
        beyond = config.max_range is not None and config.gap(config.max_range) < high < math.inf
        # A blind zone that only its own messages claim gets no benefit of the doubt.
        gap = (low + high) / 2 if config.min_range is None else low
        return self.claim.kind is Kind.DISTANCE and (beyond or gap < self.claim.blind_below)
