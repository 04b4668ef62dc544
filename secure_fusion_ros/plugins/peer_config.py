"""The choice of a baseline or a plugin's method, in place of our fusion."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.plugins.interface import FusionMethod
from secure_fusion_ros.plugins.loading import Plugin, unknown_choice


class PeerKind(Enum):
    NONE = "none"
    SINGLE = "single"
    KALMAN = "kalman"


@dataclass(frozen=True)
class PeerConfig(Group):
    kind: PeerKind = parameter(
        PeerKind.NONE, "Replaces the fusion. It may also be a plugin's method. `--method` sets it."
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
    plugin: Plugin | None = None
    """With one, `kind` is `none`."""

    @property
    def name(self) -> str:
        """Empty if our own fusion runs."""
        if self.plugin:
            return self.plugin.name
        return "" if self.kind is PeerKind.NONE else self.kind.value


OUR_FUSION = PeerConfig()


def is_peer(method: str, plugins: Sequence[Plugin]) -> bool:
    """Whether this value of `--method` replaces our fusion, or else is one of its methods."""
    ours = [each.value for each in Method]
    peers = [each.value for each in PeerKind if each is not PeerKind.NONE]
    peers += [each.name for each in plugins if each.base is FusionMethod]
    if method not in (*ours, *peers):
        raise InputError(f"method: {unknown_choice(method, [*ours, *peers])}")
    return method in peers
