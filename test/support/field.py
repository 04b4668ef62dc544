"""Scripted drives with a usual set of sensors, whose lists a test may change at will."""

from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import Health
from secure_fusion_ros.evaluation.offline import OnBoard
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.trace import Observed
from secure_fusion_ros.sim.traffic.collisions import Collisions
from secure_fusion_ros.sim.traffic.scripted import Scripted
from secure_fusion_ros.sim.traffic.world import TrafficWorld

SENSORS = (
    "sensors.radar.noise=0.4",
    "sensors.camera.noise=0.5",
    "sensors.camera.noise_fraction=0.05",
    "sensors.*.miss_probability=0.02",
)


def drive(speed, seconds, *settings, seed=0, **changes):
    """`radar=change` sends `change(listed, world)` in place of that sensor's list."""
    speeds = [f"initial_speed={speed}", f"controller.set_speed={speed}"]
    scenario = load_scenario("lanes", [*SENSORS, *speeds, f"seed={seed}", *settings])
    names, follower = list(scenario.sensors), scenario.followers[0]
    seen = Observed([False] * len(names), [False] * len(names))
    on_board = OnBoard(scenario, follower, seen)
    others = Scripted(scenario.settings.road, scenario.settings.ours, scenario.cars)
    world, rows, contacts, accused = TrafficWorld(scenario, others), [], [], set()
    collisions = Collisions(follower, world)
    while world.time < seconds:
        sensed = world.sense()
        for index, sent in enumerate(sensed.lists):
            if change := changes.get(names[sent.sensor]):
                sensed.lists[index] = sent._replace(detections=change(sent.detections, world))
        step, car = on_board.step(sensed, world.now), on_board.pipeline
        contacts += collisions.new()
        if step.fused:
            states = zip(names, step.fused.health, strict=True)
            accused |= {name for name, state in states if state is Health.ATTACKED}
        lead, vehicle = car.fusion.round.lead, world.vehicle
        rows.append(
            {
                "time": world.time,
                "gap": world.gap,
                "speed": vehicle.speed,
                "braking": -vehicle.acceleration,
                "mode": step.command.mode.value,
                "rule": car.controller.cause.rule.value,
                "lead": lead.id if lead else 0,
                "objects": len(car.fusion.round.objects),
            }
        )
        world.advance(seen.command)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return SimpleNamespace(**columns, contacts=contacts, accused=accused)
