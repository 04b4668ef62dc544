"""Steps of the proof, checked by z3 over the reals on the shipped functions themselves."""

import math
from itertools import combinations, pairwise

import pytest

pytest.importorskip("z3")

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.limits import assumptions
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import own_parameters
from secure_fusion_ros.safety import envelope, polygon
from secure_fusion_ros.safety.boxes import OPENING_ACCELERATION, Box, grown
from secure_fusion_ros.safety.envelope import Assumptions, Outlook, look_ahead
from secure_fusion_ros.safety.intervals import overlap, union
from secure_fusion_ros.safety.kinematics import Motion
from secure_fusion_ros.safety.limits import FARTHEST, SensorLimits
from secure_fusion_ros.safety.vote import pieces_of
from secure_fusion_ros.sim.scenario_file import load_scenario
from support.symbolic import RefutedError, assume, exactly, one_of, prove, reals


def shipped_vehicles():
    """By the name of the first file that has them: all sets of limits that differ."""
    found = {assumptions(CaccConfig.load({})): "defaults"}
    for path in sorted([config_folder() / "vehicle.yaml", *config_folder().glob("vehicles/*")]):
        values = own_parameters(read_node_parameters(path, "cacc_node"), CaccConfig.names())
        found.setdefault(assumptions(CaccConfig.load(values))._replace(speed_loop=0.0), path.stem)
    for path in sorted(config_folder().glob("scenarios/*")):
        for follower in load_scenario(str(path)).followers:
            found.setdefault(assumptions(follower.controller), path.stem)
    return {name: vehicle for vehicle, name in found.items()}


VEHICLES = shipped_vehicles()


def inside(value, interval):
    return (value >= interval[0]) & (value <= interval[1])


def test_the_checker_refutes_what_is_false_on_one_way_only():
    def lemma():
        (x,) = reals("x")
        return max(x, 3) > 3 if x * x < 10 and x > 2.9 else True

    with pytest.raises(RefutedError):
        prove(lemma)


def test_the_checker_refuses_assumptions_that_cannot_be_met():
    with pytest.raises(AssertionError, match="cannot be met"):
        prove(lambda: assume(reals("x")[0] ** 2 < 0))


def test_an_honest_reading_allows_the_true_gap():
    def lemma():
        gap, reading, bound, fraction = reals("gap reading bound fraction")
        sensor = SensorLimits(bound, fraction, *[None] * 10)
        assume(inside(gap, (0, FARTHEST)), bound >= 0, inside(fraction, (0, 0.9)))
        assume(inside(reading - gap, (-sensor.error_at(gap), sensor.error_at(gap))))
        return inside(gap, sensor.gaps_for(reading, reading))

    prove(lemma)


def test_a_box_that_grows_keeps_its_object():
    """Bounded acceleration ties the mean rate to the first and to the last, as assumed here."""

    def lemma():
        gap, first, mean, last, elapsed, closing = reals("g v m w t b")
        gaps, rates, band = (reals(f"{name}0 {name}1") for name in "gvw")
        change = (-closing * elapsed / 2, OPENING_ACCELERATION * elapsed / 2)
        assume(elapsed >= 0, closing > 0, inside(mean - first, change), inside(last - mean, change))
        assume(inside(gap, gaps), inside(first, rates), inside(last, band))
        box = grown(Box(gaps, rates), elapsed, closing, band)
        return box and inside(gap + mean * elapsed, box.gaps) & inside(last, box.rates)

    prove(lemma)


def test_joining_a_sensors_own_intervals_keeps_what_any_of_them_holds():
    def lemma():
        (truth,) = reals("truth")
        intervals = [tuple(reals(f"low{index} high{index}")) for index in range(3)]
        assume(one_of(inside(truth, each) for each in intervals))
        pieces = union(intervals)
        assert all(low <= high for low, high in pieces)
        return one_of(inside(truth, piece) for piece in pieces)

    prove(lemma)


@pytest.mark.parametrize(
    ("count", "quorum"),
    [(3, 2), (4, 3), pytest.param(5, 3, marks=[pytest.mark.long, pytest.mark.slow])],
)
def test_the_vote_keeps_what_a_quorum_holds(count, quorum):
    """The sensors' order is of no account, so they are numbered by their lower ends."""

    def lemma():
        (truth,) = reals("truth")
        intervals = [reals(f"low{index} high{index}") for index in range(count)]
        assume(*(one[0] <= other[0] for one, other in pairwise(intervals)))
        assume(*(low <= high for low, high in intervals))
        for group in combinations(intervals, count - quorum + 1):
            assume(one_of(inside(truth, each) for each in group))
        return one_of(inside(truth, piece) for piece in overlap(intervals, quorum)[0])

    prove(lemma)


