"""Scripted ways in which one lying sensor has led a guard astray, and what must happen instead."""

import math
from typing import NamedTuple

import pytest

from secure_fusion_ros import Detection, Guard
from support.guards import GUARDS, tally_of
from support.hostile import SECOND, START, Vehicle

DT = 0.05
LISTS = {"type": "objects", "side_bound": 0.2}
CAR = {
    "sensors": ["lidar", "radar", "camera"],
    "lidar": LISTS | {"noise_bound": 0.15, "max_range": 100.0},
    "radar": LISTS | {"noise_bound": 0.6, "max_range": 200.0, "rate_bound": 0.3},
    "camera": LISTS | {"noise_bound": 2.0, "max_range": 100.0, "side_bound": 0.6},
    "rate": 1 / DT,
    "tau": 0.1,
    "actuator_delay": 0.0,
}
RANGES = CAR | {name: {"noise_bound": 0.3} for name in CAR["sensors"]}


class Moment(NamedTuple):
    time: float
    gap: float
    rate: float
    speed: float
    command: float = 0.0
    proof: str = ""
    pieces: tuple = ()

    @property
    def car(self):
        return Detection(self.gap, 0.0, 1.8, self.rate)


def drive(
    reports,
    gap,
    lead_speed,
    *,
    speed=25.0,
    parameters=CAR,
    wish=2.0,
    duration=15.0,
    load=Guard.load,
):
    """`reports` gives each sensor's messages of a moment, as a list of (content, age in s)."""
    parameters = {"set_speed": max(speed, 1.0)} | parameters
    guard, ours, lead = load(parameters), Vehicle(parameters, speed, 0.0, DT), gap
    moments = []
    for step in range(round(duration / DT)):
        time, now = step * DT, START + step * round(DT * SECOND)
        moment = Moment(time, lead - ours.position, lead_speed(time) - ours.speed, ours.speed)
        if moment.gap <= 0:
            break
        guard.add_odometry(ours.speed, 0.0, now, now)
        if "range_rate" in parameters and not isinstance(guard, Guard):
            guard.add_range_rate(moment.rate + 0.4, now, now)
        for name, messages in zip(CAR["sensors"], reports(moment), strict=True):
            for content, age in messages:
                add = guard.add_objects if isinstance(content, list) else guard.add_range
                add(name, content, now - round(age * SECOND), now)
        command, proof = guard.limit(wish if ours.speed <= speed else min(wish, 0.0), now)
        pieces = tuple(piece[:2] for piece in tally_of(guard, now).pieces)
        moments.append(moment._replace(command=command, proof=proof, pieces=pieces))
        ours.step(command)
        lead += (lead_speed(time) + lead_speed(time + DT)) / 2 * DT
    return moments


def by_all(test):
    """Through `Guard`, and through the nodes' core both in line and following."""
    return pytest.mark.parametrize("load", GUARDS.values(), ids=GUARDS)(test)


def fresh(*contents):
    return [[(each, 0.0)] for each in contents]


def within(span, *found):
    return [each for each in found if each.x <= span]


def standing(_):
    return 0.0


def assert_stops_close_behind(moments, load=None):
    """Our own controller stands further back, by half the width of the bounds."""
    farthest = 7.0 if load is GUARDS["following"] else 4.0
    assert all(each.proof == "holds" for each in moments if each.time > 1)
    assert 1.0 <= min(each.gap for each in moments) < farthest and moments[-1].speed < 0.1


def assert_truth_in_a_piece(moments):
    assert all(any(near <= each.gap <= far for near, far in each.pieces) for each in moments)


@by_all
def test_a_false_rate_and_a_gliding_error_do_not_make_a_standing_car_oncoming(load):
    def reports(now):
        error = 1.99 * max(-1.0, min((now.gap - 50) / 10, 1.0))
        camera = now.car._replace(x=now.gap + error)
        radar = now.car._replace(rate=now.rate - 8)
        return fresh(within(100, now.car), [radar], within(100, camera))

    assert_stops_close_behind(drive(reports, 180.0, standing, load=load), load)


@by_all
def test_a_motorcycle_off_our_middle_counts_within_the_side_bound(load):
    def reports(now):
        bike = Detection(now.gap, 0.9, 0.6)
        return fresh(within(100, bike), [], within(100, bike._replace(y=0.9 + 0.58)))

    assert_stops_close_behind(drive(reports, 180.0, standing, load=load), load)


@by_all
def test_ghosts_with_old_stamps_do_not_brake_us(load):
    def reports(now):
        ghosts = [Detection(12.0, 0.0, 1.8, -25.0), Detection(25.0, 0.3, 1.8, -25.0)]
        return [*fresh([]), [(ghosts, 0.8), ([], 0.0)], *fresh([])]

    moments = drive(reports, 1e4, standing, load=load)
    assert min(each.command for each in moments if each.time > 1) >= 0.0
    assert min(each.speed for each in moments) > 22 and moments[-1].proof == "holds"


def test_two_ghosts_of_one_sensor_are_no_quorum():
    ghosts = [Detection(12.0, 0.0, 1.8, -25.0), Detection(12.2, 0.3, 1.8, -25.0)]
    moments = drive(lambda now: fresh([], ghosts * (now.time > 1), []), 1e4, standing, duration=3)
    assert min(each.command for each in moments if each.time > 1) >= 0.0


