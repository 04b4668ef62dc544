import random

import pytest

from secure_fusion_ros.common.budget import BURST, LISTS, TIME_SLACK, VALUES, Budget, TimeShare
from secure_fusion_ros.fusion.inputs.config import SensorConfig

SECOND = 10**9
REAL_DRIVERS = {
    "a range at 1,000 Hz": ({}, 1000, 1, 48, 0),
    "64 tracks, each in a message": ({"type": "objects", "object_id": "id"}, 20, 64, 100, 4),
    "100 poses at 100 Hz": ({"type": "objects"}, 100, 1, 5600, 303),
    "200 of Autoware's objects": ({"type": "objects"}, 10, 1, 180_000, 4200),
    "2,000 radar returns": ({"type": "objects"}, 20, 1, 40_000, 2003),
    "a line scanner": ({"type": "laser_scan"}, 600, 1, 7000, 3),
    "128 beams with two returns": ({"type": "point_cloud"}, 10, 1, 22_200_000, 3500),
}


@pytest.mark.parametrize("name", REAL_DRIVERS)
def test_real_drivers_keep_to_the_budget(name):
    settings, rate, burst, size, items = REAL_DRIVERS[name]
    budget, rng = Budget(name, SensorConfig.load(settings).allowance), random.Random(0)
    for now in sorted(round((tick / rate + rng.uniform(0, 0.05)) * SECOND) for tick in range(9000)):
        assert all(budget.admits(now, size, items) for _ in range(burst))


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_sent_no_stretch_admits_more_than_its_share(seed):
    rng, budget, now, admitted = random.Random(seed), Budget("radar", LISTS), 0, []
    for _ in range(60):
        period, most = 10 ** rng.uniform(-4, -0.5), 10 ** rng.uniform(0, 4)
        for _ in range(rng.randrange(100)):
            now += round(period * SECOND)
            if budget.admits(now, 100, items := rng.uniform(0, most)):
                admitted.append((now / SECOND, items))
    assert len(admitted) > 100 and max(items for _, items in admitted) <= 5000
    for index, (start, _) in enumerate(admitted):
        within = [items for time, items in admitted[index : index + 300] if time <= start + 0.5]
        assert max(len(within) / 120, sum(within) / 50_000) <= 0.5 + BURST + 1e-9


def test_an_excess_is_ignored_for_three_seconds_or_until_time_starts_again():
    budget = Budget("radar", VALUES)
    assert not budget.admits(10 * SECOND, size=2 * 10**6)
    assert [budget.admits(round(time * SECOND)) for time in (11, 12.9, 13)] == [False, False, True]
    assert not budget.admits(14 * SECOND, size=2 * 10**6) and budget.admits(SECOND)


@pytest.mark.parametrize("seed", range(20))
def test_an_input_that_never_rests_gets_its_share_of_the_time_and_no_more(seed):
    rng = random.Random(seed)
    share, longest = 1 / rng.randint(2, 5), 10 ** rng.uniform(-2.5, -0.5)
    account, now, busy = TimeShare(share), 0.0, 0.0
    while now < 100:
        if account.is_used_up(now):
            now += 0.001
            continue
        account.charge(now, cost := rng.uniform(0, longest))
        now, busy = now + cost, busy + cost
        assert busy <= share * (now + TIME_SLACK) + longest
    assert busy == pytest.approx(100 * share, rel=0.02)


@pytest.mark.parametrize(("share", "cost"), [(0.5, 0.049), (1.0, 5.0)])
def test_an_input_within_its_share_or_with_all_of_the_time_is_never_skipped(share, cost):
    account = TimeShare(share)
    for tick in range(1000):
        assert not account.is_used_up(tick / 10)
        account.charge(tick / 10, cost)


def test_an_input_counts_again_soon_however_long_it_took_too_much():
    account = TimeShare(0.5)
    for tick in range(10_000):
        account.charge(tick / 100, 0.01)
    assert account.is_used_up(100.0) and not account.is_used_up(100.02)
