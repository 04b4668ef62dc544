"""One sensor's boxes, our path and our odometry, each against the truth."""

import math
import random

import pytest

from secure_fusion_ros.safety import path
from secure_fusion_ros.safety.boxes import MAX_BOXES, Witness
from secure_fusion_ros.safety.envelope import Assumptions
from secure_fusion_ros.safety.limits import SensorLimits, VehicleLimits
from secure_fusion_ros.safety.odometry import Odometry
from support.hostile import SECOND, START, Thing, hides, place

VEHICLE = VehicleLimits(Assumptions(8, 8, 50, 0.5, 0.02), 1, 2, 3.5, 0, 0.1, 0.04, 0.3, 0.3)
SENSOR = SensorLimits(0.5, 0.02, 0.2, 0.0, 0.25, 0.3, 0.3, 0.004, 0.0, 100.0, 0.3, 1.0)
TENTH = SECOND // 10


def sign(rng):
    return rng.choice([-1, 1]) * 0.999


def test_a_sighting_holds_the_truth_in_any_bend():
    rng = random.Random(0)
    for _ in range(3000):
        curvature = rng.choice([0.0, rng.uniform(-0.01, 0.01)])
        gap, offset, rate = rng.uniform(2, 90), rng.uniform(-2, 2), rng.uniform(-30, 10)
        x, y = place(gap, offset, curvature)
        later = place(gap + rate * 1e-6, offset + 2e-6 * sign(rng), curvature)
        measured_rate = (math.hypot(*later) - math.hypot(x, y)) / 1e-6 + 0.2 * sign(rng)
        measured = x + sign(rng) * (0.5 + 0.02 * x), y + sign(rng) * (0.3 + 0.004 * x)
        found = path.sighting(*measured, 0.0, measured_rate, SENSOR, curvature)
        assert found.gaps[0] <= gap <= found.gaps[1]
        assert found.offsets[0] <= offset <= found.offsets[1]
        assert found.rates[0] <= rate <= found.rates[1]


def test_an_object_at_the_sensor_itself_is_in_our_path():
    assert path.sighting(0.0, 0.0, 0.0, math.nan, SENSOR, 0.0).may_overlap(1.0)


def test_within_its_sight_our_path_is_in_view_and_not_hidden():
    rng, longest = random.Random(1), 0.0
    for _ in range(1000):
        curvature = rng.choice([-1, 1]) * rng.choice([0.001, 0.004, 0.01, 0.03])
        thing = Thing(rng.uniform(3, 60), math.copysign(rng.uniform(3, 9), curvature), 2.5, 0.0)
        seen = path.sighting(*place(*thing[:2], curvature), 2.5, math.nan, SENSOR, curvature)
        sight = path.sight(SENSOR, [seen], curvature)
        if seen.may_overlap(1.0) or not (sight and seen.is_in_view):
            continue
        longest = max(longest, sight)
        for gap in (path.blind_zone(SENSOR), sight / 2, sight):
            assert not hides(thing, 20.0, gap, curvature)
            for x, y in (place(gap, side, curvature) for side in (-1.0, 1.0)):
                assert abs(math.atan2(y, x)) <= SENSOR.half_view + 0.002
                assert math.hypot(x, y) <= SENSOR.max_range
    assert longest > 90


@pytest.mark.parametrize("acceleration", [-12.0, 0.0, 2.5])
@pytest.mark.parametrize("error", [-0.04, 0.04])
@pytest.mark.parametrize("silent", [(), (3, 4, 5, 6)])
def test_the_odometry_bounds_our_speed_and_our_travel(acceleration, error, silent):
    odometry = Odometry(VEHICLE)
    for tick in (each for each in range(10) if each not in silent):  # Each arrives 0.1 s late.
        speed = (20 + acceleration * tick / 10) * (1 + error)
        odometry.add(speed, START + tick * TENTH, START + (tick + 1) * TENTH)
    for time in (0.15, 0.45, 0.85, 1.1):
        first, last = odometry.at(START), odometry.at(START + round(time * SECOND))
        least, most = last.travel_since(first)
        assert last.speeds[0] - 1e-9 <= 20 + acceleration * time <= last.speeds[1] + 1e-9
        assert least - 1e-9 <= (20 + acceleration * time / 2) * time <= most + 1e-9
    assert odometry.at(START - 1) is None


