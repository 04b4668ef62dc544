"""What the sensors' lists become: objects, a lead, and a word on each sensor."""

import cmath
import math
import random

import numpy as np
import pytest

from secure_fusion_ros import Detection, Health
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.fusion.readings import Reading
from support.fusing import at, make

LISTS = {f"s{index}__type": "objects" for index in range(3)} | {"odometry__topic": "odom"}


def drive(seen, seconds=4.0, speed=15.0, yaw_rate=lambda time: 0.0, **settings):
    """`seen(sensor, time)` gives a list of places, or a range. Yields each result and round."""
    fusion = make(**LISTS | settings)
    for tick in range(round(seconds * 10)):
        time, now = tick / 10, at(tick / 10)
        fusion.add_own_speed(speed, now, yaw_rate(time))
        for sensor in range(3):
            sent = seen(sensor, time)
            if isinstance(sent, list):
                fusion.add(ObjectList(sensor, now, [Detection(*each) for each in sent]), now)
            else:
                fusion.add(Reading(sensor, now, sent), now)
        yield fusion.fuse(now), fusion.round


def test_each_object_has_one_identity_its_speed_and_width_and_who_has_it():
    def seen(sensor, time):
        cars = [(30 - time, 0.2, 1.8), (60, 0, 2.5), (100 - 25 * time, 3.5, 2.0)]
        return cars[:2] if sensor == 2 else cars

    rounds = [whole for _, whole in drive(seen, 3.0)][10:]
    assert {tuple(each.id for each in whole.objects) for whole in rounds} == {(1, 2, 3)}
    lead, beyond, oncoming = rounds[-1].objects
    facts = [(t.gap, t.speed, t.width, t.sensors, t.in_way) for t in (lead, beyond, oncoming)]
    expected = [(27.1, 14, 1.8, 7, True), (60, 15, 2.5, 7, True), (27.5, -10, 2, 3, False)]
    assert np.array(facts) == pytest.approx(np.array(expected), abs=0.05)
    assert lead.is_lead and not beyond.is_lead and beyond.low < 60 < beyond.high


@pytest.mark.parametrize("rates", [(0, -25), (-25, -25)], ids=["contradict", "agree"])
def test_while_the_sensors_start_two_speeds_count_unless_they_contradict_each_other(rates):
    def seen(sensor, time):
        rate = (*rates, None)[sensor]
        return [(60 + rates[0] * time, 0, 1.8, rate)]

    bounds = {"s0__rate_bound": 0.2, "s1__rate_bound": 0.2, "s2__noise_bound": 3.0}
    first, *_, last = (whole.lead for _, whole in drive(seen, 1.5, speed=25.0, **bounds))
    expected = rates[0] if rates[0] == rates[1] else math.nan
    assert first.least_rate == pytest.approx(expected, abs=0.5, nan_ok=True)
    assert last.rate == pytest.approx(rates[0], abs=1.0)


def test_a_radars_points_on_one_car_are_one_object():
    points = [(30, 0.6), (30.1, -0.5), (32, 0.1), (33.5, 0.7)]
    *_, (fused, whole) = drive(lambda sensor, time: points if sensor == 1 else [(30, 0.2, 1.8)])
    assert [(each.gap, each.sensors) for each in whole.objects] == [(30, 7)]
    assert fused.health == [Health.OK] * 3


def test_a_range_votes_beside_lists():
    def seen(sensor, time):
        return 30.1 if sensor == 0 else [(10, 3.5), (30 + 9 * (sensor == 1 and time > 1), 0)]

    results = [fused for fused, _ in drive(seen, s0__type="range")]
    assert [fused.distance for fused in results] == pytest.approx([30] * 40, abs=0.4)
    assert results[-1].health == [Health.OK, Health.ATTACKED, Health.OK]


@pytest.mark.parametrize(("widths", "gap"), [((0, 0.01, 0), 60), ((0.3, 0.3, 0), math.inf)])
def test_only_q_plus_one_can_say_that_an_object_is_too_narrow_to_be_in_our_way(widths, gap):
    *_, (fused, _) = drive(lambda sensor, time: [(60, 1.4, widths[sensor])], 2.0)
    assert fused.distance == gap


def standing(time):
    return 70 - 15 * time, 0


