"""A cap on our acceleration, and its cause."""

import re
from enum import Enum
from typing import NamedTuple

FIRM = 0.7
"""Of `limits.deceleration`: the most braking for what is not sure."""


class Rule(Enum):
    """All that can set the command."""

    STANDBY = "standby"
    SET_SPEED = "set speed"
    BEND = "bend"
    SIGHT = "end of the road that we see"
    FOLLOWING = "following"
    HAZARD = "hazard"
    CLAIMED_HAZARD = "hazard that is only claimed"
    DOUBTFUL_HAZARD = "hazard on a doubtful path"
    UNCONFIRMED_HAZARD = "hazard on one source's word"
    AVOIDED_HAZARD = "hazard that we steer round"
    DROPPING_BACK = "dropping back"
    UNCERTAIN_GAP = "uncertain gap"
    STOP = "controlled stop"
    HOLDING = "holding at rest"
    STACK = "the stack's command"
    RESERVE = "reserve for the proof"
    KERNEL = "safety kernel"


class Cause(NamedTuple):
    rule: Rule
    object_id: int = 0
    """As in `fused/objects`. 0 if there is no object, or the sensors give only ranges."""

    def __str__(self) -> str:
        return f"{self.rule.value}, object {self.object_id}" if self.object_id else self.rule.value


def object_in(words: str) -> int:
    """The id of the object, back from any words that have a `Cause` in them.

    >>> object_in(f"an emergency ({Cause(Rule.HAZARD, 17)})"), object_in(str(Cause(Rule.BEND)))
    (17, 0)
    """
    named = re.search(r", object (\d+)", words)
    return int(named[1]) if named else 0


class Cap(NamedTuple):
    acceleration: float
    """The most that its cause allows, in m/s²."""
    cause: Cause


def least(*caps: Cap) -> Cap:
    """Of equals, the first."""
    return min(caps, key=lambda cap: cap.acceleration)
