"""The shipped scenes, each with its right result."""

import pytest

from support.scenes import scene

RIGHT = {
    "cut_out": lambda s: s["min_gap"] >= 1 and s["final_speed"] < 0.2,
    "lorry_aside": lambda s: s["min_gap"] >= 1 and s["final_speed"] < 0.2,
    "lorry_cuts_in": lambda s: s["min_gap"] >= 1 and s["final_speed"] < 0.2,
    "oncoming_in_bend": lambda s: s["max_deceleration"] < 2,
    "oncoming_passes": lambda s: s["min_speed"] > 4,
    "parked_in_bend": lambda s: s["min_speed"] >= 7,
    "pull_out": lambda s: all(gap > 200 for left, gap in s["notes"] if left > 3),
    "faster_cut_in": lambda s: s["max_deceleration"] < 2,
    "slower_cut_in": lambda s: s["max_deceleration"] < 3 and s["min_gap"] > 15,
    "lead_drifts_out": lambda s: s["max_deceleration"] < 1,
    "slow_in_outer_lane": lambda s: s["max_deceleration"] < 1.5,
    "radar_alone": lambda s: s["max_deceleration"] < 2 and s["min_gap"] > 20,
    "radar_filters_standing": lambda s: s["min_gap"] >= 1 and s["final_speed"] < 0.2,
    "yaw_rate_bias": lambda s: s["min_speed"] > 13,
    "corridor_edge": lambda s: s["min_speed"] > 7,
    "three_choices": lambda s: s["min_speed"] > 7,
    "clutter_under_lead": lambda s: s["min_speed"] > 9.5,
    "s_bends": lambda s: s["wrong_lead_share"] < 0.01,
    "lead_turns_off": lambda s: s["min_speed"] > 18,
    "crossing": lambda s: s["min_speed"] > 7,
}


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.sweep(1)
def test_a_scene(name):
    for seed in range(3):
        scores = scene(
            name, f"seed={seed}", note=lambda at: (at.world.cars[0].body.left, at.observed[0].fused)
        )
        assert scores["events"] == [] and RIGHT[name](scores)


@pytest.mark.parametrize(
    ("speed", "gap", "swerve"),
    [
        (19.7, 72.6, [1.72, -0.37, 1.59]),
        (19.2, 68.3, [2.76, 0.46, 1.32]),
        (14.2, 46.9, [1.17, -0.47, 2.2]),
        (10.2, 43.3, [0.62, -0.5, 3.22]),
    ],
)
@pytest.mark.sweep(1)
def test_a_swerve_that_stops_halfway_round_a_standing_car_ends_behind_it(speed, gap, swerve):
    scores = scene(
        "pull_out",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        "duration=9",
        f"ours.lane_changes=[{swerve}]",
        f"cars.lorry={{gap: {gap}, speed: 0, width: 1.8, length: 4.5}}",
    )
    assert scores["events"] == [] and scores["min_gap"] >= 1 and scores["final_speed"] < 0.2


@pytest.mark.parametrize(
    ("speed", "bends", "duration", "gap", "lane"),
    [
        (29.4, [], 3.0, 196.5, 1.23),
        (28.4, [[0, 920]], 2.9, 189.6, 1.11),
        (26.8, [], 2.6, 179.2, 0.96),
        (28.2, [], 4.1, 204.9, 0.77),
    ],
)
@pytest.mark.sweep(1)
def test_a_lane_change_towards_a_standing_car_ends_behind_it(speed, bends, duration, gap, lane):
    scores = scene(
        "lanes",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        "duration=11",
        f"road.bends={bends}",
        f"ours.lane_changes=[[2.5, 1, {duration}]]",
        f"cars.car={{gap: {gap}, lane: {lane}, speed: 0}}",
    )
    assert scores["events"] == [] and scores["min_gap"] >= 1 and scores["final_speed"] < 0.2


@pytest.mark.parametrize(
    ("speed", "radius", "end", "gap"), [(26.9, 590, 101, 179.5), (24.6, 715, 94, 107)]
)
@pytest.mark.sweep(1)
def test_the_end_of_a_bend_is_no_swerve_towards_a_queue_beside_us(speed, radius, end, gap):
    scores = scene(
        "lanes",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        "duration=11",
        f"road.bends=[[0, {radius}], [{end}, 1000000]]",
        f"cars.queue={{gap: {gap}, offset: -3.5, speed: 0, count: 8, spacing: 10}}",
    )
    assert scores["min_speed"] > speed - 0.5


