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
        scores = scene(name, f"seed={seed}", note=lambda at: (at.world.ours.left, at.seen.fused))
        assert scores["events"] == [] and RIGHT[name](scores)
