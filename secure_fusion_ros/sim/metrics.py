"""From a run's time series to its summary.

Each of `vehicles` has:

- `min_gap`, `max_speed`, `max_deceleration`, `rms_acceleration`, `rms_jerk`, `speed_l2`: the true
  motion.
- `max_spacing_error`: from the gap that is wanted with V2V, which with `safety: proven` may be the
  provable one. So it is large in `acc`.
- `max_fusion_error`, `rms_fusion_error`: each finite result against the true gap at its stamp.
  Until every sensor can have seen a cut-in, the gap to the old car counts as true too.
- `samples_without_gap`, `samples_with_bounds`, `samples_outside_bounds`: counts, out of `samples`.
  The first includes the wait for the first readings, which the printed summary leaves out.
- `collided_at`, `attacked_from`, `detected_at`: the times of the collision, of the first attacked
  reading, and of the first alarm after that. `detection_delay` is the time between the last two.
- `false_alarms`: those that begin while no sensor is attacked.
- `attacked_samples`, `isolated_rightly`, `isolated_wrongly`: counts over all sensors.
- `time_in_mode`, `mode_changes`, `v2v_alarms`: the supervisor.
- `proof_share`: of the time in which the proof holds. `min_proven_gap`: the least gap while its
  claim applies.
- `needless_brakings`, `max_needless_deceleration`, `needless_emergencies`: how often and how hard
  it braked without reason.
- `v2v_disbelieved_time`: seconds with `v2v_mismatch` while the messages were honest.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from secure_fusion_ros.common.files import RESULT_FORMAT
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.needless import onsets, score_needless
from secure_fusion_ros.sim.scoring.second_opinion import by_our_rules
from secure_fusion_ros.sim.scoring.truth import Truth, truth_of
from secure_fusion_ros.sim.trace import MODES, Series

COLLISION_GAP = 0.4
"""A gap under this many metres counts as a collision."""
_BOUND_FACTORS = {"subset": 3, "median": 1, "interval": 1, "tracking": 1}


def summarise(scenario: Scenario, series: Sequence[Series]) -> dict[str, Any]:
    """The content of `summary.json`."""
    settings, fusion = scenario.settings, scenario.followers[0].fusion
    leader, *vehicles = score_vehicles(scenario, series)
    return {
        "format": RESULT_FORMAT,
        "scenario": scenario.name,
        "description": settings.description,
        "seed": settings.seed,
        "duration": float(series[0]["time"][-1]),
        "complete": len(series[0]["time"]) == scenario.steps,
        "sensors": list(fusion.sensors),
        "method": scenario.method,
        "rules": fusion.rules.value,
        "by_our_rules": by_our_rules(scenario, series[1:]),
        "attack": settings.attack.kind.value,
        "v2v_attack": settings.v2v_attack.kind.value,
        "error_bound": _error_bound(scenario, fusion),
        "collisions": count_collisions(vehicles),
        "leader": leader,
        "vehicles": vehicles,
    }


def score_vehicles(scenario: Scenario, series: Sequence[Series]) -> list[dict[str, Any]]:
    """The leader's scores, and then each follower's."""
    dt = 1 / scenario.settings.rate
    scores: list[dict[str, Any]] = [_motion(series[0], dt)]
    for follower, columns in zip(scenario.followers, series[1:], strict=True):
        truth = truth_of(scenario, follower, series)
        scores.append(
            {"vehicle": follower.number, **_motion(columns, dt), **_driving(columns, dt)}
            | _proof(columns, truth)
            | score_needless(columns, truth, scenario, follower)
            | _fusion(columns, truth)
            | _flags(columns, follower.fusion.sensors)
        )
    return scores


def count_collisions(vehicles: Sequence[dict[str, Any]]) -> int:
    return sum(vehicle["collided_at"] is not None for vehicle in vehicles)


def _first_time(columns: Series, condition: np.ndarray) -> float | None:
    return float(columns["time"][condition][0]) if condition.any() else None


def _error_bound(scenario: Scenario, fusion: FusionConfig) -> float | None:
    """What the method promises, where the sensors are in step and no reading ages."""
    if scenario.method not in _BOUND_FACTORS or not scenario.sensors_in_step:
        return None
    if any(sensor.noise_fraction for sensor in fusion.sensor_configs):
        return None
    largest = max(sensor.noise_bound or 0.0 for sensor in fusion.sensor_configs)
    return round(_BOUND_FACTORS[scenario.method] * largest, 9) or None


def _rms(values: np.ndarray) -> float:
    return math.hypot(*values.tolist()) / math.sqrt(len(values)) if len(values) else math.nan


def _largest(values: np.ndarray) -> float:
    return float(np.max(np.abs(values))) if len(values) else math.nan


def _motion(columns: Series, dt: float) -> dict[str, float]:
    speed = columns["speed"]
    return {
        "max_speed": float(speed.max()),
        "speed_l2": _rms(speed) * math.sqrt(len(speed) * dt),
        "rms_acceleration": _rms(columns["acceleration"]),
    }


def _driving(columns: Series, dt: float) -> dict[str, Any]:
    mode = columns["mode"]
    return {
        "min_gap": float(columns["gap"].min()),
        "collided_at": _first_time(columns, ~(columns["gap"] >= COLLISION_GAP)),
        "max_spacing_error": _largest(columns["spacing_error"]),
        "max_deceleration": max(0.0, -float(columns["acceleration"].min())),
        "rms_jerk": _rms(np.diff(columns["acceleration"]) / dt),
        "time_in_mode": {name: float(np.sum(mode == name)) * dt for name in MODES if name in mode},
        "mode_changes": int(np.sum(mode[1:] != mode[:-1])),
        "v2v_alarms": int(onsets(columns["v2v_mismatch"]).sum()),
    }


def _proof(columns: Series, truth: Truth) -> dict[str, Any]:
    """The claim runs from the first `holds` until a cut-in, and again from the next one."""
    holds = columns["proof_holds"] > 0
    changed = np.cumsum(~holds & truth.after_cut_in) > 0
    before = (np.cumsum(holds) > 0) & ~truth.after_cut_in
    claimed = before | (np.cumsum(holds & changed) > 0)
    return {
        "proof_share": float(holds.mean()),
        "min_proven_gap": float(columns["gap"][claimed].min()) if claimed.any() else None,
    }


def _fusion(columns: Series, truth: Truth) -> dict[str, Any]:
    """Each result is held against the gap at its own stamp. Just after a cut-in, there are two."""
    gap, former = (
        np.interp(columns["fused_time"], columns["time"], each)
        for each in (columns["gap"], truth.former_gap)
    )
    fused, lower, upper = columns["fused"], columns["lower"], columns["upper"]
    start = columns["time"][0]  # An endless run has forgotten the gaps before that.
    is_scored = np.isfinite(fused) & ~((columns["fused_time"] < start) & (start > 0))
    error = np.fmin(np.abs(fused - gap), np.abs(fused - former))[is_scored]
    bounded = ~np.isnan(lower) & (gap >= 0)  # Past a collision there is no gap to hold.
    held = ((lower <= gap) & (gap <= upper)) | ((lower <= former) & (former <= upper))
    return {
        "max_fusion_error": _largest(error),
        "rms_fusion_error": _rms(error),
        "samples": len(fused),
        "samples_without_gap": int(np.isnan(fused).sum()),
        "samples_with_bounds": int(bounded.sum()),
        "samples_outside_bounds": int(np.sum(bounded & ~held)),
    }


def _flags(columns: Series, sensors: Sequence[str]) -> dict[str, Any]:
    attacked = np.array([columns[f"attacked_{name}"] for name in sensors]) > 0
    isolated = np.array([columns[f"isolated_{name}"] for name in sensors]) > 0
    under_attack, alarm = np.logical_or.reduce(attacked), columns["attack"] > 0
    began = _first_time(columns, under_attack)
    noticed = _first_time(columns, alarm & np.logical_or.accumulate(under_attack))
    return {
        "attacked_from": began,
        "detected_at": noticed,
        "detection_delay": None if began is None or noticed is None else noticed - began,
        "false_alarms": int(np.sum(onsets(alarm) & ~under_attack)),
        "attacked_samples": int(attacked.sum()),
        "isolated_rightly": int(np.sum(isolated & attacked)),
        "isolated_wrongly": int(np.sum(isolated & ~attacked)),
    }