@pytest.mark.parametrize(("speed", "theirs", "gap"), [(10, 6, 18), (16, 6, 49), (12, 9, 13)])
@pytest.mark.parametrize("until", [3.2, 5.5], ids=["given up", "carried out"])
@pytest.mark.sweep(2)
def test_a_slow_neighbour_that_begins_to_pull_in_is_no_emergency_yet(speed, theirs, gap, until):
    side_speeds = [[2, 0], [2.2, -0.8], [until, -0.8], [until + 0.2, 0]]
    scores = scene(
        "lanes",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        "duration=8",
        f"cars.other={{gap: {gap}, speed: {theirs}, offset: 3.3, side_speeds: {side_speeds}}}",
    )
    assert scores["events"] == [] and scores["min_speed"] < speed - 0.5


@pytest.mark.parametrize(
    ("seed", "speed", "faster", "gap", "leaves_at", "radius"),
    [(1, 22, 2.2, 16, 4.2, -800), (14, 21, 2.3, 14, 5.6, 800), (34, 28, 1.6, 15, 4.7, -800)],
)
@pytest.mark.sweep(1)
def test_a_faster_car_that_cuts_in_and_soon_leaves_again_is_no_emergency(
    seed, speed, faster, gap, leaves_at, radius
):
    changes = [[0.8, 0, 3], [leaves_at, 1, 3]]
    scores = scene(
        "lanes",
        f"seed={seed}",
        f"initial_speed={speed}",
        f"controller.set_speed={speed + 4}",
        f"duration={leaves_at + 3}",
        f"road.bends=[[0, {radius}]]",
        f"cars.lead={{gap: {2.1 * speed}, speed: {speed + faster / 2}}}",
        f"cars.other={{gap: {gap}, speed: {speed + faster}, lane: 1, lane_changes: {changes}}}",
    )
    assert scores["events"] == []


def test_we_do_not_speed_up_towards_a_standing_lorry_that_only_our_weaving_clears():
    scores = scene(
        "pull_out",
        "initial_speed=4",
        "duration=11",
        "ours.lane_changes=[[0, -0.9, 3.9], [3.9, -0.05, 2.4]]",
        "cars.lorry={gap: 81, speed: 0, width: 2.5}",
    )
    assert scores["events"] == [] and scores["min_gap"] >= 1 and scores["final_speed"] < 0.2


def test_an_emergency_for_a_crawling_car_goes_on_while_our_steering_straightens():
    scores = scene(
        "lanes",
        "initial_speed=29.58",
        "controller.set_speed=29.58",
        "duration=9",
        "seed=15",
        "ours.lane_changes=[[1.5, 0.63, 2.16]]",
        "cars.car={gap: 158.1, lane: 1, speed: 3.07}",
    )
    assert scores["events"] == [] and scores["min_gap"] >= 1


def close_cut_in(speed, gap, speeds, lane, *overrides):
    return scene(
        "lanes",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        "duration=9",
        f"cars.car={{gap: {gap}, lane: 1, lane_changes: [[1.5, {lane}, 2]], speeds: {speeds}}}",
        *overrides,
    )


@pytest.mark.parametrize(
    ("speed", "gap", "speeds", "lane"),
    [
        (10, 16.5, [[4.3, 6], [6, 0]], 0.44),
        (19, 10, [[4.6, 16.9], [7.4, 0]], 0.44),
    ],
)
@pytest.mark.sweep(1)
def test_an_emergency_for_a_close_cut_in_goes_on_until_that_car_could_brake(
    speed, gap, speeds, lane
):
    scores = close_cut_in(speed, gap, speeds, lane)
    assert scores["events"] == [] and scores["min_gap"] >= 1


def test_it_also_goes_on_with_sensors_that_give_only_a_range():
    ranges = (
        "sensors={lidar: {noise: 0.15, rate: 10, latency: 0.1}, "
        "radar: {noise: 0.6, rate: 14, latency: 0.08}, camera: {noise: 2, latency: 0.06}}"
    )
    scores = close_cut_in(14.8, 18.5, [[4.6, 10.2], [6.4, 0]], 0, ranges)
    assert scores["events"] == [] and scores["min_gap"] >= 0.5


def test_an_emergency_for_a_close_cut_in_ends_once_we_have_fallen_back():
    scores = close_cut_in(24, 15, [[0, 20]], 0)
    assert scores["events"] == [] and scores["max_deceleration"] > 5 and scores["min_speed"] > 13


def test_a_lead_that_brakes_as_it_leaves_our_lane_is_no_reason_to_brake_hard():
    car = "{gap: 28, lane_changes: [[3, 1, 3]], speeds: [[3, 11], [5.9, 0]]}"
    scores = scene(
        "lanes", "initial_speed=11", "controller.set_speed=11", "duration=9", f"cars.car={car}"
    )
    assert scores["events"] == []
