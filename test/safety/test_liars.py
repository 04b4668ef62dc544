"""What a liar can still do with lists: docs/proof.md, under the conditions that it names."""

import random

import pytest

from secure_fusion_ros import Pipeline
from support.hostile import SECOND, START, Liar, Sensor, Thing, Vehicle

DT, SPEED = 0.05, 15.0
CAR = {"rate": 1 / DT, "tau": 0.1, "actuator_delay": 0.1, "safety": "proven", "set_speed": SPEED}


class Clean(Sensor):
    """It lists no clutter, and its errors do not swing."""

    def __init__(self, rng, name):
        super().__init__(rng, name, True, DT)
        self.config["noise_fraction"] = min(self.config["noise_fraction"], 0.01)

    def report(self, lead):
        is_seen = lead and not self._misses(False) and self._sees(lead, 0.0)
        errors = [self._rng.uniform(-0.999, 0.999) for _ in range(3)]
        return [self._detection(lead, 0.0, errors)] if is_seen else []


@pytest.mark.sweep(4)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("has_lead", [False, True])
def test_no_lie_gets_hard_braking_or_a_stop_out_of_the_kernel(has_lead, seed):
    rng = random.Random(f"quiet {seed}")
    sensors, liar = [Clean(rng, name) for name in "abc"], Liar(rng)
    car = Pipeline.load(CAR | {"sensors": list("abc")} | {s.name: s.config for s in sensors})
    ours, kernel, lowered = Vehicle(CAR, SPEED, 0.0, DT), car.controller.kernel, []
    limit = kernel.limit

    def noting(wish, doubt):
        command = limit(wish, doubt)
        lowered.extend([command] * (command < wish))
        return command

    kernel.limit, holding, steps = noting, 0, round(20 / DT)
    for step in range(steps):
        now, gap = START + step * round(DT * SECOND), 45 + SPEED * step * DT - ours.position
        car.add_odometry(ours.speed, 0.0, now, now)
        for sensor in (each for each in sensors if step % each.every == each.phase):
            listed = sensor.report(has_lead and Thing(gap, 0.0, 1.8, SPEED - ours.speed))
            shift = sensor.config["latency"]
            if sensor is sensors[0] and step * DT > 2:
                listed, false_shift = liar.tell(listed, True)
                shift += false_shift
            if listed is not None:
                car.add_objects(sensor.name, listed, now + round(shift * SECOND), now)
        result = car.step(now)
        holding += result.proof == "holds"
        ours.step(0.0 if result.command.mode.value == "standby" else result.command.acceleration)
        assert ours.speed > SPEED / 2
    assert min(lowered, default=0.0) >= -3.5 and holding > 0.9 * steps