@pytest.mark.long
@pytest.mark.slow
def test_a_piece_holds_the_gap_and_the_rate_that_two_of_three_sensors_have():
    def lemma():
        gap, rate = reals("gap rate")
        boxes = [Box(reals(f"near{i} far{i}"), reals(f"slow{i} fast{i}")) for i in range(3)]
        assume(gap >= 0, *(inside(gap, box.gaps) & inside(rate, box.rates) for box in boxes[:2]))
        assume(boxes[0].gaps[0] <= boxes[1].gaps[0])  # The two honest ones, in either order.
        pieces = pieces_of([[box] for box in boxes], 2)
        return one_of(inside(gap, piece.gaps) & inside(rate, piece.rates) for piece in pieces)

    prove(lemma)


def test_a_car_that_starts_and_stops_beyond_the_floor_is_never_behind_it():
    def lemma():
        position, speed, floor_speed, braking, acceleration, time = reals("p v w b a t")
        car, floor = Motion(position, speed), Motion(0, floor_speed)
        assume(speed >= 0, floor_speed >= 0, braking > 0, acceleration >= -braking, time >= 0)
        assume(position >= 0, car.stop(braking) >= floor.stop(braking))
        car, floor = car.after(acceleration, time), floor.after(-braking, time)
        return (car.position >= floor.position) & (car.stop(braking) >= floor.stop(braking))

    prove(lemma)


def test_look_ahead_bounds_the_gap_at_every_instant():
    def lemma():
        gap, our_speed, their_speed, command, braking, duration, time = reals("g v w u b d t")
        ours, theirs = Motion(0, our_speed), Motion(gap, their_speed)
        assume(our_speed >= 0, their_speed >= 0, braking > 0, inside(time, (0, duration)))
        assumed = Assumptions(braking, None, None, 0, None)
        least = look_ahead(Outlook(ours, theirs, gap), [(command, duration)], assumed).least_gap
        return theirs.after(-braking, time).position - ours.after(command, time).position >= least

    prove(lemma)


def is_within(point, corners):
    """Of a convex polygon whose corners go anticlockwise."""
    claim = bool(corners)
    for (ax, ay), (bx, by) in pairwise([*corners, *corners[:1]]):
        claim = ((bx - ax) * (point[1] - ay) - (by - ay) * (point[0] - ax) >= 0) & claim
    return claim


def any_box():
    (gap, speed), gaps, speeds = reals("g v"), reals("g0 g1"), reals("v0 v1")
    assume(inside(gap, gaps), inside(speed, speeds), gaps[0] < gaps[1], speeds[0] < speeds[1])
    return gap, speed, polygon.box(gaps, speeds)


@pytest.mark.slow
@pytest.mark.long
def test_a_box_that_moves_on_keeps_its_car():
    def lemma():
        gap, speed, states = any_box()
        mean, last, elapsed = reals("m w t")
        change = (-8 * elapsed / 2, 12 * elapsed / 2)
        assume(elapsed > 0, inside(mean - speed, change), inside(last - mean, change))
        return is_within((gap + mean * elapsed, last), polygon.later(states, elapsed, (-8, 12)))

    prove(lemma)


def test_a_cut_keeps_the_states_of_a_triangle_that_lie_beyond_it():
    def lemma():
        point, corners = reals("g v"), [(0, 0), reals("g1 v1"), reals("g2 v2")]
        (limit,), ((ax, ay), (bx, by)) = reals("limit"), corners[1:]
        assume(ax * by - ay * bx > 0, is_within(point, corners), point[0] >= limit)
        return is_within(point, polygon.within(corners, (limit, math.inf)))

    prove(lemma)


def test_no_car_on_a_side_of_a_polygon_stops_before_its_nearest_stop():
    def lemma():
        one, other, (share, braking) = reals("g0 v0"), reals("g1 v1"), reals("s b")
        assume(inside(share, (0, 1)), braking > 0, one[1] >= 0, other[1] >= 0)
        gap, speed = (a + share * (b - a) for a, b in zip(one, other, strict=True))
        return Motion(gap, speed).stop(braking) >= polygon.nearest_stop([one, other], braking)

    prove(lemma)


