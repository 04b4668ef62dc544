"""The controller's half of the kernel, on pieces that are written out."""

import pytest

from secure_fusion_ros.safety.envelope import Assumptions
from secure_fusion_ros.safety.limits import VehicleLimits
from secure_fusion_ros.safety.monitor import Monitor
from secure_fusion_ros.safety.survey import Tally
from secure_fusion_ros.safety.vote import Piece, Reach
from support.hostile import SECOND, START

LIMITS = VehicleLimits(Assumptions(8, 8, 50, 0, 0.05), 1, 2, 3.5, 0, 0.1, 0.0, 0.3, 0.3)
PERIOD = SECOND // 20


class Cruise:
    """We keep 20 m/s, whatever the kernel says. Each car in a piece keeps its gap."""

    def __init__(self, drops_back=False):
        self.monitor, self.now = Monitor(LIMITS, drops_back), START

    def sees(self, *gaps, seconds, rates=(-0.1, 0.1), is_confirmed=True, age=0):
        """The last verdict."""
        for _ in range(round(seconds * 20)):
            self.now += PERIOD
            self.monitor.odometry.add(20.0, self.now, self.now)
            if gaps:
                pieces = tuple(Piece(gap - 0.2, gap + 0.2, *rates) for gap in gaps)
                reach = Reach(*[gaps[0] + 0.2] * (1 + is_confirmed))
                self.monitor.take(Tally(self.now - age, pieces, reach), self.now)
            self.monitor.advance(self.now)
            verdict = self.monitor.limit(0.0)
        return verdict


def test_a_floor_with_little_room_binds_once_that_room_has_lasted():
    car = Cruise()
    assert car.sees(9.0, seconds=0.2).proof == "too close"
    assert car.sees(9.0, seconds=0.5) == (0.0, "holds")


@pytest.mark.parametrize(("drops_back", "waits"), [(True, 0.25), (False, 2.0)])
def test_a_cut_in_with_little_room_binds_later_if_the_planner_drops_back(drops_back, waits):
    car = Cruise(drops_back)
    car.sees(60.0, seconds=1)
    assert car.sees(9.0, 60.0, seconds=waits).proof == "too close"
    car.sees(9.0, 60.0, seconds=0.1)
    assert car.monitor.floors.cover_the_nearest


def test_a_tally_that_is_older_than_the_last_is_no_news():
    car = Cruise()
    car.sees(60.0, seconds=1)
    assert car.sees(5.0, seconds=0.1, age=SECOND // 2) == (0.0, "holds")
    assert car.sees(seconds=0.3).proof == "no bounds"


@pytest.mark.parametrize(("is_confirmed", "proof"), [(True, "too close"), (False, "holds")])
def test_only_a_cut_in_that_an_honest_sensor_detects_ends_the_proof(is_confirmed, proof):
    car = Cruise()
    car.sees(60.0, seconds=1)
    assert car.sees(4.0, 60.0, seconds=1, is_confirmed=is_confirmed) == (0.0, proof)
    assert car.sees(60.0, seconds=0.05) == (0.0, "holds")


def test_the_floor_of_a_car_that_has_left_binds_until_the_next_has_passed_it():
    car = Cruise()
    car.sees(15.0, seconds=1)
    assert car.sees(25.0, seconds=0.05, rates=(-40, 40)).proof == "too close"
    assert car.monitor.floors.in_force.motion.stop(8) > 35
    assert car.sees(25.0, seconds=1, rates=(-40, 40)).proof == "holds"


def test_a_floor_that_has_passed_the_former_one_binds_at_once():
    car = Cruise()
    car.sees(9.0, seconds=1)
    assert car.sees(12.0, seconds=0.05) == (0.0, "holds")


def test_the_floor_of_a_hidden_car_waits_and_is_dropped_once_there_is_no_room():
    car = Cruise()
    car.sees(15.0, seconds=1)
    assert car.sees(4.0, seconds=0.2) == (0.0, "too close") and car.monitor.floors.former
    assert car.sees(4.0, seconds=2) == (0.0, "too close") and not car.monitor.floors.former


def test_a_small_jump_is_doubted_for_a_second_and_brakes_nobody():
    car = Cruise()
    car.sees(20.0, seconds=3)
    assert car.sees(19.4, seconds=0.5) == (0.0, "the lead reverses or brakes too hard")
    assert car.sees(19.4, seconds=0.7) == (0.0, "holds")


def test_the_floor_of_a_hidden_car_is_in_force_again_when_the_nearer_one_leaves():
    car = Cruise()
    car.sees(15.0, seconds=1)
    car.sees(4.0, seconds=0.1)
    assert car.monitor.floors.in_force is None
    car.sees(15.0, seconds=0.05, rates=(-40, 40))
    assert car.monitor.floors.in_force.motion.stop(8) > 35
