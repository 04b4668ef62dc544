import random

import pytest

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.steady_time import SourceClock, SteadyTime

MS, START = 10**6, 1_700_000_000 * 10**9
STEPS = [-3600_000, -3000, -30, 30, 3000, 60_000]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("follows_after", [0, 500, 10**9])
def test_a_reading_keeps_its_age_whenever_its_source_takes_the_step(step, follows_after):
    """Readings are 80 ms old, so some are under way when our clock steps at 1 s."""
    time, rng = SteadyTime(), random.Random(0)
    source = SourceClock(time)
    for ms in range(0, 3000, 20):
        now = time.now(ms * MS, START + (ms + step * (ms >= 1000)) * MS, ms * MS)
        assert now == START + ms * MS
        assert time.step == step * MS * (ms >= 1000)
        measured = ms - 80 - rng.randrange(10)
        stamp = START + (measured + step * (measured >= 1000 + follows_after)) * MS
        assert source.translate(stamp, now) == START + measured * MS


def test_a_step_that_sets_our_clock_right_brings_the_stamps_into_use():
    time = SteadyTime()
    source = SourceClock(time)
    source.translate(START, time.now(0, START - 5000 * MS, 0))
    now = time.now(100 * MS, START + 100 * MS, 100 * MS)
    assert now - source.translate(START + 90 * MS, now) == 10 * MS


def test_a_pause_between_reading_the_clocks_is_no_step():
    time = SteadyTime()
    time.now(0, START, 0)
    time.now(10 * MS, START + 50 * MS, 50 * MS)
    assert time.step == 0


def test_stamps_that_fall_behind_at_once_are_judged_afresh_and_slowly_stay_late():
    stepped, overloaded = StampJudge(), StampJudge()
    for second in range(100):
        stamp = START + second * 10**9
        now = stamp + 60 * 10**9 * (second >= 5)
        assert stepped.time_of(stamp, now) == now
        assert overloaded.time_of(stamp, stamp + second * 10**9) == stamp
