"""What a drive among other cars was worth, by the truth.

A car is *in our way* if we would hit it while both keep their places across the road. It calls for
its own deceleration if it is within 4 s of us, plus that which matches its speed in time, plus 1
m/s² if the gap is short. The allowance follows from that, as in a platoon.

- Collision: we touch a car, or come within 0.4 m behind it. It is *ours* if, at some moment while
  that car was in our way, full braking after 0.5 s would have avoided it.
- Needless stop: the mode `stop`, or standing for 3 s with 15 m of free road. The simulated driver
  then disables and enables the controller.
- Needless emergency: that mode begins while the allowance is under `limits.deceleration`.
- Needless hard braking: 3 m/s² or more, and more than the allowance. Needless braking with pauses
  of under 3 s is one event, of its gravest kind.
- False alarm, honest sensor accused: the alarm begins, or a sensor's health becomes `attacked`,
  although it has not lied for 5 s.
- The lead is wrong: the fused gap is more than 2 m and 20 % from that of the nearest car in our
  way. A car that we would clear or hit by under 1 m counts either way, and all gaps beyond the
  shortest span are alike.

The time gap is a mean over following within 4 s, above 5 m/s. The jerk is that between means over
0.5 s.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from typing import Any

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.events import EMERGENCY, HARD_BRAKING, STOP, Event
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.detection.health import MEMORY, Health
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.traffic.braking import FOLLOWING, NeedlessBraking
from secure_fusion_ros.sim.traffic.collisions import OURS, UNAVOIDABLE, Collisions
from secure_fusion_ros.sim.traffic.world import TrafficWorld

FALSE_ALARM, ACCUSATION = "false alarm", "honest sensor accused"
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
MAX_LISTED = 200
DOUBTFUL = 1.0
"""A car that we would clear, or hit, by less than this many m may or may not be the lead."""
GAP_ERROR, GAP_SHARE = 2.0, 0.2
"""The fused gap is that of a car if it is off by no more than so many m, or by this share."""
JERK_TIME = 0.5
"""The jerk is that between mean accelerations over so many s."""
CRAWL = 5.0
"""Below this many m/s, a time gap says little."""


class Score:
    """Its memory does not grow with the drive."""

    def __init__(self, scenario: Scenario, world: TrafficWorld) -> None:
        self._world, follower = world, scenario.followers[0]
        self._fusion = follower.fusion
        self._horizon = min(model.max_range or math.inf for model in scenario.sensors.values())
        self.events: list[Event] = []
        self._counts: Counter[str] = Counter()
        self._collisions = Collisions(follower, world)
        self.braking = NeedlessBraking(follower.controller, world, self._note)
        self._lied_at = [-math.inf] * len(scenario.sensors)
        self._alarm, self._accused = False, set[int]()
        self._speeds: deque[float] = deque(maxlen=3)
        self._speed_due = 0.0
        self._sums: dict[str, float] = defaultdict(float)
        self._samples: Counter[str] = Counter()
        self._least: dict[str, float] = defaultdict(lambda: math.inf)

    def _note(self, event: Event) -> None:
        self._counts[event.kind] += 1
        if len(self.events) < MAX_LISTED:
            self.events.append(event)

    def _sample(self, name: str, value: float) -> None:
        self._sums[name] += value
        self._samples[name] += 1

    def _mean(self, name: str) -> float | None:
        return self._sums[name] / self._samples[name] if self._samples[name] else None

    def add_motion(self, mode: Mode, reason: str) -> None:
        """Call this in every step."""
        world, vehicle = self._world, self._world.vehicle
        for event in self._collisions.new():
            self._note(event)
        self.braking.add(mode, reason)
        values = {"gap": world.gap, "speed": vehicle.speed, "acceleration": vehicle.acceleration}
        for name, value in values.items():
            self._least[name] = min(self._least[name], value)
        if vehicle.speed > CRAWL and 0.0 < world.gap < FOLLOWING * vehicle.speed:
            self._sample("time_gap", world.gap / vehicle.speed)
        if world.time >= self._speed_due:
            self._speed_due += JERK_TIME
            self._speeds.append(vehicle.speed)
            if len(self._speeds) == 3:
                first, middle, last = self._speeds
                self._sample("jerk²", ((first - 2 * middle + last) / JERK_TIME**2) ** 2)

    def add_fusion(self, fused: Fused, attacked: Sequence[bool], proof_holds: bool) -> None:
        """A sensor counts as honest once the fusion should have forgotten its last lie."""
        time = self._world.time
        self._sample("proof", proof_holds)
        self._sample("wrong_lead", not self._has_the_lead(fused))
        self._lied_at = [time if a else t for a, t in zip(attacked, self._lied_at, strict=True)]
        honest = [time - then > MEMORY * self._fusion.health_time for then in self._lied_at]
        if fused.detected and not self._alarm and all(honest):
            self._note(Event(time, FALSE_ALARM, ""))
        accused = {index for index, state in enumerate(fused.health) if state is Health.ATTACKED}
        for index in accused - self._accused:
            if honest[index]:
                self._note(Event(time, ACCUSATION, self._fusion.sensors[index]))
        self._alarm, self._accused = fused.detected, accused

    def _has_the_lead(self, fused: Fused) -> bool:
        """Beyond the shortest span, all gaps are alike."""
        world, ours = self._world, self._world.ours
        age = (world.now - fused.time_ns) / SECOND
        gaps = [
            (body.rear - ours.front - (body.speed - ours.speed) * age, ours.clearance(body))
            for body in world.others
            if body.front > ours.front and ours.clearance(body) < DOUBTFUL
        ]
        sure = min((gap for gap, clearance in gaps if clearance < -DOUBTFUL), default=math.inf)
        right = [min(gap, sure, self._horizon) for gap, _ in [*gaps, (sure, 0.0)]]
        found = min(fused.distance, self._horizon)
        return any(
            found == gap or abs(found - gap) <= max(GAP_ERROR, GAP_SHARE * gap) < math.inf
            for gap in right
        )

    def finish(self) -> dict[str, Any]:
        self.braking.finish()
        world, least, jerk = self._world, self._least, self._mean("jerk²")
        return {
            "km": world.vehicle.position / 1000,
            "duration": world.time,
            **{name: self._counts[kind] for kind, name in COUNTS.items()},
            "wrong_lead_share": self._mean("wrong_lead"),
            "proof_share": self._mean("proof"),
            "time_gap": self._mean("time_gap"),
            "rms_jerk": None if jerk is None else math.sqrt(jerk),
            "min_gap": least["gap"] if least["gap"] < math.inf else None,
            "min_speed": least["speed"],
            "final_speed": world.vehicle.speed,
            "max_deceleration": max(0.0, -least["acceleration"]),
            "events": [event._asdict() for event in sorted(self.events)],
        }