@pytest.mark.parametrize(
    ("truth", "told", "state"),
    [
        (lambda t: [(30, 0)], lambda t: [(36, 0)], Health.ATTACKED),
        (lambda t: [(30, 0)], lambda t: [], Health.ATTACKED),
        (lambda t: [(30, 0)], lambda t: [(30, 0), (15, 0)], Health.ATTACKED),
        (lambda t: [standing(t)], lambda t: [], Health.LOST),
        (lambda t: [(80, 0)], lambda t: [(80, 0), standing(t)], Health.CLUTTER),
        (lambda t: [(30, 0)], lambda t: [(30, 0), (20, 3.5), (55, 0)], Health.OK),
    ],
    ids=["shifted", "hidden", "invented", "standing left out", "manhole cover", "sees more"],
)
def test_a_lie_a_loss_and_clutter_are_told_apart(truth, told, state):
    *_, (fused, _) = drive(lambda sensor, t: (told if sensor == 1 and t > 1 else truth)(t))
    assert fused.health == [Health.OK, state, Health.OK]
    assert fused.detected == fused.isolated[1] == (state is Health.ATTACKED)
    assert fused.distance == pytest.approx(truth(3.9)[0][0], abs=0.1)


@pytest.mark.parametrize(("span", "state"), [(80.0, Health.OK), (20.0, Health.OUT_OF_SPAN)])
def test_a_list_that_lacks_the_lead_is_out_of_span_only_if_it_cannot_see_that_far(span, state):
    def seen(sensor, time):
        return [] if sensor == 1 else [(30, 0)]

    *_, (fused, _) = drive(seen, 0.8, s1__max_range=span, s1__miss_time=1.0)
    assert fused.health == [Health.OK, state, Health.OK]


def through_a_bend(radius, start, length, speed, gap, seconds):
    """The fused gaps, as we follow a lead that is `gap` further along the road."""
    step = 0.05
    along = np.arange(0, speed * seconds + gap + 1, step)
    curvature = np.where((along > start) & (along < start + length), 1 / radius, 0.0)
    heading = np.cumsum(curvature) * step
    road = np.cumsum(np.exp(1j * heading)) * step

    def seen(sensor, time):
        here = round(time * speed / step)
        lead = (road[here + round(gap / step)] - road[here]) / cmath.rect(1, heading[here])
        return [(lead.real, lead.imag)]

    results = drive(seen, seconds, speed, lambda t: speed * curvature[round(t * speed / step)])
    return [fused.distance for fused, _ in results]


@pytest.mark.parametrize("radius", [300, -300, 500, -500])
@pytest.mark.parametrize("gap", [25, 40, 60])
@pytest.mark.sweep(3)
def test_the_lead_is_kept_through_a_bends_entry_and_exit(radius, gap):
    gaps = through_a_bend(radius, start=100, length=300, speed=25, gap=gap, seconds=24)
    assert gaps == pytest.approx([gap] * 240, abs=0.5)


def test_a_cut_in_is_taken_as_it_reaches_us_and_a_car_that_leaves_is_let_go():
    def left(time):
        return max(3.5 - time, 0.0) if time < 5 else min(time - 5, 3.5)

    gaps = [fused.distance for fused, _ in drive(lambda _, t: [(60, 0), (20, left(t))], 10)]
    assert set(gaps[:20]) == set(gaps[80:]) == {60} and set(gaps[20:70]) == {20}


def test_the_yaw_rates_bias_is_learnt_from_parked_cars():
    rng = random.Random(0)

    def parked(sensor, time):
        return [((x - 15 * time) % 120, -3 + rng.uniform(-0.1, 0.1)) for x in range(0, 120, 15)]

    gaps = [fused.distance for fused, _ in drive(parked, 10, yaw_rate=lambda time: -0.012)]
    assert min(gaps[:10]) < 100 and set(gaps[60:]) == {math.inf}


@pytest.mark.parametrize(("hidden_for", "named"), [(0.9, False), (1.8, True)])
def test_the_time_in_which_a_hidden_lead_passed_for_a_miss_counts_afterwards(hidden_for, named):
    def seen(sensor, time):
        return [] if sensor == 1 and 2 <= time < 2 + hidden_for else [(30, 0)]

    states = [fused.health[1] for fused, _ in drive(seen, 5.0, s1__miss_time=1.0)]
    assert (Health.ATTACKED in states) == named


def test_a_liar_that_lists_the_lead_twice_does_not_change_its_identity():
    rng = random.Random(0)

    def seen(sensor, time):
        twins = [(30 + rng.uniform(-1.9, 1.9), side * 0.5, 1.8) for side in (1, -1)]
        return twins if sensor == 0 and time > 1 else [(30 + 0.8 * (-1) ** sensor, 0, 1.8)]

    bounds = {f"s{index}__noise_bound": 1.0 for index in range(3)}
    assert len({whole.lead.id for _, whole in drive(seen, 20.0, **bounds)}) == 1


