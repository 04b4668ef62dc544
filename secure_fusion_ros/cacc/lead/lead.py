"""The car that we follow, whether it is known from ranges or from lists."""

from dataclasses import dataclass

from secure_fusion_ros.cacc.braking.hazards import Driving, Hazard, Trust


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
    seen: tuple[Hazard, ...] = ()
    """What a quorum of the sensors vouches for, or else one of them."""
    guessed: Hazard | None = None
    """With ranges: what rests on V2V, or on a stand-in for the bounds."""
    feared: Hazard | None = None
    """With ranges: the worst motion that is credible."""
    object_id: int = 0
    """0 with ranges."""
    has_cut_in: bool = False
    """Whether it has become the lead in this step."""
    feedforward: float = 0.0
    """Its command; 0 without V2V."""
    cooperative: bool = False
    """Whether V2V is believed."""

    def hazards(self, we: Driving) -> tuple[Hazard, ...]:
        """Only what is seen can begin an emergency while the proof holds.

        Once one has begun, the worst credible motion says how hard to brake.
        """
        if we.in_emergency and self.feared:
            return (self.feared,)
        if self.guessed is None:
            return self.seen
        is_needless = we.proof_holds and not we.in_emergency
        return *self.seen, self.guessed._replace(
            trust=Trust.ONE_SOURCE
        ) if is_needless else self.guessed