def test_an_odometry_that_was_silent_may_have_missed_anything():
    odometry = Odometry(VEHICLE)
    for time in (START, START + SECOND):
        odometry.add(20.0, time, time)
    least, most = odometry.at(START + SECOND).travel_since(odometry.at(START))
    assert least < 19 and most > 21.5


class Standing:
    """A sensor on a vehicle that stands."""

    def __init__(self, limits=SENSOR):
        self.witness, self.now = Witness(limits), START

    def lists(self, *gaps, times=1):
        for _ in range(times):
            self.now += TENTH
            self.witness.begin_report(self.now, self.now)
            listed = [path.sighting(gap, 0.0, 0.0, 0.0, self.witness.limits, 0.0) for gap in gaps]
            self.witness.add_list(listed, 95.0, 12.0, (-40.0, 40.0))

    def vouches_for(self, gap, after=0):
        boxes = self.witness.boxes(self.now + after)
        return any(each.box.gaps[0] <= gap <= each.box.gaps[1] for each in boxes)


def test_a_box_lasts_for_the_miss_time_and_no_longer():
    sensor = Standing()
    sensor.lists(30.0, times=5)
    sensor.lists(times=3)
    assert sensor.vouches_for(30.0)
    sensor.lists()
    assert not sensor.vouches_for(30.0) and sensor.vouches_for(100.0)


def test_a_sensor_that_has_just_begun_may_be_missing_anything():
    sensor = Standing()
    sensor.lists(times=3)
    assert sensor.vouches_for(30.0)
    sensor.lists(times=2)
    assert not sensor.vouches_for(30.0)


def test_a_stale_sensor_has_no_boxes():
    sensor = Standing()
    sensor.lists(30.0)
    assert sensor.vouches_for(30.0, after=2 * TENTH) and not sensor.vouches_for(30.0, 3 * TENTH)


def test_no_box_is_dropped_however_many_come():
    sensor = Standing(SENSOR._replace(noise_bound=0.1, noise_fraction=0.0))
    sensor.lists(times=5)
    batches = [[start + 1.5 * i for i in range(MAX_BOXES + 2)] for start in (5.0, 35.0, 65.0)]
    for count, batch in enumerate(batches, 1):
        sensor.lists(*batch)
        assert all(sensor.vouches_for(gap) for each in batches[:count] for gap in each)
    assert len(sensor.witness.boxes(sensor.now)) < 3 * MAX_BOXES


def test_once_a_miss_has_begun_no_other_object_takes_the_box_away():
    sensor = Standing()
    sensor.lists(30.0, times=5)
    sensor.lists()
    sensor.lists(32.0)
    assert sensor.vouches_for(29.5)


def test_a_box_is_of_the_time_before_its_latency():
    sensor = Standing(SENSOR._replace(latency=0.1))
    sensor.lists(30.0, times=3)
    assert sensor.witness.boxes(sensor.now)[0].time_ns == sensor.now - TENTH


def test_no_target_leaves_a_range_sensors_last_box_for_the_miss_time():
    sensor, vouched = Standing(), []
    for low, high in [(30.0, 30.0)] + [(100.0, math.inf)] * 4:
        sensor.now += TENTH
        sensor.witness.begin_report(sensor.now, sensor.now)
        sensor.witness.add_range(low, high, math.nan)
        vouched.append((sensor.vouches_for(30.0), sensor.vouches_for(500.0)))
    assert vouched == [(True, False), *[(True, True)] * 3, (False, True)]
