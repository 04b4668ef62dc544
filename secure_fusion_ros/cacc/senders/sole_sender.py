"""Is the one sender that we listen to still the lead? Its messages do not say where it is.

It is taken to be the lead when we are enabled, or when it is first heard. From then on we count the
cars that cut in and leave, and reckon its gap from the speed that it claims. Speeds that agree
prove nothing, so only a change of lead can bring it back.
"""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.senders.succession import SHORTEST_CAR, Change
from secure_fusion_ros.safety.kinematics import MAX_SPEED

CUT_IN = "a car has cut in ahead of us, behind the sender"
HAS_LEFT = "the sender seems to have left our lane; if it is the lead, disable and enable"


class SoleSender:
    def __init__(self) -> None:
        self._was_heard = self._has_left = False
        self._cars_between = 0
        self._object_id = 0
        self._low, self._high = -math.inf, math.inf
        """Its gap lies between these."""

    @property
    def doubt(self) -> str:
        """Why it is not the lead. Empty: it is."""
        if self._has_left:
            return HAS_LEFT
        return CUT_IN if self._cars_between else ""

    def reckon(self, config: CaccConfig, speed: float, own_speed: float, dt: float) -> None:
        """Call this in each step, with its speed. That is NaN while it is silent."""
        self._was_heard = self._was_heard or not math.isnan(speed)
        v2v = config.v2v
        error = max(v2v.speed_tolerance, v2v.scale_tolerance * abs(own_speed))
        slowest, fastest = (0.0, MAX_SPEED) if math.isnan(speed) else (speed - error, speed + error)
        self._low += (slowest - own_speed) * dt
        self._high += (fastest - own_speed) * dt

    def follow(self, config: CaccConfig, lead: Lead | None, change: Change) -> None:
        """Call this in each step too. `lead` is `None` unless it has lasted."""
        shortest = SHORTEST_CAR * config.size
        if self._was_heard and change is not Change.NONE:
            self._count(change)
            if lead:
                self._judge(lead, shortest)
        if lead and not self.doubt:
            self._low, self._high = lead.lower_bound, 2 * lead.gap - lead.lower_bound
            self._object_id = lead.object_id

    def _count(self, change: Change) -> None:
        if change is Change.NEARER:
            self._cars_between += 1
        elif change is Change.FARTHER and not self._cars_between:
            self._has_left = True
        elif change is not Change.FIRST:
            self._cars_between = max(self._cars_between - 1, 0)

    def _judge(self, lead: Lead, shortest: float) -> None:
        """Where the reckoning is sure, it overrules the count."""
        slack = lead.gap - lead.lower_bound + shortest
        if lead.object_id == self._object_id != 0:
            self._cars_between, self._has_left = 0, False
        elif lead.gap < self._low - slack:
            self._cars_between = max(self._cars_between, 1)
        elif lead.gap > self._high + slack:
            self._has_left = True
        elif max(self._high - lead.gap, lead.gap - self._low) < 2 * shortest:
            self._cars_between, self._has_left = 0, False
