"""The promise of docs/proof.md, behind a planner that tries to hit."""

import random

import pytest

from secure_fusion_ros import Guard
from support.guards import GUARDS, tally_of
from support.hostile import KINDS, SECOND, START, Drive

MARGIN = 1.0
NOTICED_WITHIN = 0.7 * SECOND
"""By then every honest sensor has reported a car, whatever it has missed."""


def has_piece_for(tally, truth):
    rate = truth.lead_speed - truth.speed
    return any(
        near - 1e-6 <= truth.gap <= far + 1e-6 and least - 1e-6 <= rate <= most + 1e-6
        for near, far, least, most in tally.pieces
    )


@pytest.mark.sweep(6)
@pytest.mark.parametrize(
    ("name", "seed"),
    [*(("Guard", s) for s in range(8)), ("in line", 8), ("in line", 9), ("following", 10)],
)
@pytest.mark.parametrize("kind", KINDS)
def test_the_margin_is_kept_and_the_truth_is_in_a_piece(kind, name, seed):
    drive = Drive(seed, kind)
    guard, moments, holding = GUARDS[name](drive.parameters), {}, 0
    for moment in drive.moments(guard):
        moments[moment.now] = moment
        holding += moment.proof == "holds"
        assert not holding or moment.gap >= MARGIN
        if moment.now > START + NOTICED_WITHIN:
            tally = tally_of(guard, moment.now)
            if truth := moments.get(tally.time_ns):  # A liar's stamp may lie between two.
                assert has_piece_for(tally, truth)
                assert name == "Guard" or kind == "ranges" or guard.fusion.round.lower <= truth.gap
    assert holding > len(moments) / 2


@pytest.mark.sweep(3)
@pytest.mark.parametrize("seed", range(100, 104))
@pytest.mark.parametrize("kind", KINDS)
def test_once_it_holds_again_it_covers_the_car_that_cut_in(kind, seed):
    drive, rng = Drive(seed, kind), random.Random(seed)
    cut_in_at, is_covered, covered = None, False, 0
    for moment in drive.moments(Guard.load(drive.parameters)):
        if cut_in_at is None and moment.proof == "holds" and moment.gap > 30:
            gap, speed = min(moment.gap, 60) * rng.uniform(0.3, 0.6), moment.speed
            drive.cut_in(gap, speed + rng.uniform(-2, 2))
            cut_in_at = moment.now
        elif cut_in_at and moment.now > cut_in_at + NOTICED_WITHIN:
            is_covered |= moment.proof == "holds"
            if not is_covered and moment.gap < MARGIN:
                return  # It never had room, and the guard never said so.
            assert moment.gap >= MARGIN
            covered += is_covered
    assert covered
