"""What our rules make of the readings of a run that used the paper's."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from secure_fusion_ros.attacks.config import AttackKind
from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.fusion.config import Rules
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.sim.output.trace import Series
from secure_fusion_ros.sim.scenario import Scenario

_NOT_RECORDED = (AttackKind.FALSE_STAMPS, AttackKind.FLOOD, AttackKind.ERRATIC)
"""A series holds one distance of each sensor for each step, and no stamp."""


def by_our_rules(scenario: Scenario, followers: Sequence[Series]) -> dict[str, int] | None:
    """The counts of isolated readings; `None` where the series do not hold all that was sent."""
    if scenario.settings.peer.name or not scenario.sensors_in_step:
        return None
    counts = {"isolated_rightly": 0, "isolated_wrongly": 0}
    for follower, columns in zip(scenario.followers, followers, strict=True):
        config = follower.fusion
        own = np.array([columns[f"reading_{name}"] for name in config.sensors])
        is_plain = follower.attack.kind not in _NOT_RECORDED and not follower.attack.plugin
        is_recorded = is_plain and np.isfinite(own).all()
        if config.rules is not Rules.PAPER or not is_recorded:
            return None
        fusion = SecureFusion(dataclasses.replace(config, rules=Rules.INTERVAL))
        for step, now in enumerate(map(nanoseconds, columns["time"].tolist())):
            for sensor, distance in enumerate(own[:, step].tolist()):
                fusion.add(Reading(sensor, now, distance), now)
            for name, isolated in zip(config.sensors, fusion.fuse(now).isolated, strict=True):
                is_right = columns[f"attacked_{name}"][step]
                counts["isolated_rightly" if is_right else "isolated_wrongly"] += isolated
    return counts