def test_a_slower_vehicle_rolls_out_no_farther():
    def lemma():
        slower, faster, braking, loop = reals("v w b l")
        assume(slower >= 0, faster >= slower, braking > 0, loop >= 0)
        assumed = Assumptions(None, braking, None, None, None, loop)
        return envelope.roll_out(slower, assumed) <= envelope.roll_out(faster, assumed)

    prove(lemma)


class Plan:
    """Any state and any command of one vehicle, and where the plan for them is at any time."""

    def __init__(self, assumed, ours, theirs, command):
        self.assumed, self.ours, self.theirs, self.command = assumed, ours, theirs, command
        self.held = assumed.period + (command + assumed.deceleration) / (2 * assumed.jerk)

    @classmethod
    def any(cls, vehicle):
        assumed = Assumptions(*map(exactly, vehicle))
        gap, our_speed, their_speed, command = reals("g v w u")
        assume(our_speed >= 0, their_speed >= 0, inside(command, (-assumed.deceleration, 20)))
        return cls(assumed, Motion(0, our_speed), Motion(gap, their_speed), command)

    def least_gap(self):
        outlook = Outlook(self.ours, self.theirs, self.theirs.position - self.ours.position)
        return envelope.least_gap(outlook, self.command, self.assumed)

    def top_speed(self):
        start = Outlook(self.ours, Motion(0, 0), 0)
        return look_ahead(start, [(self.command, self.held)], self.assumed).top_speed

    def ours_at(self, time):
        acceleration, braking = self.command + self.assumed.push, self.assumed.deceleration
        if time <= self.held:
            return self.ours.after(acceleration, time)
        ours = self.ours.after(acceleration, self.held)
        return ours.after(self.assumed.push - braking, time - self.held)

    def theirs_at(self, time):
        return self.theirs.after(-self.assumed.lead_deceleration, time)

    def gap_at(self, time):
        return self.theirs_at(time).position - self.ours_at(time).position


def least_gap_bounds_the_plan(vehicle):
    plan, (time,) = Plan.any(vehicle), reals("t")
    assume(time >= 0)
    return plan.gap_at(time) >= plan.least_gap()


def the_plan_reaches_its_least_gap(vehicle):
    """At an end of one of its two parts, or where the speeds are equal."""
    plan = Plan.any(vehicle)
    assumed, least = plan.assumed, plan.least_gap()
    braking = assumed.deceleration - assumed.push
    times = [0, plan.held, plan.held + plan.ours_at(plan.held).speed / braking]
    for start, acceleration in [(0, plan.command + assumed.push), (plan.held, -braking)]:
        if acceleration < -assumed.lead_deceleration:
            closing = plan.ours_at(start).speed - plan.theirs_at(start).speed
            times.append(start + max(closing / (-assumed.lead_deceleration - acceleration), 0))
    return any(plan.gap_at(time) <= least for time in times)


def the_next_plan_is_never_ahead(vehicle):
    plan, (time,) = Plan.any(vehicle), reals("t")
    assume(time >= 0)
    period, command = plan.assumed.period, envelope.hardest_command(plan.command, plan.assumed)
    following = Plan(plan.assumed, plan.ours_at(period), plan.theirs_at(period), command)
    return following.ours_at(time).position <= plan.ours_at(time + period).position


def the_next_plan_is_never_faster(vehicle):
    """So a vehicle that takes a speed rolls out no farther in it."""
    plan = Plan.any(vehicle)
    period, command = plan.assumed.period, envelope.hardest_command(plan.command, plan.assumed)
    following = Plan(plan.assumed, plan.ours_at(period), plan.theirs_at(period), command)
    return following.top_speed() <= plan.top_speed()


@pytest.mark.slow
@pytest.mark.sweep(3)
@pytest.mark.parametrize("vehicle", VEHICLES)
@pytest.mark.parametrize(
    "lemma",
    [
        least_gap_bounds_the_plan,
        the_plan_reaches_its_least_gap,
        the_next_plan_is_never_ahead,
        the_next_plan_is_never_faster,
    ],
)
def test_the_inductive_step(lemma, vehicle):
    """Together: if a command keeps the margin, so does the hardest one of the next period."""
    prove(lemma, VEHICLES[vehicle])
