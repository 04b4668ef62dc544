"""The car that we follow, whether it is known from ranges or from lists."""

from dataclasses import dataclass

from secure_fusion_ros.cacc.braking.hazards import Hazard


@dataclass(frozen=True)
class Lead:
    gap: float
    lower_bound: float
    speed: float
    acceleration: float
    certain: bool
    """False while the gap is only reckoned, or the speed of a new target is not yet known."""
    confirmed: bool
    """False while one sensor alone could have made it up."""
    hazards: tuple[Hazard, ...] = ()
    """One for each account of its motion."""
    feared: Hazard | None = None
    """With ranges: the worst motion that is credible. It says how hard an emergency brakes."""
    object_id: int = 0
    """0 with ranges."""
    serial: int = 0
    """It goes up whenever the estimate starts anew."""
    has_cut_in: bool = False
    """Whether it has become the lead in this step."""
    feedforward: float = 0.0
    """Its command; 0 without V2V."""
    cooperative: bool = False
    """Whether V2V is believed."""