def test_among_robots_a_walking_pace_is_motion():
    def seen(sensor, time):
        oncoming = [(4.5 - 1.6 * time, 0.35, 0.2)] * (time < 2.85)
        return oncoming + [(5, 0, 0.2)] * (sensor != 1 or time < 3)

    small = {"corridor": 0.3, "noise_bound": 0.03}
    settings = {f"s{i}__{name}": value for i in range(3) for name, value in small.items()}
    results = [fused for fused, _ in drive(seen, 6.0, speed=0.8, **settings)]
    assert [fused.distance for fused in results[5:]] == pytest.approx([5] * 55, abs=0.05)
    assert results[-1].health == [Health.OK, Health.ATTACKED, Health.OK]


RATES = {f"s{index}__rate_bound": 0.2 for index in range(3)}


def test_one_sensor_alone_cannot_show_a_car_braking():
    def seen(sensor, time):
        braked = max(time - 2, 0)
        return [(80 - 4 * braked**2, 0, 1.8, -8 * braked)] if sensor == 1 else []

    spans = {"s0__max_range": 50, "s2__max_range": 50}
    leads = [whole.lead for _, whole in drive(seen, 3.0, **RATES | spans)][10:]
    assert leads[-1].speed < 9 and {lead.acceleration for lead in leads} == {0.0}


def test_a_jump_of_the_speed_is_not_taken_for_hard_braking_and_real_braking_is():
    def hardest(rate, gap):
        def seen(sensor, time):
            return [(gap(time), 0, 1.8, rate(time))]

        return min(whole.lead.acceleration for _, whole in list(drive(seen, 3.5, **RATES))[10:])

    assert hardest(lambda time: -4 * (time == 2), lambda time: 40) > -2
    braking = hardest(lambda t: -8 * max(t - 2, 0), lambda t: 40 - 4 * max(t - 2, 0) ** 2)
    assert braking == pytest.approx(-8, abs=2)


def test_a_liar_cannot_make_a_far_standing_car_a_sure_lead():
    """It shows a driving car, and leads that to where the others then find a standing one."""

    def seen(sensor, time):
        if time < 2:
            return [(50, 0, 1.8, 0.0)] if sensor == 1 else []
        return [(50 - 15 * (time - 2), 0, 1.8, -15.0 if sensor == 1 else None)]

    spans = {"s0__max_range": 50.5, "s2__max_range": 50.5, "s1__rate_bound": 0.2}
    *_, (_, whole) = drive(seen, 3.5, **spans)
    assert whole.lead.is_confirmed and whole.lead.is_doubtful


@pytest.mark.parametrize(("witnesses", "is_held"), [({0, 1, 2}, True), ({1}, False)])
def test_a_standing_car_that_we_steer_round_is_held_if_enough_have_it_ahead(witnesses, is_held):
    def seen(sensor, time):
        turned = 0.1 * max(time - 2, 0)
        place = complex(60 - 15 * time, 0 if sensor in witnesses else -3.5)
        place = (place - 7.5j * turned * max(time - 2, 0)) * cmath.rect(1, -turned)
        return [(place.real, place.imag, 1.8)]

    *_, (_, whole) = drive(seen, 2.5, yaw_rate=lambda time: 0.1 * (time >= 2))
    flags = [(each.in_way, each.is_avoided) for each in whole.objects]
    assert flags == [(False, is_held)]


def test_a_far_lead_that_brakes_to_rest_stays_sure():
    def seen(sensor, time):
        braked = min(max(time - 2, 0), 2.5)
        return [(65 + 15 * (min(time, 2) + braked - time) - 3 * braked**2, 0, 1.8)]

    *_, (_, whole) = drive(seen, 5.5)
    assert abs(whole.lead.speed) < 1 and whole.lead.gap > 30 and not whole.lead.is_doubtful


@pytest.mark.parametrize(("aside", "in_way"), [(2.3, False), (1.7, True)])
@pytest.mark.parametrize("side", [1, -1])
def test_a_cameras_error_of_distance_does_not_put_a_car_beside_us_in_our_way(aside, in_way, side):
    """It reads short along the bearing, and a liar agrees with it."""

    def seen(sensor, time):
        share = 1.0 if sensor == 0 else 0.7
        return [(3.0 * (share if sensor == 2 else 1.0), side * aside * share, 1.8)]

    *_, (_, whole) = drive(seen, 2.0, s2__noise_bound=2.0)
    assert [each.in_way for each in whole.objects] == [in_way]


def test_a_liar_cannot_use_the_honest_errors_to_put_a_car_right_beside_us_in_our_way():
    def seen(sensor, time):
        return [[(1.0, 3.0, 1.8)], [(1.6, 2.8, 1.8)], [(1.0, 1.7, 1.8)]][sensor]

    *_, (_, whole) = drive(seen, 2.0, s1__noise_bound=0.6, s2__noise_bound=2.0)
    assert [(each.sensors, each.in_way) for each in whole.objects] == [(7, False)]


