"""V2V counts only while its sender is the lead."""

import math
import random

import numpy as np
import pytest

from secure_fusion_ros import Beacon, InputError
from secure_fusion_ros.cacc.senders.heard import MAX_SENDERS, SURPLUS
from support.convoy import LANE, Convoy, Other, car, lane_change
from support.rig import speeds

LISTS = pytest.mark.parametrize("lists", [True, False], ids=["lists", "ranges"])
PLAIN = pytest.mark.parametrize("is_plain", [True, False], ids=["no positions", "beacons"])
GAP = 31.0
"""That of 1.2 s."""


def either_way(test):
    return pytest.mark.sweep(2)(LISTS(PLAIN(test)))


def between(seen, start, end, name="mode"):
    return set(getattr(seen, name)[(seen.time >= start) & (seen.time <= end)])


@either_way
def test_behind_a_stranger_we_stay_in_acc_and_survive_its_braking(lists, is_plain):
    stranger = car(20, left=lane_change((5, 1), (8, 0)), speed=speeds((38, 22), (40.75, 0)))
    seen = Convoy(Other(GAP, 17, is_plain=is_plain), stranger, lists=lists, acc_headway=2.5).run(48)
    assert between(seen, 3.5, 5) == {"cacc"} and "cacc" not in between(seen, 6.7, 48)
    assert between(seen, 7, 48, "sender") == {"None"} and seen.gap.min() > 1


@either_way
@pytest.mark.parametrize("stays", [5, 60])
def test_cacc_returns_once_the_stranger_has_left(stays, lists, is_plain):
    stranger = car(20, left=lane_change((5, 1), (8, 0), (8 + stays, 0), (11 + stays, 1)))
    seen = Convoy(Other(GAP, 17, is_plain=is_plain), stranger, lists=lists).run(stays + 17)
    assert between(seen, 7, 9 + stays) == {"acc"} and seen.mode[-1] == "cacc"
    assert seen.sender[-1] == ("None" if is_plain else "17")


@either_way
def test_of_two_strangers_both_must_leave(lists, is_plain):
    first = car(22, left=lane_change((5, 1), (8, 0), (60, 0), (63, 1)))
    second = car(6, left=lane_change((25, -1), (28, 0), (45, 0), (48, -1)))
    seen = Convoy(Other(GAP, 17, is_plain=is_plain), first, second, lists=lists).run(70)
    assert "cacc" not in between(seen, 7, 61) and seen.mode[-1] == "cacc"


@either_way
def test_the_braking_of_the_lorry_beyond_a_stranger_is_none_of_ours(lists, is_plain):
    lorry = Other(GAP + 8, 17, speeds((30, 22), (31.5, 16), (34, 26), (36, 22)), is_plain=is_plain)
    seen = Convoy(lorry, car(20, left=lane_change((3, 1), (6, 0))), lists=lists).run(38)
    assert seen.braking[seen.time > 28].max() < 0.5


@either_way
def test_a_predecessor_that_has_left_our_lane_no_longer_counts(lists, is_plain):
    leaves = lane_change((5, 0), (8, 1))
    lorry = Other(GAP, 17, speeds((25, 22), (28, 10)), leaves, is_plain=is_plain)
    seen = Convoy(lorry, car(GAP + 30), lists=lists, set_speed=22.0).run(30)
    assert "cacc" not in between(seen, 8.5, 30) and seen.braking[seen.time > 20].max() < 0.5


@LISTS
def test_a_lead_that_the_sensors_lose_for_a_moment_is_still_the_sender(lists):
    lorry = Other(GAP, 17, left=lambda time: 50.0 * (6 < time < 7.5), is_plain=True)
    assert Convoy(lorry, lists=lists, set_speed=22.0).run(12).mode[-1] == "cacc"


