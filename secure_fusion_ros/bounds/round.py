"""One round of the fusion, with all that a controller needs. It travels as `fused/objects`."""

import math
from typing import NamedTuple

from secure_fusion_ros.safety.survey import Tally
from secure_fusion_ros.safety.vote import Piece, Reach

MAX_GAP = 1e6
"""No sensor on a vehicle measures this many metres."""
MAX_TARGETS = 32
WHOLE = 2**24
"""A float32 holds every whole number below this, and so a target's `id`."""


class Sight(NamedTuple):
    """How well the fusion sees, if lying sensors make it depend on the worst honest ones."""

    width: float
    """How wide the bounds can then get, in m. NaN without a quorum."""
    age: float = 0.0
    """How old the newest honest reading can then get, in s."""
    rate_width: float = math.inf
    """How wide the bounds on the rate can then get, in m/s."""
    blind_zone: float = 0.0
    """As in `Round`. A round's own `sight` leaves this out."""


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
    """Whether q + 1 sensors have it in our way."""
    is_doubtful: bool
    """Whether it is in our way only if it comes across, or if the road goes on as our arc does."""
    is_avoided: bool = False
    """Whether it was just in our way, and we are steering round it."""


class Round(NamedTuple):
    time_ns: int
    gap: float
    """As `Fused.distance`."""
    pieces: tuple[Piece, ...] = ()
    """The safety kernel's, nearest first. One of them holds the true gap and its rate."""
    sight: Sight | None = None
    objects: tuple[Target, ...] = ()
    """If sensors list objects. The lead comes first."""
    bounds: tuple[float, float] | None = None
    """As `Fused.lower` and `Fused.upper`. `None`: those of all pieces."""
    reach: Reach = Reach()
    blind_zone: float = 0.0
    """These two are as in the kernel's `Tally`."""
    bounds_are_proven: bool = True
    """False if they rest on an estimate: with lists, and with `range_rate.trusted`."""

    @classmethod
    def of(cls, tally: Tally, gap: float) -> "Round":
        return cls(tally.time_ns, gap, tally.pieces, reach=tally.reach, blind_zone=tally.blind_zone)

    @property
    def tally(self) -> Tally:
        return Tally(self.time_ns, self.pieces, self.reach, self.blind_zone)

    @property
    def lead(self) -> Target | None:
        return self.objects[0] if self.objects and self.objects[0].is_lead else None

    @property
    def lower(self) -> float:
        if self.bounds:
            return self.bounds[0]
        return self.pieces[0].low if self.pieces else math.nan

    @property
    def upper(self) -> float:
        if self.bounds:
            return self.bounds[1]
        return max((piece.high for piece in self.pieces), default=math.nan)
