"""Who lied to one of our vehicles and when, and when that was noticed."""

from typing import Any

from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Follower

V2V = "V2V messages"
"""No sensor can be called so."""


class Lies:
    def __init__(self, follower: Follower) -> None:
        self._follower, self._sources = follower, [*follower.fusion.sensors, V2V]
        self.found: dict[str, dict[str, Any]] = {}
        """By source, in the order in which they first lied."""

    def add(self, time: float, seen: Observed) -> None:
        lying, noticed = [*seen.attacked, seen.v2v_attacked], [*seen.isolated, seen.v2v_mismatch]
        for source, lies, is_noticed in zip(self._sources, lying, noticed, strict=True):
            if not lies:
                continue
            lie = self.found.get(source) or self._begin(source, time)
            lie["until"] = time
            if is_noticed and lie["noticed"] is None:
                lie["noticed"] = time

    def _begin(self, source: str, time: float) -> dict[str, Any]:
        """`attack` is empty for one that was started during a live run."""
        attack = self._follower.v2v_attack if source == V2V else self._follower.attack
        self.found[source] = {
            "source": source,
            "is_v2v": source == V2V,
            "attack": "" if attack.is_none else attack.name,
            "from": time,
            "noticed": None,
        }
        return self.found[source]
