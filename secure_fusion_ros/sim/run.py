"""One run of a scenario. `simulate` and `platoon_sim_node` differ only in who answers."""

from collections.abc import Iterator
from contextlib import contextmanager

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.sim.car import Sensed
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.platoon import PlatoonScore
from secure_fusion_ros.sim.world import World, running_world

LEAST_MEAN_SPEED = 2.0
"""A drive over a distance is given up when it has taken as long as this many m/s would."""
GRACE = 120.0
"""And this many s more."""


@contextmanager
def started(scenario: Scenario) -> Iterator["Run"]:
    with running_world(scenario) as world:
        yield Run(scenario, world)


class Run:
    """In each step: `sense`, have the vehicles fill in `observed`, `score`, and `advance`."""

    def __init__(self, scenario: Scenario, world: World) -> None:
        self.scenario, self.world = scenario, world
        self.observed = [Observed.of(len(each.sensors)) for each in scenario.followers]
        self.sensed: list[Sensed] = []
        self.scores = PlatoonScore(scenario, world)
        self.share_done = 0.0
        """As of the last step that was scored."""
        self.is_over = False

    def sense(self) -> list[Sensed]:
        self.sensed = self.world.sense()
        if self.scenario.is_traffic:
            # A driver whose car waits for nothing takes over for a moment.
            parts = zip(self.sensed, self.observed, self.scores.vehicles, strict=True)
            for sensed, seen, score in parts:
                sensed.driver_acts = score.braking.stands and seen.mode == Mode.STOP.value
        return self.sensed

    def score(self) -> None:
        world, distance = self.world, self.scenario.distance
        self.scores.add(self.observed)
        if distance:
            self.share_done = world.cars[0].vehicle.position / distance
            self.is_over = (
                self.share_done >= 1.0 or world.time >= distance / LEAST_MEAN_SPEED + GRACE
            )
        else:
            self.share_done = (world.step + 1) / self.scenario.steps
            self.is_over = self.share_done >= 1.0

    def advance(self) -> None:
        observed = self.observed
        self.world.advance([each.command for each in observed], [each.packet for each in observed])
