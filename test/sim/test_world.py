import numpy as np
import pytest

from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.world import World


def coast(steps, *settings):
    world = World(load_scenario("highway", ["vehicles=1", *settings]))
    for _ in range(steps):
        world.advance([0.0])
    return world


@pytest.mark.parametrize("gravity", [False, True])
def test_odometry_and_imu_carry_their_errors_and_the_leader_ignores_the_slope(gravity):
    errors = ["odometry_scale=1.1", "odometry_noise=0.2", "imu_scale=-1", "imu_bias=0.3"]
    world = coast(50, *(f"vehicle.{e}" for e in [*errors, "grade=0.1", f"imu_gravity={gravity}"]))
    slope = 9.81 * np.sin(np.arctan(0.1))
    sensed = [world.cars[0].sense(world.now) for _ in range(300)]
    noise = np.array([sample.speed for sample in sensed]) - 1.1 * (25 - slope)
    assert (noise.min(), noise.max()) == pytest.approx((-0.2, 0.2), abs=0.01)
    assert sensed[0].acceleration == pytest.approx(0.3 if gravity else 0.3 + slope)
    assert world.leader.body.speed == 25.0


@pytest.mark.parametrize(("speed", "closing"), [("null", 0), (20, 5), (0, 25)])
def test_a_car_that_cuts_in_keeps_its_own_speed(speed, closing):
    world = coast(100, "cut_in.time=1", "cut_in.gap=60", f"cut_in.speed={speed}")
    assert world.cars[0].gap == pytest.approx(60 - closing)
    assert world.cars[0].sense(world.now).range_rate == pytest.approx(-closing, abs=0.1)
