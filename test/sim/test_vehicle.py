import numpy as np
import pytest

from secure_fusion_ros.sim.vehicle import Vehicle, VehicleModel


def drive(commands, speed=0.0, dt=0.05, **model):
    vehicle = Vehicle(VehicleModel(**model), 0.0, speed, dt)
    for command in commands:
        vehicle.step(command)
    return vehicle


@pytest.mark.parametrize(("delay", "tolerance"), [(0.0, 1e-9), (0.2, 1e-9), (0.13, 2e-3)])
def test_a_step_gives_the_analytic_response(delay, tolerance):
    vehicle, time, tau = drive([2.0] * 20, tau=0.3, actuator_delay=delay), 1.0 - delay, 0.3
    rise = 1 - np.exp(-time / tau)
    expected = 2 * rise, 2 * (time - tau * rise), 2 * (time**2 / 2 - tau * time + tau**2 * rise)
    assert (vehicle.acceleration, vehicle.speed, vehicle.position) == pytest.approx(
        expected, abs=tolerance
    )


def test_commands_are_limited_and_braking_ends_at_rest():
    assert drive([9.0] * 100, max_acceleration=2.5).acceleration == pytest.approx(2.5)
    vehicle = drive([-20.0] * 100, speed=10.0, tau=0.001, max_deceleration=5)
    assert (vehicle.speed, vehicle.position) == (0.0, pytest.approx(10.0, abs=0.02))


def test_it_holds_the_last_command_briefly_and_then_brakes():
    assert drive([1.0] * 40 + [None] * 9, speed=20.0).acceleration == pytest.approx(1.0)
    assert drive([1.0] * 40 + [None] * 60, speed=20.0).acceleration == pytest.approx(-3.0)
