"""One run of an evaluation, and its scores."""

import hashlib
import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secure_fusion_ros import __version__
from secure_fusion_ros.common.numbers import string_growth
from secure_fusion_ros.evaluation import careful_driver
from secure_fusion_ros.evaluation.comfort import comfortable_share
from secure_fusion_ros.evaluation.offline import drive, simulate
from secure_fusion_ros.fusion.config import Method, Rules
from secure_fusion_ros.sim.output.trace import Series
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.scoring.collisions import COLLISION_GAP
from secure_fusion_ros.sim.sensors import Distribution

AFTERMATH = 5.0
_NOT_IN_A_ROW = (
    *("format", "version", "plugins", "scenario", "description"),
    *("seed", "sensors", "method", "rules"),
    *("attack", "v2v_attack", "leader", "vehicles"),
)
_FLAGS = {
    "method": "--method",
    "attack": "--attack",
    "v2v_attack": "--v2v-attack",
    "seed": "--seed",
}


@dataclass(frozen=True)
class Run:
    sweep: str
    scenario: str
    variant: str
    method: str
    attack: str
    """Empty: the scenario's own, as for `v2v_attack`."""
    v2v_attack: str
    seed: int
    settings: tuple[str, ...]
    plugins: tuple[str, ...] = ()
    """The files that it needs."""

    def _choices(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FLAGS if getattr(self, name) != ""}

    @property
    def overrides(self) -> list[str]:
        """In the order in which `simulate` applies the options of `command`."""
        return [*(f"{name}={value}" for name, value in self._choices().items()), *self.settings]

    def command_until(self, time: float) -> str:
        """Repeats the run until a little after `time`."""
        return f"{self.command} --duration {math.ceil(time + AFTERMATH)}"

    @property
    def command(self) -> str:
        words = [
            word for name, value in self._choices().items() for word in (_FLAGS[name], str(value))
        ]
        words += [word for setting in self.settings for word in ("--set", setting)]
        words += [word for path in self.plugins for word in ("--plugin", path)]
        return shlex.join(["secure-fusion", "simulate", self.scenario, *words])


def fingerprint(scenario: Scenario) -> str:
    """Equal for runs that give equal scores."""
    defining = __version__, scenario.settings, scenario.followers, scenario.cars
    digest = hashlib.sha256(repr(defining).encode())
    if trace := scenario.speed_trace:
        digest.update(trace.times.tobytes() + trace.speeds.tobytes())
    return digest.hexdigest()


def score(scenario: Scenario) -> dict[str, Any]:
    """Simulate, and reduce all followers to one row. `None`: it does not apply."""
    if scenario.is_traffic:
        return _drive_row(drive(scenario))
    summary, series = simulate(scenario)
    vehicles = summary["vehicles"]

    def each(name: str) -> list[float]:
        return [v[name] for v in vehicles if v[name] is not None and not math.isnan(v[name])]

    def total(name: str) -> float:
        return sum(each(name))

    def share(part: float, whole: float) -> float | None:
        return part / whole if whole else None

    rightly, wrongly = total("isolated_rightly"), total("isolated_wrongly")
    outside, bounded = total("samples_outside_bounds"), total("samples_with_bounds")
    errors, delays = each("rms_fusion_error"), each("detection_delay")
    rms = [summary["leader"]["rms_acceleration"], *each("rms_acceleration")]
    return {
        "guaranteed": all(_is_guaranteed(scenario, each) for each in scenario.followers),
        "rms_error": math.hypot(*errors) / math.sqrt(len(errors)) if errors else None,
        "max_error": max(each("max_fusion_error"), default=None),
        "without_gap": share(total("samples_without_gap"), total("samples")),
        "bounds_held": share(bounded - outside, bounded),
        "samples_outside_bounds": outside,
        "detection_delay": share(sum(delays), len(delays)),
        "false_alarms": total("false_alarms"),
        "isolation_precision": share(rightly, rightly + wrongly),
        "isolation_recall": share(rightly, total("attacked_samples")),
        "honest_accused": wrongly,
        "v2v_alarms": total("v2v_alarms"),
        "min_gap": min(each("min_gap"), default=None),
        "proof_share": min(each("proof_share")),
        "min_proven_gap": min(each("min_proven_gap"), default=None),
        "max_spacing_error": max(each("max_spacing_error"), default=None),
        "collisions": summary["collisions"],
        "avoidable_collisions": total("our_collisions"),
        "needless_brakings": total("needless_brakings"),
        "max_needless_deceleration": max(each("max_needless_deceleration")),
        "needless_emergencies": total("needless_emergencies"),
        "v2v_disbelieved_time": total("v2v_disbelieved_time"),
        "comfortable_share": min(
            comfortable_share(car["speed"], car["acceleration"], 1 / scenario.settings.rate)
            for car in series[1:]
        ),
        **_against_careful_driver(scenario, series),
        "emergency_time": sum(v["time_in_mode"].get("emergency", 0.0) for v in vehicles),
        "rms_jerk": max(each("rms_jerk"), default=None),
        "max_deceleration": max(each("max_deceleration")),
        "string_growth": string_growth(rms),
    }


