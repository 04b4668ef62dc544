"""Cars as boxes that lie along the road."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

LEADER = "leader"


class Body(NamedTuple):
    """In the road's terms: along it, and to the left of the middle of lane 0."""

    name: str
    rear: float
    """The end that is nearer to the road's start, whichever way it drives."""
    left: float
    length: float
    width: float
    """Along the road and across it, so a crossing car is short and wide."""
    speed: float = 0.0
    """Negative for an oncoming car."""
    side_speed: float = 0.0
    acceleration: float = 0.0
    lost_by: Sequence[str] = ()
    solid: bool = True
    equipped: bool | None = None
    """Whether it has a radio. `None`: as chance has it."""

    @property
    def front(self) -> float:
        return self.rear + self.length

    def clearance(self, other: "Body") -> float:
        """Sideways, between the two. It is negative if one would hit the other."""
        if not other.solid:
            return math.inf
        return abs(self.left - other.left) - (self.width + other.width) / 2


class Surroundings(NamedTuple):
    others: list[Body]
    steer_to: Sequence[float]
    """For each of our vehicles: where its middle should be, to the left."""
    driven: Sequence[Body] = ()
    """Our vehicles, if someone else sets their speeds."""


class Others(Protocol):
    def at(self, time: float, ours: Sequence[Body]) -> Surroundings:
        """Call this at rising times."""
