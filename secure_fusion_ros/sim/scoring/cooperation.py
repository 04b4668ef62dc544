"""Whose V2V a vehicle takes, against whose it should take.

We *follow* a lead that is within 4 s or 15 m. V2V is *honest* if it comes from the lead, and has
not been falsified for `v2v.recovery_time` plus 2 s.
"""

import math
from collections import Counter
from typing import Any

from secure_fusion_ros.attacks.config import V2VAttackKind
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.braking import FOLLOWING, FREE_ROAD, MEMORY
from secure_fusion_ros.sim.world import World

RARE = 1e-3
"""A link is reliable if it loses all packets of one V2V timeout with less than this chance."""
GRACE = 0.5
"""In s. So long after a car has cut in, the former lead's messages must no longer be taken."""
TIMES = (
    "equipped_lead_time",
    "cooperative_time",
    "wrong_sender_time",
    "former_lead_time",
    "v2v_disbelieved_time",
)


def is_following(car: Car) -> bool:
    return car.gap < max(FOLLOWING * car.body.speed, FREE_ROAD)


class Cooperation:
    def __init__(self, scenario: Scenario, car: Car, world: World) -> None:
        self._car, self._world, self._index = car, world, car.follower.number - 1
        settings, v2v = scenario.settings, car.follower.controller.v2v
        packets = int(v2v.timeout * (settings.v2v.rate or settings.rate))
        self._is_reliable = settings.v2v.loss**packets < RARE and settings.v2v.delay < v2v.timeout
        self._recovery, self._dt = MEMORY + v2v.recovery_time, 1 / settings.rate
        self._false_at = self._unusable_at = -math.inf
        self._lead, self._lead_since = "", 0.0
        self._mismatch, self._alarms = False, 0
        self._steps: Counter[str] = Counter()

    @property
    def has_honest_v2v(self) -> bool:
        """Whether it is there to be had."""
        return self._is_reliable and self._world.time - self._unusable_at > self._recovery

    def add(self, seen: Observed) -> None:
        car, time, lead = self._car, self._world.time, self._car.lead
        if (name := lead.name if lead else "") != self._lead:
            self._lead, self._lead_since = name, time
        is_heard = lead is not None and self._world.radio.is_heard(self._index, lead)
        is_false = seen.v2v_attacked and car.follower.v2v_attack.kind is not V2VAttackKind.LOSS
        if seen.v2v_attacked or not is_heard:
            self._unusable_at = time
        if is_false or not is_heard:
            self._false_at = time
        self._alarms += seen.v2v_mismatch and not self._mismatch
        self._mismatch = seen.v2v_mismatch
        is_honest = time - self._false_at > self._recovery
        self._steps["v2v_disbelieved_time"] += seen.v2v_mismatch and is_honest
        self._count_senders(seen, is_heard and is_following(car))

    def _count_senders(self, seen: Observed, could_cooperate: bool) -> None:
        steps, world = self._steps, self._world
        steps["equipped_lead_time"] += could_cooperate
        if seen.mode != Mode.CACC.value:
            return
        owner = world.radio.owner(self._index, seen.sender)
        if owner and owner == self._lead:
            steps["cooperative_time"] += could_cooperate
            return
        steps["wrong_sender_time"] += 1
        lead, sender = self._car.lead, next((b for b in world.bodies if b.name == owner), None)
        if lead and sender and sender.rear > lead.rear and self._car.body.clearance(sender) < 0.0:
            steps["former_lead_time"] += world.time - self._lead_since >= GRACE

    def scores(self) -> dict[str, Any]:
        return {"v2v_alarms": self._alarms} | {name: self._steps[name] * self._dt for name in TIMES}
