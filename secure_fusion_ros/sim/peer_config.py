"""A scenario's choice of a rival in place of our fusion. `evaluation.peers` has the rivals."""

from dataclasses import dataclass
from enum import Enum

from secure_fusion_ros.parameters.groups import Group, parameter


class PeerKind(Enum):
    NONE = "none"
    SINGLE = "single"
    KALMAN = "kalman"


@dataclass(frozen=True)
class PeerConfig(Group):
    kind: PeerKind = parameter(
        PeerKind.NONE, "Replaces the fusion; `--method single` or `kalman` sets it."
    )
    gate: float = parameter(2.0, "Kalman: readings beyond this many sigmas are rejected.", above=0)
    acceleration_noise: float = parameter(
        2.0, "Kalman: standard deviation of the gap's acceleration.", "m/s²", above=0
    )
    careful_driver: bool = parameter(
        False,
        "True: `evaluate` fails a run in which vehicle 1 collides and UN R157's careful driver "
        "does not.",
    )