def test_the_user_can_say_that_the_sender_is_the_lead():
    def convoy(**settings):
        stranger = car(20, left=lane_change((3, 1), (6, 0)))
        return Convoy(Other(GAP, 17, is_plain=True), stranger, **settings)

    assert convoy(v2v__always_lead=True).run(10).mode[-1] == "cacc"
    asked = convoy()
    assert "cut in" in asked.run(10).reason[-1]
    asked.car.override = True  # A driver who brakes for the stranger says no such thing.
    asked.run(0.2)
    asked.car.override = False
    assert asked.run(4).mode[-1] == "acc"
    asked.car.enabled = False
    asked.run(0.2)
    asked.car.enabled = True
    assert asked.run(4).mode[-1] == "cacc"


@pytest.mark.parametrize("error", [0.05, 1.5])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sweep(3)
def test_a_lorry_abreast_of_the_lead_is_not_taken_for_it(error, seed):
    neighbour = Other(GAP, 5, speeds((8, 22), (11, 10)), LANE)
    seen = Convoy(neighbour, Other(GAP, 17), seed=seed, error=error).run(14)
    assert "5" not in seen.sender and seen.sender[-1] == "17" and "emergency" not in seen.mode
    assert error > 1 or between(seen, 2, 14, "sender") == {"17"}


def test_a_sender_that_is_set_is_never_replaced():
    seen = Convoy(Other(GAP, 5, left=LANE), Other(GAP, 17), v2v_input__sender=5).run(5)
    assert between(seen, 1, 5, "sender") == {"5"} and seen.mode[-1] == "cacc"
    assert set(Convoy(Other(GAP, 17), v2v_input__sender=5).run(5).sender) == {"None"}


@LISTS
@pytest.mark.parametrize("error", [0.05, 1.5])
@pytest.mark.sweep(1)
def test_another_platoon_that_passes_changes_nothing(error, lists):
    passing = [Other(-40 - 30 * n, 30 + n, 26.0, LANE) for n in range(3)]
    seen = Convoy(Other(GAP, 17), *passing, error=error, lists=lists).run(40)
    assert between(seen, 4, 40) == {"cacc"} and between(seen, 4, 40, "sender") == {"17"}


