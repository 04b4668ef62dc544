"""How each new lead lies to the one before it."""

from enum import Enum

from secure_fusion_ros.cacc.lead.lead import Lead

SHORTEST_CAR = 2.0
"""In m, for a vehicle of a car's size. Two leads that are closer together than this are one."""
LASTING = 0.3
"""A new lead replaces the last one once it has been confirmed for so many s."""
MEMORY = 5.0
"""In s. A lead that has been out of sight for so long is gone."""
DRIFT = 1.0
"""Out of sight, it may change its gap by so many m/s more than its last speed says."""


class Change(Enum):
    NONE = "the same car is ahead, or is only out of sight"
    NEARER = "a car has cut in"
    FARTHER = "the lead has left, and uncovered another"
    GONE = "the lead has left, and there is no other"
    FIRST = "there is a lead after none"


class Succession:
    def __init__(self, size: float) -> None:
        self._least_jump = SHORTEST_CAR * size
        self.is_changing = False
        """Whether the present lead is another car, which has not lasted yet."""
        self.has_known_a_lead = False
        self._last: Lead | None = None
        self._gap = self._unseen_for = self._new_for = 0.0
        """The first two are of the last lead that lasted."""

    def update(self, lead: Lead | None, own_speed: float, dt: float) -> Change:
        """Call this in each step. Each change is given once."""
        if self._last:
            self._gap += (self._last.speed - own_speed) * dt
            self._unseen_for += dt
        change = self._change_to(lead) if lead else Change.NONE
        self.is_changing = change is not Change.NONE
        is_confirmed = lead is not None and lead.confirmed and self.is_changing
        self._new_for = self._new_for + dt if is_confirmed else 0.0
        if lead and (not self.is_changing or self._new_for >= LASTING):
            self._last, self._gap, self._unseen_for = lead, lead.gap, 0.0
            self.is_changing, self._new_for, self.has_known_a_lead = False, 0.0, True
            return change
        if self._last and self._unseen_for > MEMORY:
            self._last = None
            return Change.GONE
        return Change.NONE

    def _change_to(self, lead: Lead) -> Change:
        last = self._last
        if last is None:
            return Change.FIRST
        if lead.serial == last.serial or lead.object_id == last.object_id != 0:
            return Change.NONE
        errors = sum(each.gap - each.lower_bound for each in (lead, last))
        doubt = min(errors, self._least_jump) + DRIFT * self._unseen_for
        jump = lead.gap - self._gap
        if abs(jump) <= self._least_jump + doubt:
            return Change.NONE
        return Change.NEARER if jump < 0.0 else Change.FARTHER
