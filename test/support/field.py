"""Scripted drives with a usual set of sensors, whose lists a test may change at will."""

from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import Health
from secure_fusion_ros.evaluation.on_board import OnBoard
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.world import World

SENSORS = (
    "sensors.radar.noise=0.4",
    "sensors.camera.noise=0.5",
    "sensors.camera.noise_fraction=0.05",
    "sensors.*.miss_probability=0.02",
)


def drive(speed, seconds, *settings, seed=0, **changes):
    """`radar=change` sends `change(listed, our_car, time)` in place of that sensor's list."""
    speeds = [f"initial_speed={speed}", f"controller.set_speed={speed}"]
    scenario = load_scenario("lanes", [*SENSORS, *speeds, f"seed={seed}", *settings])
    run = Run(scenario, World(scenario))
    names, world, (ours,) = list(scenario.sensors), run.world, run.world.cars
    on_board, rows, accused = OnBoard(scenario, ours.follower, run.observed[0]), [], set()
    while world.time < seconds:
        (sensed,) = world.sense()
        for index, sent in enumerate(sensed.lists):
            if change := changes.get(names[sent.sensor]):
                listed = change(sent.detections, ours, world.time)
                sensed.lists[index] = sent._replace(detections=listed)
        step, car = on_board.step(sensed, world.now), on_board.pipeline
        run.score()
        if step.fused:
            states = zip(names, step.fused.health, strict=True)
            accused |= {name for name, state in states if state is Health.ATTACKED}
        lead, vehicle = car.fusion.round.lead, ours.vehicle
        rows.append(
            {
                "time": world.time,
                "gap": ours.gap,
                "speed": vehicle.speed,
                "braking": -vehicle.acceleration,
                "mode": step.command.mode.value,
                "rule": car.controller.cause.rule.value,
                "lead": lead.id if lead else 0,
                "objects": len(car.fusion.round.objects),
            }
        )
        run.advance()
    contacts = [event for event, _ in run.scores.events if event.kind.startswith("collision")]
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return SimpleNamespace(**columns, contacts=contacts, accused=accused)
