"""One round of the fusion, with all that a controller needs. It travels as `fused/objects`."""

import math
from typing import NamedTuple

MAX_GAP = 1e6
"""No sensor on a vehicle measures this many metres."""


class Piece(NamedTuple):
    """Gaps that a quorum vouches for, in m, and the rates at which they may grow, in m/s."""

    low: float
    high: float
    least_rate: float = -math.inf
    most_rate: float = math.inf


class Sight(NamedTuple):
    """How well the fusion sees, if lying sensors make it depend on the worst honest ones."""

    width: float
    """How wide the bounds can then get, in m. NaN without a quorum."""
    age: float = 0.0
    """How old the newest honest reading can then get, in s."""
    rate_width: float = math.inf
    """How wide the bounds on the rate can then get, in m/s."""


class Round(NamedTuple):
    time_ns: int
    gap: float
    """As `Fused.distance`."""
    pieces: tuple[Piece, ...] = ()
    """In rising order. One of them holds the true gap and its rate. Empty: there are no bounds."""
    sight: Sight | None = None

    @property
    def lower(self) -> float:
        return self.pieces[0].low if self.pieces else math.nan

    @property
    def upper(self) -> float:
        return self.pieces[-1].high if self.pieces else math.nan
