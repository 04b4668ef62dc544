"""What was really ahead of a follower, and what its V2V messages were really worth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from secure_fusion_ros.attacks.config import V2VAttackKind
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.trace import Series

RARE = 1e-3
"""A link is reliable if it loses all packets of one V2V timeout with less than this chance."""


@dataclass(frozen=True)
class Truth:
    """One value for each step."""

    lead_speed: np.ndarray
    lead_acceleration: np.ndarray
    after_cut_in: np.ndarray
    former_gap: np.ndarray
    """To the car that was ahead before a cut-in, while a sensor can still be seeing it; or NaN."""
    v2v_false: np.ndarray
    """The messages were tampered with, or did not come from the car ahead."""
    v2v_unusable: np.ndarray
    """They were false, or too many were lost or late."""


def truth_of(scenario: Scenario, follower: Follower, series: Sequence[Series]) -> Truth:
    ahead, cut_in = series[follower.number - 1], scenario.settings.cut_in
    time, attack = ahead["time"], follower.v2v_attack
    never = np.zeros(len(time), dtype=bool)
    after_cut_in = never
    if cut_in.time is not None and cut_in.vehicle == follower.number:
        after_cut_in = (time >= cut_in.time) & (time > 0)
    replaced = never if cut_in.speed is None else after_cut_in
    attacked = series[follower.number]["v2v_attacked"] > 0
    return Truth(
        lead_speed=np.where(replaced, cut_in.speed or 0.0, ahead["speed"]),
        lead_acceleration=np.where(replaced, 0.0, ahead["acceleration"]),
        after_cut_in=after_cut_in,
        former_gap=_former_gap(scenario, follower, series, after_cut_in),
        v2v_false=replaced if attack.kind is V2VAttackKind.LOSS else replaced | attacked,
        v2v_unusable=replaced | attacked | (not _link_is_reliable(scenario, follower)),
    )


def _former_gap(
    scenario: Scenario, follower: Follower, series: Sequence[Series], after_cut_in: np.ndarray
) -> np.ndarray:
    ahead, own = series[follower.number - 1], series[follower.number]
    time, step = own["time"], 1 / scenario.settings.rate
    if not after_cut_in.any():
        return np.full(len(time), np.nan)
    pairs = zip(scenario.sensors.values(), follower.fusion.sensor_configs, strict=True)
    lags = [
        model.latency + (1 / model.rate + step if model.rate else 0.0) + told.longest_miss
        for model, told in pairs
    ]
    is_seen = time <= time[after_cut_in][0] + max(lags)
    return np.where(is_seen, ahead["position"] - own["position"] - follower.model.length, np.nan)


def _link_is_reliable(scenario: Scenario, follower: Follower) -> bool:
    link, timeout = scenario.settings.v2v, follower.controller.v2v.timeout
    packets = int(timeout * (link.rate or scenario.settings.rate))
    return link.loss**packets < RARE and link.delay < timeout
