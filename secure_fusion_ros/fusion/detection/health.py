"""A sensor's lasting state, which tells stray samples from an attack."""

import math
from enum import Enum

from secure_fusion_ros.common.time import NEVER, SECOND


class Health(Enum):
    OK = "ok"
    NEVER_HEARD = "never heard"
    STALE = "stale"
    INVALID = "invalid"
    OUT_OF_SPAN = "out of span"
    SPIKY = "spiky"
    ATTACKED = "attacked"
    LOST = "has lost an object"
    CLUTTER = "lists clutter"


ABSENT = (Health.NEVER_HEARD, Health.STALE, Health.INVALID)
ATTACKED_ABOVE, CLEARED_BELOW = 0.6, 0.25
"""Share of recent readings that were outvoted. Honest sonars reach about 0.16."""
MAX_WEIGHT = 1 / 15
"""Of one reading in that share, so that a slow sensor is not judged on a few samples."""
SPIKY_ABOVE, CALM_BELOW, MAX_SPIKES = 2.5, 1.0, 6.0
MEMORY = 5.0
"""How long spikes and proofs are remembered, in units of `health_time`."""


class Record:
    """The verdicts on one sensor's readings. They weigh by time, so a flood washes none away."""

    def __init__(self) -> None:
        self.state = Health.OK
        """`OK`, `SPIKY` or `ATTACKED`."""
        self.share = 0.0
        self._spikes = 0.0
        self._time = NEVER
        self._proven_at = NEVER

    def has_proof(self, time: int, health_time: float) -> bool:
        """Whether the range readings alone have lately shown one of its readings to be false."""
        return time - self._proven_at <= MEMORY * health_time * SECOND

    def add(
        self, time: int, outvoted: bool, proven: bool, health_time: float, lasted: float = 0.0
    ) -> None:
        """Count a new reading. `proven`: the range readings alone show it to be false.

        Those of the `lasted` seconds before it turn out to have been false too.

        Without a recent proof the state never becomes `ATTACKED`. A false relative speed can
        get an honest sensor outvoted, but can prove nothing against it.
        """
        previous, self._time = self._time, time
        elapsed = (time - previous) / (SECOND * health_time)
        weight = min(elapsed, MAX_WEIGHT)
        self.share += (outvoted - self.share) * weight
        if lasted > 0.0 and elapsed > 0.0:
            self.share = max(self.share, 1 - (1 - weight) ** (lasted / health_time / elapsed))
        spikes = self._spikes * math.exp(-elapsed / MEMORY) + outvoted
        self._spikes = min(spikes, MAX_SPIKES)
        if proven:
            self._proven_at = time

        if self.share > ATTACKED_ABOVE and self.has_proof(time, health_time):
            self.state = Health.ATTACKED
        elif self.state is not Health.ATTACKED or self.share < CLEARED_BELOW:
            spiky = self._spikes > (SPIKY_ABOVE if self.state is Health.OK else CALM_BELOW)
            self.state = Health.SPIKY if spiky else Health.OK