def test_a_liar_cannot_make_a_far_standing_car_sure_by_first_showing_it_near():
    def seen(sensor, time):
        if time < 3:
            return [(20 + 8 * max(time - 1, 0), 0, 1.8)] if sensor == 1 else []
        return [(36 - 15 * (time - 3), 0, 1.8)]

    *_, (_, whole) = drive(seen, 3.5, s0__max_range=36.5, s2__max_range=36.5)
    assert whole.lead.is_confirmed and whole.lead.is_doubtful


@pytest.mark.parametrize("appears", range(16, 26))
def test_a_liar_cannot_carry_the_leads_identity_to_a_car_that_comes_into_view(appears):
    def seen(sensor, time):
        if sensor == 1:
            return [(30, min(max(time - 1, 0), 2.0) * 1.5, 1.8)]
        return [(30, 0, 1.8)] + [(30, 2.6, 1.8)] * (time >= appears / 10)

    leads = [whole.lead for _, whole in drive(seen, 3.0)][5:]
    assert {(lead.id, round(lead.aside)) for lead in leads} == {(1, 0)}


@pytest.mark.parametrize("bound", [0.05, 0.15, 0.6, 2.0])
@pytest.mark.parametrize("rates", [{}, {"s1__rate_bound": 0.2}])
def test_one_sensors_track_lasts_through_full_braking(bound, rates):
    def seen(sensor, time):
        braked = max(time - 2, 0)
        gap = 120 - 4 * braked**2 + rng.uniform(-bound, bound)
        return [(gap, 0, 1.8, rng.uniform(-0.2, 0.2) - 8 * braked)] if sensor == 1 else []

    spans = {"s0__max_range": 20, "s2__max_range": 20} | rates
    for seed in range(5):
        rng = random.Random(seed)
        rounds = [whole for _, whole in drive(seen, 6.0, 33, bounds=[bound] * 3, **spans)][10:]
        assert {tuple(each.id for each in whole.objects) for whole in rounds} == {(1,)}


def test_cars_parked_beside_the_road_do_not_excuse_a_coarse_camera_that_hides_the_lead():
    def seen(sensor, time):
        parked = [((x - 8 * time) % 42, 4.0) for x in range(0, 42, 7)]
        return parked if sensor == 2 and time > 1 else [(25, 0), *parked]

    *_, (fused, _) = drive(seen, 5, 8.0, s2__noise_bound=2.0, s2__noise_fraction=0.33)
    assert fused.health == [Health.OK, Health.OK, Health.ATTACKED]


@pytest.mark.parametrize("radius", [12, -12, 18])
def test_the_lead_is_kept_as_we_follow_it_out_of_a_junction(radius):
    length = abs(radius) * math.pi / 2
    gaps = through_a_bend(radius, start=40, length=length, speed=6, gap=20, seconds=14)
    second_half = (40 + length / 2) / 6
    assert max(gaps[round(10 * second_half) :]) < 21


@pytest.mark.parametrize(("frames", "is_lead"), [(2, False), (6, True)])
def test_a_lone_radars_echo_must_stay_on_our_path_to_be_the_lead(frames, is_lead):
    fusion = make([0.5], s0__type="objects", odometry__topic="odom")
    asides = [1.7] * 10 + [1.1] * frames + [2.0] * 4
    gaps = []
    for tick, aside in enumerate(asides):
        fusion.add_own_speed(10.0, at(tick / 10), 0.0)
        fusion.add(ObjectList(0, at(tick / 10), [Detection(25.0 - tick, aside)]), at(tick / 10))
        gaps.append(fusion.fuse(at(tick / 10)).distance)
    assert (min(gaps) < math.inf) == is_lead


@pytest.mark.parametrize(("witnesses", "frames"), [(3, 0), (2, 3)])
def test_what_a_liar_may_have_copied_from_clutter_must_last_to_be_confirmed(witnesses, frames):
    def seen(sensor, time):
        return [(60, 0), (12, 0)] if sensor < witnesses and time >= 1 else [(60, 0)]

    leads = [round(fused.distance) for fused, _ in drive(seen, 2)]
    assert leads == [60] * (10 + frames) + [12] * (10 - frames)


@pytest.mark.parametrize("has_lead", [False, True])
def test_what_comes_towards_us_beyond_the_lead_is_not_in_our_way(has_lead):
    *_, (_, fused) = drive(lambda _, t: [(110 - 27 * t, 0.6), *[(25, 0)] * has_lead], 2)
    assert [round(each.speed) for each in fused.objects if each.in_way] == [15 if has_lead else -12]