@pytest.mark.parametrize(("period", "timeout"), [(0.1, 0.35), (0.2, 1.2), (1.0, 1.2)])
def test_a_change_of_id_changes_nothing_even_if_all_change_at_once(period, timeout):
    lead, neighbour = (
        Other(GAP, lambda t: 100 + t // 6),
        Other(GAP, lambda t: 200 + t // 6, left=LANE),
    )
    seen = Convoy(lead, neighbour, period=period, v2v__timeout=timeout).run(20)
    assert between(seen, 4, 20) == {"cacc"} and seen.sender[-1] == "103.0"


def test_a_former_lead_stays_barred_under_a_new_id_and_with_a_poor_position():
    """Its position comes to be off by just as much as the stranger is nearer."""
    lorry = Other(GAP, lambda time: 100 + time // 10, error=0.1 + 0j)
    stranger = car(GAP - 7, left=lane_change((5, 1), (8, 0)))
    convoy = Convoy(lorry, stranger, error=1.5)
    convoy.own_error = 0j
    assert convoy.run(4).mode[-1] == "cacc"
    convoy.run(4)
    lorry.error = -7 + 0j
    assert set(convoy.run(25).sender) == {"None"}


@either_way
@pytest.mark.parametrize("headway", [0.9, 1.2])
def test_late_messages_without_stamps_cause_no_emergency(headway, lists, is_plain):
    lorry = Other(4 + 22 * headway, 17, speeds((10, 22), (17.33, 0)), is_plain=is_plain)
    late = {"delay": 0.3, "has_stamps": False, "v2v__max_delay": 0.3, "limits__deceleration": 3.5}
    seen = Convoy(lorry, lists=lists, headway=headway, **late).run(24)
    assert between(seen, 4, 15) == {"cacc"} and "emergency" not in seen.mode and seen.gap.min() > 2


@pytest.mark.parametrize("origin", [(0.0, 179.999), (-33.9, 151.2), (69.6, -18.9)])
@pytest.mark.parametrize("heading", [0.0, 90.0, 200.0, 359.9])
@pytest.mark.sweep(4)
def test_it_works_anywhere_and_finds_our_heading_from_our_motion(origin, heading):
    others = Other(GAP, 5, left=-LANE), Other(GAP, 17), Other(GAP + 45, 3)
    seen = Convoy(*others, origin=origin, heading=heading, gives_heading=False).run(5)
    assert set(seen.sender) == {"None", "17"} and seen.mode[-1] == "cacc"


def test_without_our_own_place_it_says_so():
    seen = Convoy(Other(GAP, 17), has_pose=False).run(4)
    assert seen.mode[-1] == "acc" and "our own place" in seen.reason[-1]


def brakes(beacon, time):
    """A false claim, from 6 s on."""
    lied_for = max(time - 6, 0.0)
    return beacon._replace(speed=max(22 - 6 * lied_for, 0.0), acceleration=-6.0 * (lied_for > 0))


def test_a_sender_that_comes_to_claim_the_leads_place_does_not_take_it():
    def impostor(convoy):
        exact = convoy.beacon(Other(convoy.others[0].rear, 666))._replace(position_error=0.01)
        return [brakes(exact, convoy.time)] * (convoy.time > 3)

    seen = Convoy(Other(GAP, 17), error=1.5, more_beacons=impostor).run(10)
    assert between(seen, 4, 10, "sender") == {"17"} and seen.braking[seen.time > 5].max() < 0.5


def test_two_that_claim_the_leads_place_from_the_start_leave_us_in_acc():
    seen = Convoy(Other(GAP, 17), Other(GAP, 666, is_seen=False)).run(6)
    assert "cacc" not in seen.mode and "not sure" in seen.reason[-1]


@pytest.mark.parametrize("safety", ["reactive", "proven"])
def test_a_stolen_id_is_noticed_before_it_does_harm(safety):
    def thief(convoy):
        return [brakes(convoy.beacon(convoy.others[0]), convoy.time)]

    seen = Convoy(Other(70, 17), more_beacons=thief, safety=safety, set_speed=22.0).run(10)
    assert seen.mode[seen.time < 6][-1] == "cacc" and between(seen, 6.5, 10) == {"acc"}
    assert "two vehicles" in seen.reason[-1] and seen.braking.max() < 1.5


@pytest.mark.parametrize("from_the_start", [False, True])
def test_past_the_limit_the_senders_nearest_to_the_lead_are_kept(from_the_start):
    rng, sizes = random.Random(0), []

    def flood(convoy):
        sizes.append(len(convoy.car.controller.inputs.heard.senders))
        places = [
            (rng.uniform(-300, 300), rng.choice((-1, 1)) * rng.uniform(3, 40)) for _ in range(600)
        ]
        made_up = (Other(convoy.front + x, rng.getrandbits(32), left=y) for x, y in places)
        return map(convoy.beacon, made_up) if from_the_start or convoy.time > 2 else ()

    seen = Convoy(Other(GAP, 17), more_beacons=flood).run(4.5)
    assert seen.mode[-1] == "cacc" and set(seen.sender) == {"None", "17"}
    assert MAX_SENDERS <= max(sizes) <= MAX_SENDERS + SURPLUS


def test_no_beacon_or_pose_does_harm_whatever_it_holds():
    rng = random.Random(0)
    odd = [math.nan, math.inf, -math.inf, 1e308, -1e308, 0, -1, 90, None, "x", [], 1e-320]

    def garbled(convoy):
        true = convoy.beacon(convoy.others[0])
        pose = [*true[1:3], convoy.heading]
        pose[rng.randrange(3)] = rng.choice(odd)
        convoy.car.add_pose(*pose, rng.choice(odd), convoy.now, rng.choice(odd))
        for sender in (17, 18, [1], (1, [2])):
            yield true._replace(sender=sender)._replace(
                **{rng.choice(Beacon._fields[1:]): rng.choice(odd)}
            )

    seen = Convoy(Other(60, 17), more_beacons=garbled, set_speed=22.0).run(60)
    assert set(seen.mode[20:]) <= {"acc", "cacc"} and np.isfinite(seen.braking).all()
    with pytest.raises(InputError, match="expected a Beacon"):
        Convoy().car.add_beacon((17, 48.0), 1, 1)
