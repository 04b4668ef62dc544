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


SLOPE = 9.81 * np.sin(np.arctan(0.1))


@pytest.mark.parametrize(
    ("grade", "command", "acceleration"),
    [
        (0.1, 0.0, -SLOPE),
        (0.1, -0.4, 0.4 - SLOPE),
        (0.1, -1.0, 0.0),
        (0.1, 2.0, 2.0 - SLOPE),
        (-0.1, -0.4, SLOPE - 0.4),
        (-0.1, -1.0, 0.0),
    ],
)
def test_on_a_slope_a_car_rolls_unless_its_brakes_hold_it(grade, command, acceleration):
    vehicle = drive([command] * 2000, dt=0.001, tau=1e-4, grade=grade)
    assert (vehicle.acceleration, vehicle.speed, vehicle.position) == pytest.approx(
        (acceleration, 2 * acceleration, 2 * acceleration), abs=3e-3
    )


def test_brakes_stop_a_car_that_rolls_back():
    vehicle = drive([-3.0] * 2000, speed=-2.0, dt=0.001, tau=1e-4, grade=0.1)
    assert (vehicle.speed, vehicle.position) == (0.0, pytest.approx(-2 / (3 - SLOPE), abs=0.01))


def test_idle_creep_fades_with_speed():
    vehicle = drive([0.0] * 400, dt=0.01, idle_creep=0.5)
    assert vehicle.speed == pytest.approx(2 * (1 - np.exp(-1)), abs=0.01)
    assert drive([0.0] * 20, speed=3.0, idle_creep=0.5).speed == 3.0


def test_the_brake_factor_scales_only_braking():
    vehicle = drive([-4.0] * 6000, speed=10.0, dt=0.001, tau=1e-4, brake_factor=0.5)
    assert (vehicle.speed, vehicle.position) == (0.0, pytest.approx(25.0, abs=0.02))
    assert drive([2.0] * 100, brake_factor=0.5).acceleration == pytest.approx(2.0)


def test_the_jerk_limit_makes_a_step_a_ramp():
    vehicle = drive([-8.0] * 20, speed=20.0, max_jerk=4.0)
    assert (vehicle.acceleration, vehicle.speed) == pytest.approx((-4.0, 18.0))
