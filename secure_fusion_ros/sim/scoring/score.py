"""All the scores of one of our vehicles. `summary` says what they mean."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.events import EMERGENCY, HARD_BRAKING, STOP, Event
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.accuracy import GapAccuracy, LeadAccuracy
from secure_fusion_ros.sim.scoring.alarms import ACCUSATION, FALSE_ALARM, Alarms
from secure_fusion_ros.sim.scoring.braking import FOLLOWING, NeedlessBraking
from secure_fusion_ros.sim.scoring.collisions import OURS, UNAVOIDABLE, Collisions
from secure_fusion_ros.sim.scoring.cooperation import Cooperation
from secure_fusion_ros.sim.scoring.lies import Lies
from secure_fusion_ros.sim.scoring.motion import Motion
from secure_fusion_ros.sim.scoring.tally import Magnitudes, Mean
from secure_fusion_ros.sim.sight import WantedGap
from secure_fusion_ros.sim.world import World

COUNTS = {
    OURS: "our_collisions",
    UNAVOIDABLE: "unavoidable_collisions",
    STOP: "needless_stops",
    EMERGENCY: "needless_emergencies",
    HARD_BRAKING: "needless_hard_brakings",
    FALSE_ALARM: "false_alarms",
    ACCUSATION: "honest_accused",
}
"""Each kind of event, and the name of its count."""
CRAWL = 5.0
"""Below this many m/s, a time gap says little."""


class Score:
    def __init__(
        self, scenario: Scenario, car: Car, world: World, on_event: Callable[[Event], None]
    ) -> None:
        self._car, self._world, self._on_event = car, world, on_event
        follower, self._dt = car.follower, 1 / scenario.settings.rate
        self._counts: Counter[str] = Counter()
        self.braking = NeedlessBraking(car, self._note)
        self._motion, self._alarms = Motion(car.vehicle, self._dt), Alarms(follower.fusion)
        self._collisions = Collisions(car, [f.name for f in scenario.followers[follower.number :]])
        self._cooperation, self._wanted = (
            Cooperation(scenario, car, world),
            WantedGap(scenario, follower),
        )
        self._accuracy = (
            LeadAccuracy(car, world)
            if scenario.is_traffic
            else GapAccuracy(car, world, scenario.step_ns)
        )
        self.lies, self._method = Lies(follower), scenario.method_of(follower)
        self._spacing_errors, self._time_gap, self._proof = Magnitudes(), Mean(), Mean()
        self._least_gap = self._least_proven_gap = math.inf
        self._proven_lead: str | None = None
        self._mode, self._mode_changes = "", -1
        self._modes: Counter[str] = Counter()

    def _note(self, event: Event) -> None:
        self._counts[event.kind] += 1
        self._on_event(event)

    def add(self, seen: Observed) -> None:
        """Call this in every step."""
        time, speed = self._world.time, self._car.vehicle.speed
        for event in (*self._collisions.new(time), *self._alarms.new(time, seen)):
            self._note(event)
        self._motion.add(time)
        self.lies.add(time, seen)
        self._accuracy.add(seen)
        self._cooperation.add(seen)
        with_v2v, without = self._wanted.at(speed)
        self.braking.add(time, seen, with_v2v if self._cooperation.has_honest_v2v else without)
        self._add_gap(seen, with_v2v)
        self._modes[seen.mode] += 1
        self._mode, self._mode_changes = seen.mode, self._mode_changes + (seen.mode != self._mode)

    def _add_gap(self, seen: Observed, wanted: float) -> None:
        """The proof's claim runs from a `holds` until the lead changes."""
        car, gap, holds = self._car, self._car.gap, seen.proof == Proof.HOLDS.value
        lead = car.lead.name if car.lead else ""
        self._proof.add(holds)
        self._proven_lead = lead if holds or lead == self._proven_lead else None
        if self._proven_lead is not None:
            self._least_proven_gap = min(self._least_proven_gap, gap)
        self._least_gap = min(self._least_gap, gap)
        if gap < math.inf:
            self._spacing_errors.add(gap - wanted)
        if car.vehicle.speed > CRAWL and 0.0 < gap < FOLLOWING * car.vehicle.speed:
            self._time_gap.add(gap / car.vehicle.speed)

    def finish(self) -> dict[str, Any]:
        self.braking.finish()
        modes = [mode.value for mode in Mode if mode.value in self._modes]
        return {
            "vehicle": self._car.follower.number,
            "method": self._method,
            **self._motion.scores(),
            "min_gap": _finite(self._least_gap),
            "time_gap": self._time_gap.value,
            "max_spacing_error": self._spacing_errors.largest,
            "collided_at": self._collisions.first_at,
            **{name: self._counts[kind] for kind, name in COUNTS.items()},
            "needless_brakings": self.braking.count,
            "max_needless_deceleration": self.braking.hardest,
            "time_in_mode": {name: self._modes[name] * self._dt for name in modes},
            "mode_changes": self._mode_changes,
            "proof_share": self._proof.value,
            "min_proven_gap": _finite(self._least_proven_gap),
            **self._cooperation.scores(),
            **self._accuracy.scores(),
            **self._alarms.scores(),
            "lies": list(self.lies.found.values()),
        }


def _finite(least: float) -> float | None:
    return least if least < math.inf else None
