"""One round of the fusion, with all that a controller needs. It travels as `fused/objects`."""

import math
from typing import NamedTuple

MAX_GAP = 1e6
"""No sensor on a vehicle measures this many metres."""
MAX_TARGETS = 32
WHOLE = 2**24
"""A float32 holds every whole number below this, and so a target's `id`."""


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


class Target(NamedTuple):
    """One object near our path. NaN: not known."""

    id: int
    gap: float
    aside: float
    low: float
    high: float
    """The bounds of its gap."""
    least_rate: float
    rate: float
    """The estimate of the gap's growth. If too few sensors have it to outvote a liar, the range."""
    speed: float
    """Over the ground."""
    acceleration: float
    width: float
    sensors: int
    """A bit for each that has it."""
    in_way: bool
    is_lead: bool
    is_confirmed: bool
    """Whether q + 1 sensors have it in our way; or it stands, and they had until we steered."""
    is_doubtful: bool
    """Whether it is in our way only if we go on along our arc; or out of it only then."""


class Round(NamedTuple):
    time_ns: int
    gap: float
    """As `Fused.distance`."""
    pieces: tuple[Piece, ...] = ()
    """In rising order. One of them holds the true gap and its rate. Empty: there are no bounds."""
    sight: Sight | None = None
    objects: tuple[Target, ...] = ()
    """If sensors list objects. The lead comes first."""

    @property
    def lead(self) -> Target | None:
        return self.objects[0] if self.objects and self.objects[0].is_lead else None

    @property
    def lower(self) -> float:
        return self.pieces[0].low if self.pieces else math.nan

    @property
    def upper(self) -> float:
        return self.pieces[-1].high if self.pieces else math.nan
