"""The scores of all our vehicles, their events, and how they move as a string."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from secure_fusion_ros.common.events import Event
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.cooperation import is_following
from secure_fusion_ros.sim.scoring.motion import Motion
from secure_fusion_ros.sim.scoring.score import Score
from secure_fusion_ros.sim.scoring.tally import Magnitudes
from secure_fusion_ros.sim.world import World

MAX_EVENTS = 200


class PlatoonScore:
    def __init__(self, scenario: Scenario, world: World) -> None:
        self._world, self._dt = world, 1 / scenario.settings.rate
        self.events: list[tuple[Event, int]] = []
        """Each with its vehicle's number. One is known a few seconds after it began."""
        self.vehicles = [
            Score(scenario, car, world, partial(self._note, car.follower.number))
            for car in world.cars
        ]
        self._leader = world.leader and Motion(world.leader.vehicle, self._dt)
        self._while_whole = [Magnitudes() for _ in world.cars]
        self._whole_steps = 0
        self.duration = 0.0

    def _note(self, vehicle: int, event: Event) -> None:
        if len(self.events) < MAX_EVENTS:
            self.events.append((event, vehicle))

    def add(self, observed: Sequence[Observed]) -> None:
        """Call this in every step."""
        cars, self.duration = self._world.cars, self._world.time
        if self._leader:
            self._leader.add(self.duration)
        for score, seen in zip(self.vehicles, observed, strict=True):
            score.add(seen)
        if all(car.lead is ahead.body and is_following(car) for ahead, car in pairwise(cars)):
            self._whole_steps += 1
            for accelerations, car in zip(self._while_whole, cars, strict=True):
                accelerations.add(car.vehicle.acceleration)

    def finish(self) -> dict[str, Any]:
        vehicles = [
            score.finish() | {"rms_acceleration_while_whole": accelerations.rms}
            for score, accelerations in zip(self.vehicles, self._while_whole, strict=True)
        ]
        return {
            "whole_time": self._whole_steps * self._dt,
            "leader": self._leader and self._leader.scores(),
            "vehicles": vehicles,
            "events": [event._asdict() | {"vehicle": n} for event, n in sorted(self.events)],
        }
