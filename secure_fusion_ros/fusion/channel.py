"""All that the fusion remembers of one sensor. Nothing a sensor sends reaches another's channel."""

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, nanoseconds
from secure_fusion_ros.fusion.config import SensorConfig
from secure_fusion_ros.fusion.health import Record
from secure_fusion_ros.fusion.readings import Claim, Kind, Reading, interpret


class Channel:
    """Holds the last reading only, so that a sensor has one vote at any rate."""

    def __init__(self, index: int, config: SensorConfig) -> None:
        self.index, self.bit = index, 1 << index
        self.stamps = StampJudge()
        self.record = Record()
        self.claim = Claim(Kind.INVALID)
        self.time = NEVER
        """When the held reading was measured."""
        self.count = 0
        self.is_new = False
        """Whether the held reading has yet to be fused."""
        self.configure(config)

    def configure(self, config: SensorConfig) -> None:
        self.config = config
        self.noise_bound = config.noise_bound or 0.0
        self.timeout_ns = nanoseconds(config.timeout)
        self._lifetime = self.timeout_ns + 1
        self.expiry = self.time + self._lifetime
        """When the held reading turns stale."""

    def accept(self, reading: Reading, now: int) -> None:
        """Hold `reading`, even if its stamp is older: a false stamp must not outlast its attack."""
        self.count += 1
        config = self.config
        self.time = time = self.stamps.time_of(reading.stamp_ns, now) if config.use_stamp else now
        self.expiry = time + self._lifetime
        self.claim = interpret(reading, config)
        self.is_new = True
