"""The content of `summary.json`. Each of its `vehicles` has:

- `km`, `min_gap`, `max_speed`, `max_deceleration`, `rms_acceleration`, `speed_l2` and the like: the
  true motion. `rms_jerk` is from step to step, and `rms_felt_jerk` between means over 0.5 s.
  `time_gap` is a mean over following within 4 s, above 5 m/s.
- `max_spacing_error`: from the gap that is wanted with V2V, which with `safety: proven` may be the
  provable one. So it is large in `acc`.
- The count of each kind of event. `needless_brakings` and `max_needless_deceleration` also take in
  braking that is too mild for an event.
- `collided_at`, `attacked_from`, `detected_at`: the times of the first collision, of the first
  attacked reading, and of the first alarm after that. `detection_delay` lies between the last two.
- `attacked_samples`, `isolated_rightly`, `isolated_wrongly`: counts over all sensors.
- `time_in_mode`, `mode_changes`, `v2v_alarms`: the supervisor.
- `proof_share`: of the time in which the proof holds. `min_proven_gap`: the least gap while its
  claim applies.
- `equipped_lead_time`: seconds in which it followed a lead with a radio. `cooperative_time`: those
  of them in `cacc` on that lead's messages. `wrong_sender_time`: in `cacc` on anyone else's.
  `former_lead_time`: those of them on a car beyond the lead, from 0.5 s after a cut-in.
- `v2v_disbelieved_time`: seconds with `v2v_mismatch` while the messages were honest.
- `rms_acceleration_while_whole`: over the `whole_time` in which each of our vehicles followed its
  predecessor.
- Without other cars: `max_fusion_error`, `rms_fusion_error`; and `samples_without_gap`,
  `samples_with_bounds` and `samples_outside_bounds`, out of `samples`. The first of those counts
  includes the wait for the first readings, which the printed summary leaves out.
- Among other cars: `wrong_lead_share`. The summary's top level then has the counts, times, means
  and extremes of all vehicles together. Its `km` is the first vehicle's, and its `rms_jerk` the
  felt one.
"""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from secure_fusion_ros.common.files import RESULT_HEAD
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.cooperation import TIMES
from secure_fusion_ros.sim.scoring.score import COUNTS
from secure_fusion_ros.sim.traffic.config import Driver

_BOUND_FACTORS = {"subset": 3, "median": 1, "interval": 1, "tracking": 1}


def summarise(run: Run) -> dict[str, Any]:
    scenario, scores = run.scenario, run.scores.finish()
    settings, fusion, vehicles = scenario.settings, scenario.followers[0].fusion, scores["vehicles"]
    summary: dict[str, Any] = {
        **RESULT_HEAD,
        "scenario": scenario.name,
        "description": settings.description,
        "seed": settings.seed,
        "duration": run.scores.duration,
        "complete": run.share_done >= 1.0 or settings.endless,
        "sensors": list(fusion.sensors),
        "method": scenario.method,
        "rules": fusion.rules.value,
        "attack": _kinds([settings.attack, *(each.attack for each in scenario.followers)]),
        "v2v_attack": _kinds([settings.v2v_attack, *(f.v2v_attack for f in scenario.followers)]),
    }
    if scenario.plugin_files:
        summary["plugins"] = scenario.plugin_files
    if scenario.is_traffic:
        return summary | _of_a_drive(scenario, vehicles) | scores
    collided = sum(each["collided_at"] is not None for each in vehicles)
    return summary | {"error_bound": _error_bound(scenario), "collisions": collided} | scores


def _kinds(attacks: Sequence[Any]) -> str:
    kinds = dict.fromkeys(each.name for each in attacks if not each.is_none)
    return ", ".join(kinds) or "none"


def _of_a_drive(scenario: Scenario, vehicles: Sequence[dict[str, Any]]) -> dict[str, Any]:
    def known(name: str) -> list[float]:
        return [v[name] for v in vehicles if v[name] is not None and not math.isnan(v[name])]

    def mean(name: str) -> float | None:
        return statistics.fmean(known(name)) if known(name) else None

    traffic, jerks = scenario.settings.traffic, known("rms_felt_jerk")
    is_ours = traffic.driver is Driver.OURS
    totals = {name: sum(known(name)) for name in (*COUNTS.values(), *TIMES)}
    return totals | {
        "collisions": totals["our_collisions"] + totals["unavoidable_collisions"],
        "driver": traffic.driver.value,
        "sumo_model": None if is_ours else traffic.model_name,
        "km": vehicles[0]["km"],
        "vehicle_km": sum(known("km")),
        "cacc_time": sum(each["time_in_mode"].get("cacc", 0.0) for each in vehicles),
        "wrong_lead_share": mean("wrong_lead_share"),
        "proof_share": mean("proof_share") if is_ours else None,
        "time_gap": mean("time_gap"),
        "rms_jerk": math.hypot(*jerks) / math.sqrt(len(jerks)) if jerks else None,
        "min_gap": min(known("min_gap"), default=None),
        "min_speed": min(known("min_speed")),
        "final_speed": vehicles[0]["final_speed"],
        "max_deceleration": max(known("max_deceleration")),
    }


def _error_bound(scenario: Scenario) -> float | None:
    """What the method promises, where the sensors are in step and no reading ages."""
    fusions = [each.fusion for each in scenario.followers]
    sensors = [sensor for fusion in fusions for sensor in fusion.sensor_configs]
    is_one_method = len({fusion.method for fusion in fusions}) == 1
    if not (is_one_method and scenario.method in _BOUND_FACTORS and scenario.sensors_in_step):
        return None
    if any(sensor.noise_fraction for sensor in sensors):
        return None
    largest = max(sensor.noise_bound or 0.0 for sensor in sensors)
    return round(_BOUND_FACTORS[scenario.method] * largest, 9) or None
