"""What the simulator hears from one vehicle's attacker, fusion and controller."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.safety.monitor import Proof


@dataclass(slots=True)
class Observed:
    attacked: Sequence[bool]
    isolated: Sequence[bool]
    accused: Sequence[bool]
    """These have a flag for each sensor."""
    detected: bool = False
    has_fused: bool = False
    fused_time_ns: int = 0
    fused: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    mode: str = Mode.STANDBY.value
    cause: str = ""
    v2v_mismatch: bool = False
    sender: str = ""
    proof: str = Proof.OFF.value
    margin: float = math.nan
    v2v_attacked: bool = False
    objects: Sequence[Target] = ()
    gaps: Sequence[float] = ()
    """By each sensor. These two are only for pictures."""
    # The rest is of the present step only.
    delivered: list[Sent] = field(default_factory=list)
    """What the sensors sent, after the attack."""
    command: float | None = None
    packet: tuple[float, float, float] | None = None

    @property
    def readings(self) -> list[Reading]:
        """The ranges among what was `delivered`."""
        return [each for each in self.delivered if isinstance(each, Reading)]

    @classmethod
    def of(cls, sensors: int) -> "Observed":
        """Before anything is heard."""
        return cls([False] * sensors, [False] * sensors, [False] * sensors)
