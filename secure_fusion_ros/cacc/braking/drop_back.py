"""After a cut-in or an emergency, we regain the room to survive the lead's full braking."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead

NOTICING_TIME = 0.6
"""Without V2V, it takes about so many s to see that the lead brakes fully."""
FIRMEST_AT = 0.8
"""The braking grows with the time that the gap lacks, and is `limits.deceleration` at so many s."""


class DropBack:
    """Once there is that room, the law opens the rest of the gap gently."""

    def __init__(self) -> None:
        self._is_due = False

    def acceleration(
        self, config: CaccConfig, lead: Lead | None, speed: float, begins: bool
    ) -> float:
        """Call this in each step. It is infinite while there is nothing to regain."""
        self._is_due = (self._is_due or begins) and lead is not None and not lead.cooperative
        if not (self._is_due and lead and lead.confirmed):
            return math.inf
        # A user who asks for a shorter headway has accepted the risk of it.
        aimed = config.gap_at_rest + max(config.headway, config.acc_headway) * speed
        lead_speed = lead.feared.speed if lead.feared else lead.speed
        lacking = min(_survivable_gap(config, speed, lead_speed), aimed) - lead.gap
        if lacking <= 0.0 or speed < config.rest_speed:
            self._is_due = not lead.certain
            return math.inf
        limits, danger = config.limits, min(lacking / speed / FIRMEST_AT, 1.0)
        return -limits.gentle - danger * (limits.deceleration - limits.gentle)


def _survivable_gap(config: CaccConfig, speed: float, lead_speed: float) -> float:
    ours = speed * (config.reaction_time + NOTICING_TIME)
    ours += speed**2 / (2 * config.limits.emergency_deceleration)
    return config.margin + ours - lead_speed**2 / (2 * config.lead_deceleration)