def test_it_stays_out_of_a_blind_zone():
    def reports(now):
        return fresh(within(100, now.car) if now.gap >= 5 else [], [], within(100, now.car))

    parameters = CAR | {"lidar": CAR["lidar"] | {"min_range": 5.0}}
    moments = drive(reports, 180.0, standing, parameters=parameters)
    assert 5.0 <= min(each.gap for each in moments) < 6.0


@by_all
def test_a_trusted_range_rate_that_is_too_high_is_no_input(load):
    parameters = RANGES | {"method": "tracking", "range_rate": {"topic": "rate", "trusted": True}}
    moments = drive(
        lambda now: fresh(now.gap + 0.29, now.gap + 0.29, now.gap + 0.8),
        40.0,
        lambda time: max(min(20.0, 20.0 - 8 * (time - 8)), 0.0),
        parameters=parameters,
        load=load,
    )
    assert_stops_close_behind(moments, load)
    assert not hasattr(Guard, "add_range_rate")


@by_all
def test_a_manhole_under_a_hidden_lead_does_not_lose_it(load):
    def reports(now):
        ahead = 30 + 20 * 4 - 20 * now.time  # The lead drives over it after 4 s.
        manhole = [Detection(ahead, 0.0, 0.0, -now.speed)] if ahead > 0 else []
        return fresh([], [now.car, *manhole], [now.car])

    assert_truth_in_a_piece(drive(reports, 30.0, lambda _: 20.0, speed=20.0, wish=0.0, load=load))


@by_all
def test_a_flood_and_a_missed_frame_at_three_metres_do_not_lose_it(load):
    def reports(now):
        flood = [Detection(5.0 + index / 5, 0.0, 1.8) for index in range(300)]
        return fresh(flood, [now.car], [] if round(now.time / DT) % 7 == 6 else [now.car])

    moments = drive(reports, 3.0, standing, speed=0.0, duration=2.0, load=load)
    assert_truth_in_a_piece(moments)
    assert min(each.gap for each in moments) >= 1.0


@pytest.mark.parametrize("has_lists", [False, True])
@by_all
def test_what_comes_towards_us_ends_the_proof_and_its_floor_still_binds(load, has_lists):
    def reports(now):
        return fresh(*[within(100, now.car) if has_lists else now.gap] * 3)

    parameters = CAR if has_lists else RANGES
    moments = drive(
        reports, 95.0, lambda _: -5.0, speed=10.0, parameters=parameters, duration=30, load=load
    )
    later = [each for each in moments if each.time > 1.5]
    assert {each.proof for each in later} == {"the lead reverses or brakes too hard"}
    assert all(each.command == -8.0 or each.speed < 2 for each in moments if each.gap < 5)


def test_it_drops_back_from_a_cut_in_with_ordinary_braking_until_it_holds():
    def reports(now):
        near = now.car._replace(x=now.gap - 70)
        return fresh(*[[now.car, near] if now.time > 2 else [now.car]] * 3)

    moments = drive(reports, 78.0, lambda _: 25.0, wish=0.0)
    states = [each.proof for each in moments if each.time > 2.01]
    assert states[0] == "too close" and states[-1] == "holds"
    lapse = [each.command for each in moments if each.time > 2 and each.proof == "too close"]
    assert min(lapse) == pytest.approx(-3.5)


def test_weak_brakes_end_the_proof():
    guard, proofs = Guard.load(RANGES), []
    for step in range(60):
        now = START + step * round(DT * SECOND)
        guard.add_odometry(20.0, 0.0, now, now)
        for name in CAR["sensors"]:
            guard.add_range(name, 200.0, now, now)
        proofs.append(guard.limit(-3.0 if step > 20 else 0.0, now).proof)
    assert set(proofs[:20]) == {"holds"} and proofs[-1] == "we are faster than commanded"


@pytest.mark.parametrize("silent", [[], [(math.nan, 0.0)]], ids=["silent", "not a number"])
def test_without_a_quorum_it_stops_where_the_lead_could_have(silent):
    def reports(now):
        return fresh(*[now.gap] * 3) if now.time < 3 else [*fresh(now.gap), silent, silent]

    moments = drive(
        reports, 40.0, lambda time: max(min(20.0, 44.0 - 8 * time), 0.0), parameters=RANGES
    )
    assert moments[-1].proof == "no quorum" and moments[-1].speed < 0.1
    assert min(each.gap for each in moments) >= 1.0


def test_with_better_brakes_than_the_leads_it_is_nearest_before_either_stands():
    moments = drive(
        lambda now: fresh(*[now.gap] * 3),
        60.0,
        lambda time: min(10.0, max(10.0 - 2 * (time - 3), 0.0)),
        parameters=RANGES | {"lead_deceleration": 2.0},
    )
    assert_stops_close_behind(moments)


def test_a_car_that_cuts_in_and_hides_the_lead_is_not_taken_for_one_that_reversed():
    def reports(now):
        return fresh(*[now.gap - 70 * (now.time > 2)] * 3)

    moments = drive(reports, 78.0, lambda _: 25.0, parameters=RANGES, wish=0.0)
    assert {each.proof for each in moments} == {"holds", "too close"}
