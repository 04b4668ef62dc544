"""From reports to pieces."""

import math
import random

import pytest

from secure_fusion_ros.safety import path
from secure_fusion_ros.safety.boxes import Box
from secure_fusion_ros.safety.limits import SensorLimits, SurveyLimits
from secure_fusion_ros.safety.survey import Survey
from secure_fusion_ros.safety.vote import MAX_PIECES, pieces_of
from support.hostile import SECOND, START, place

SENSOR = SensorLimits(0.2, 0.0, None, 0.0, 0.25, 0.0, 0.1, 0.0, 0.0, 150.0, None, 1.0)
LIMITS = SurveyLimits((SENSOR,) * 3, 2, 40.0, 12.0, 0.5, 2.0)
TENTH = SECOND // 10


def tally(*lists, survey=None, now=START):
    survey = survey or Survey(LIMITS)
    for sensor, listed in enumerate(lists):
        survey.add_list(sensor, [(x, y, 1.8, math.nan) for x, y in listed], now, now)
    return survey.tally(now)


def test_surplus_pieces_are_merged_and_none_is_dropped():
    gaps = [5.0 * index for index in range(1, 15)]
    pieces = pieces_of([[Box((gap, gap + 1), (0, 1)) for gap in gaps]] * 2, 2)
    assert len(pieces) == MAX_PIECES
    assert all(any(p.gaps[0] <= gap <= p.gaps[1] for p in pieces) for gap in gaps)


def test_sensors_that_agree_on_a_gap_but_on_no_rate_make_no_piece():
    assert pieces_of([[Box((5, 6), (0, 1))], [Box((5, 6), (2, 3))]], 2) == []


def test_one_sensors_word_where_another_cannot_see_is_possible_and_not_confirmed():
    limits = LIMITS._replace(sensors=(SENSOR, SENSOR, SENSOR._replace(max_range=40.0)))
    alone = tally([(60, 0)], [], [], survey=Survey(limits)).reach
    assert alone == (pytest.approx(60.2), math.inf)
    assert tally([(60, 0)], [(60, 0)], [], survey=Survey(limits)).reach.confirmed < 61
    assert tally([(30, 0)], [], [], survey=Survey(limits)).reach.possible == math.inf


def test_new_bounds_count_from_the_next_report():
    survey = Survey(LIMITS)
    survey.reconfigure(LIMITS._replace(sensors=(SENSOR._replace(noise_bound=2.0),) * 3))
    assert tally(*[[(30, 0)]] * 3, survey=survey).pieces[0][:2] == (28, 32)


@pytest.mark.parametrize(("bend_began", "is_hidden"), [(0, True), (25, False)])
def test_a_neighbour_hides_our_path_in_a_steady_bend_but_not_in_a_swerve(bend_began, is_hidden):
    survey, curvature = Survey(LIMITS), 1 / 200
    for tick in range(30):
        now = START + tick * TENTH
        survey.add_odometry(20.0, 20 * curvature * (tick >= bend_began), now)
    nearest = tally(*[[place(30, 3.5, curvature)]] * 3, survey=survey, now=now).pieces[0]
    assert nearest.high == math.inf and (nearest.low < 70) == is_hidden


def test_what_is_left_out_of_a_list_could_neither_be_in_our_path_nor_hide_it():
    rng, left_out = random.Random(0), 0
    for _ in range(3000):
        errors = {"noise_bound": rng.uniform(0.1, 3), "noise_fraction": rng.choice([0, 0.3])}
        sides = {"side_bound": rng.uniform(0, 1), "side_fraction": rng.choice([0, 0.02])}
        sensor, curvature = SENSOR._replace(**errors, **sides), rng.choice([0, 0.002, -0.02, 0.1])
        found = (*place(rng.uniform(0, 40), rng.uniform(-9, 9), curvature), rng.uniform(0, 3), 0.0)
        if not path.that_matter([found], sensor, curvature):
            seen, left_out = path.sighting(*found, sensor, curvature), left_out + 1
            assert not seen.may_overlap(sensor.half_path)
            assert path.sight(sensor, [seen], curvature) == path.sight(sensor, [], curvature)
    assert left_out > 100


def test_above_40_m_per_s_the_odometry_keeps_a_standing_car_in_a_piece():
    survey = Survey(LIMITS)
    survey.add_odometry(55.0, 0.0, START)
    survey.add_range(0, (100.0, 100.0), math.nan, START, START)
    survey.add_range(1, (94.5, 94.5), math.nan, START + TENTH, START + TENTH)
    pieces = survey.tally(START + TENTH).pieces
    assert any(p.low <= 94.5 <= p.high and p.least_rate <= -55 <= p.most_rate for p in pieces)
