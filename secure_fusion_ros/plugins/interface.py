"""What a plugin implements, and what it is given.

A plugin is a Python file with subclasses of `SensorAttack`, `RadioAttack` or `FusionMethod`. Each
one that sets `name` can be chosen by that name. It is made without arguments, once for each vehicle
and run, so it may keep its state in `self`.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.fusion.inputs.detections import Detection


class Measurement(NamedTuple):
    """One message of one sensor, with its scale, offset and latency taken out."""

    sensor: str
    stamp_ns: int
    """When it was measured."""
    gap: float
    """In m; of a list, to its nearest object in our path. `+Inf`: no target. NaN: unreadable."""
    rate: float | None
    """The growth of that gap in m/s, if the sensor measures it."""
    noise_bound: float
    """If the sensor is honest, the true gap was within so many m. NaN: it has no bound."""
    objects: tuple[Detection, ...] | None
    """All that it lists. `None`: it gives a single range."""


class Situation(NamedTuple):
    """What an attack knows."""

    elapsed: float
    """Since the attack came on, in s."""
    magnitude: float
    """As the command line gives it, or else the class."""
    random: random.Random
    """Seeded by the run, so that the run can be repeated."""
    latest: Mapping[str, Measurement]
    """The newest honest measurement of each sensor. It is empty for a `RadioAttack`."""


class SensorAttack(ABC):
    """An attack on ranges or lists. Options such as `targets` and `start` say where and when."""

    name = ""
    magnitude = 1.0

    @abstractmethod
    def lie(
        self, honest: Measurement, situation: Situation
    ) -> Measurement | list[Measurement] | None:
        """What an attacked sensor sends instead: one message, several, or none.

        In a list, a new `gap` or `rate` changes the nearest object in our path, and new `objects`
        replace the whole list.
        """


class RadioAttack(ABC):
    """An attack on the V2V messages of the lead."""

    name = ""
    magnitude = 1.0

    @abstractmethod
    def lie(self, honest: Beacon, situation: Situation) -> Beacon | list[Beacon] | None:
        """What is heard instead: one message, several, or none.

        On a shared channel they may be under any ids. Without one, only the motion counts.
        """


class Inputs(NamedTuple):
    """What a method knows in one step."""

    now: int
    """In ns."""
    new: Sequence[Measurement]
    """What has arrived since the last step, which may be nothing."""
    latest: Sequence[Measurement]
    """The newest of each sensor that has not timed out."""
    tolerated: int
    """How many sensors may lie."""
    deviations: Mapping[str, Callable[[float], float]]
    """Each sensor's standard deviation at a gap, in m. A replay takes a third of its bound."""
    speed: float
    """Our own, in m/s. NaN without odometry."""
    range_rate: float
    """The newest from the fusion's `range_rate` input, in m/s. NaN without one."""
    range_rate_bound: float


class Estimate(NamedTuple):
    """A method's answer. The controller gets the gap, and the rest is scored."""

    gap: float
    """At `Inputs.now`, in m. `+Inf`: no target. NaN: not known."""
    lower: float = math.nan
    upper: float = math.nan
    accused: Collection[str] = ()
    """The sensors that it takes to lie. Accusations that last raise the alarm."""


class FusionMethod(ABC):
    """It replaces our whole fusion, the safety kernel included. So nothing is proven with it."""

    name = ""

    @abstractmethod
    def fuse(self, inputs: Inputs) -> Estimate | float | None:
        """An `Estimate`, or just its gap. `None`: there is nothing new."""