def _drive_row(summary: dict[str, Any]) -> dict[str, Any]:
    """Without what the run's own labels say. Of each vehicle it keeps its part in the string."""
    string = [each["rms_acceleration_while_whole"] for each in summary["vehicles"]]
    row = {name: value for name, value in summary.items() if name not in _NOT_IN_A_ROW}
    return row | {f"rms_acceleration_{number}": rms for number, rms in enumerate(string, start=1)}


def _against_careful_driver(scenario: Scenario, series: Sequence[Series]) -> dict[str, Any]:
    """The driver takes vehicle 1's place and first speed, at the start or else at the cut-in."""
    if not scenario.settings.peer.careful_driver:
        return dict.fromkeys(["careful_driver_min_gap", "careful_driver_collisions", "passed"])
    car, cut_in, start = series[1], scenario.settings.cut_in, 0
    if cut_in.time is not None and cut_in.vehicle == 1:
        start = int(np.argmax((car["time"] >= cut_in.time) & (car["time"] > 0)))
    gap = careful_driver.least_gap(
        time=car["time"][start:] - car["time"][start],
        lead_position=(car["position"] + car["gap"])[start:] - car["position"][start],
        speed=float(car["speed"][0]),
        cut_in=start > 0 and car["gap"][start] < car["gap"][start - 1],
    )
    return {
        "careful_driver_min_gap": gap,
        "careful_driver_collisions": int(gap < COLLISION_GAP),
        "passed": bool(car["gap"].min() >= COLLISION_GAP or gap < COLLISION_GAP),
    }


def _is_guaranteed(scenario: Scenario, follower: Follower) -> bool:
    """Whether the run uses a protected method with the interval rules, within their assumptions."""
    settings, fusion, attack = scenario.settings, follower.fusion, follower.attack
    models = list(follower.sensors.values())
    _, liars = attack.candidates(fusion)
    at_once = scenario.sensors_in_step and not any(s.longest_miss for s in fusion.sensor_configs)
    return (
        scenario.method == fusion.method.value != Method.MEAN.value
        and fusion.rules is Rules.INTERVAL
        and (attack.is_none or liars <= fusion.tolerated)
        and not (settings.range_rate_error and fusion.method is Method.TRACKING)
        and (settings.cut_in.time is None or attack.is_none or at_once)
        and all(
            model.distribution is Distribution.UNIFORM
            and not model.spike_probability
            and (not model.miss_probability or (model.miss_time or math.inf) <= told.longest_miss)
            and (model.rate_noise or 0.0) <= (told.rate_bound or 0.0)
            and model.noise_fraction <= told.noise_fraction
            and (model.scale, model.stamp_delay) == (told.scale, told.latency)
            and model.noise <= (told.noise_bound or 0.0)
            for model, told in zip(models, fusion.sensor_configs, strict=True)
        )
    )
