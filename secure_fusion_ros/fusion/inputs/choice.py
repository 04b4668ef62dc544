"""Which of one sensor's objects is the car ahead. No other sensor has a say in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.path import beside

CORRIDOR = 1.5
HYSTERESIS = 0.5
"""The lead is kept until it is this many m outside the corridor."""
TIGHTEST_BEND = 1 / 250
"""The lead enters a bend before we do. This curvature is allowed for meanwhile."""
MAX_HOLD = 4.0
"""In s: the longest that we wait to reach that bend ourselves."""
SAME_OBJECT = (3.0, 1.0)
"""How far, forwards and sideways in m, an object may be from where it last was."""
LONGEST = 12.0
"""In m: the most between an object's position and its rear."""
MEMORY = 0.3
"""In s: how long a lead that is missing from the list is looked for."""


class Target(NamedTuple):
    """The middle of an object's rear, in the vehicle's axes."""

    x: float
    y: float


class LeadChoice:
    """The nearest object in the corridor, unless the last lead is nearer and not yet gone."""

    def __init__(self, corridor: float | None) -> None:
        self.corridor = corridor or CORRIDOR
        self._lead: Target | None = None
        self._seen_at = self._in_path_at = NEVER

    def worth_a_look(self, x: np.ndarray, y: np.ndarray, curvature: float) -> np.ndarray:
        """Those in the corridor or about as far as the lead, whatever their lengths."""
        found = np.abs(beside(x, y, curvature)) <= self.corridor + HYSTERESIS
        if self._lead:
            found |= np.abs(x - self._lead.x) <= LONGEST
        return found & (x > 0)

    def _is_explained(self, target: Target, curvature: float) -> bool:
        """Whether it is on our arc, straight ahead as the bend ends, or in a new bend."""
        reach = self.corridor + HYSTERESIS + TIGHTEST_BEND * target.x**2 / 2
        offset = beside(*target, curvature)
        return offset * target.y < 0 or min(abs(offset), abs(target.y)) <= reach

    def choose(
        self, targets: Sequence[Target], curvature: float, speed: float, now: int
    ) -> Target | None:
        candidates = [
            t
            for t in targets
            if abs(beside(*t, curvature)) <= self.corridor and curvature * t.y < 1
        ]
        kept = self._found_again(targets, curvature * speed, now)
        if kept and abs(beside(*kept, curvature)) > self.corridor + HYSTERESIS:
            # If it has entered or left a bend, our yaw rate shows that by the time we get there.
            hold = min(kept.x / speed, MAX_HOLD) if speed > 0.0 else 0.0
            if now - self._in_path_at > hold * SECOND or not self._is_explained(kept, curvature):
                kept = None
        lead = min([*candidates, *([kept] if kept else [])], default=None)
        if lead:
            self._lead, self._seen_at = lead, now
            if abs(beside(*lead, curvature)) <= self.corridor + HYSTERESIS:
                self._in_path_at = now
        return lead

    def _found_again(self, targets: Sequence[Target], yaw_rate: float, now: int) -> Target | None:
        last, (along, across) = self._lead, SAME_OBJECT
        if last is None or not 0 <= now - self._seen_at <= MEMORY * SECOND:
            return None
        across += abs(yaw_rate) * last.x * (now - self._seen_at) / SECOND

        def distance(target: Target) -> float:
            return max(abs(target.x - last.x) / along, abs(target.y - last.y) / across)

        nearest = min(targets, key=distance, default=None)
        return nearest if nearest and distance(nearest) <= 1.0 else None
