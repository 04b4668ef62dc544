"""One run of an evaluation, and its scores."""

import hashlib
import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from secure_fusion_ros.attacks.config import AttackKind
from secure_fusion_ros.evaluation import careful_driver
from secure_fusion_ros.evaluation.comfort import comfortable_share
from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.evaluation.traffic.drive import drive
from secure_fusion_ros.fusion.config import Method, Rules
from secure_fusion_ros.sim.metrics import COLLISION_GAP, summarise
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scoring.truth import truth_of
from secure_fusion_ros.sim.sensors import Distribution
from secure_fusion_ros.sim.trace import Series
from secure_fusion_ros.sim.traffic.collisions import REACTION_TIME
from secure_fusion_ros.sim.vehicle import Vehicle

AFTERMATH = 5.0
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
        return shlex.join(["secure-fusion", "simulate", self.scenario, *words])


def fingerprint(scenario: Scenario) -> str:
    """Equal for runs that give equal scores."""
    digest = hashlib.sha256(
        repr((scenario.settings, scenario.sensors, scenario.followers, scenario.cars)).encode()
    )
    if trace := scenario.speed_trace:
        digest.update(trace.times.tobytes() + trace.speeds.tobytes())
    return digest.hexdigest()


def score(scenario: Scenario) -> dict[str, Any]:
    """Simulate, and reduce all followers to one row. `None`: it does not apply."""
    if scenario.is_traffic:
        return drive(scenario)
    series = simulate(scenario)
    summary = summarise(scenario, series)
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
        "guaranteed": _is_guaranteed(scenario),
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
        "avoidable_collisions": _avoidable_collisions(scenario, series),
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
        "string_growth": max((b / a for a, b in pairwise(rms)), default=None)
        if min(rms) > 0
        else None,
    }


def _against_careful_driver(scenario: Scenario, series: Sequence[Series]) -> dict[str, Any]:
    """The driver takes vehicle 1's place and first speed, at the start or else at the cut-in."""
    if not scenario.settings.peer.careful_driver:
        return dict.fromkeys(["careful_driver_min_gap", "careful_driver_collisions", "passed"])
    car = series[1]
    start = int(np.argmax(truth_of(scenario, scenario.followers[0], series).after_cut_in))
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


def _is_guaranteed(scenario: Scenario) -> bool:
    """Whether the run uses a protected method with the interval rules, within their assumptions."""
    settings, fusion = scenario.settings, scenario.followers[0].fusion
    models = list(scenario.sensors.values())
    _, liars = settings.attack.candidates(fusion)
    at_once = scenario.sensors_in_step and not any(s.longest_miss for s in fusion.sensor_configs)
    return (
        scenario.method == fusion.method.value != Method.MEAN.value
        and fusion.rules is Rules.INTERVAL
        and (settings.attack.kind is AttackKind.NONE or liars <= fusion.tolerated)
        and not (settings.range_rate_error and fusion.method is Method.TRACKING)
        and (settings.cut_in.time is None or settings.attack.kind is AttackKind.NONE or at_once)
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


def _avoidable_collisions(scenario: Scenario, series: Sequence[Series]) -> int:
    """The event is the leader's first command to brake, or the cut-in, for every follower alike."""
    settings, leader = scenario.settings, series[0]
    braking = leader["time"][leader["acceleration"] < -1e-6] - settings.vehicle.actuator_delay
    events = [*braking[:1], *([] if settings.cut_in.time is None else [settings.cut_in.time])]
    count = 0
    for follower, columns in zip(scenario.followers, series[1:], strict=True):
        if columns["gap"].min() >= COLLISION_GAP:
            continue
        hit_at = columns["time"][np.argmax(~(columns["gap"] >= COLLISION_GAP))]
        brake_at = min((time for time in events if time <= hit_at), default=0.0) + REACTION_TIME
        twin = Vehicle(
            follower.model, columns["position"][0], columns["speed"][0], 1 / settings.rate
        )
        hardest = (
            follower.model.max_deceleration or follower.controller.limits.emergency_deceleration
        )
        positions = []
        for time, command in zip(columns["time"], columns["command"], strict=True):
            positions.append(twin.position)
            twin.step(-hardest if time >= brake_at else None if math.isnan(command) else command)
        count += bool((columns["gap"] + columns["position"] - positions).min() >= COLLISION_GAP)
    return count
