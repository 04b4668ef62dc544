"""One drive of a scenario that has other cars."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.cacc.braking.caps import Cause
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.events import Event, braking_cause
from secure_fusion_ros.evaluation.offline import OnBoard
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.trace import Observed
from secure_fusion_ros.sim.traffic.bodies import Others
from secure_fusion_ros.sim.traffic.config import Driver
from secure_fusion_ros.sim.traffic.score import Score
from secure_fusion_ros.sim.traffic.scripted import Scripted
from secure_fusion_ros.sim.traffic.sumo import running_sumo
from secure_fusion_ros.sim.traffic.world import TrafficWorld
from secure_fusion_ros.sim.world import Sensed
from secure_fusion_ros.wiring.pipeline import Step

LEAST_MEAN_SPEED = 2.0
"""A drive over a distance is given up when it has taken as long as this many m/s would."""
GRACE = 120.0
"""And this many s more."""


class Instant(NamedTuple):
    """One step, for those who watch. While SUMO drives, our sensors and nodes do not run."""

    world: TrafficWorld
    events: Sequence[Event]
    """So far. Each is known a few seconds after it began."""
    share_done: float
    seen: Observed
    sensed: Sensed | None = None
    delivered: Sequence[Sent] = ()
    step: Step | None = None
    objects: Sequence[Target] = ()
    cause: Cause | None = None

    @property
    def lead(self) -> Target | None:
        return next((each for each in self.objects if each.is_lead), None)


@contextmanager
def _others(scenario: Scenario) -> Iterator[Others]:
    settings = scenario.settings
    if settings.traffic.spacing is None:
        yield Scripted(settings.road, settings.ours, scenario.cars)
    else:
        with running_sumo(scenario) as traffic:
            yield traffic


def drive(scenario: Scenario, watch: Callable[[Instant], None] | None = None) -> dict[str, Any]:
    """Its scores and events."""
    settings, flags = scenario.settings, [False] * len(scenario.sensors)
    distance = 1000 * settings.km if settings.km and not settings.duration else None
    duration = distance / LEAST_MEAN_SPEED + GRACE if distance else scenario.duration
    seen = Observed(flags, flags)
    is_ours = settings.traffic.driver is Driver.OURS
    model = None if is_ours else settings.traffic.sumo_model.value
    on_board = OnBoard(scenario, scenario.followers[0], seen) if is_ours else None
    with _others(scenario) as others:
        world = TrafficWorld(scenario, others)
        score = Score(scenario, world)
        while True:
            done = world.vehicle.position / distance if distance else world.time / duration
            instant = Instant(world, score.events, done, seen)
            if on_board:
                instant = _step(on_board, instant, score)
            else:
                score.add_motion(Mode.ACC, f"SUMO's {model}")
            if watch:
                watch(instant)
            if done >= 1.0 or world.time >= duration:
                driver = {"driver": settings.traffic.driver.value, "sumo_model": model}
                return {**driver, "complete": done >= 1.0, **score.finish()}
            world.advance(seen.command)


def _step(on_board: OnBoard, instant: Instant, score: Score) -> Instant:
    world, sensed = instant.world, instant.world.sense()
    step = on_board.step(sensed, world.now)
    mode, controller = step.command.mode, on_board.pipeline.controller
    reason = controller.why(step.command)
    score.add_motion(mode, braking_cause(reason, instant.seen.fused, sensed.speed))
    if step.fused:
        score.add_fusion(step.fused, instant.seen.attacked, step.proof == Proof.HOLDS.value)
    # A driver whose car waits for nothing switches it off and on.
    on_board.pipeline.enabled = not (score.braking.stands and mode is Mode.STOP)
    return instant._replace(
        sensed=sensed,
        delivered=on_board.delivered,
        step=step,
        objects=on_board.pipeline.fusion.round.objects,
        cause=controller.cause,
    )
