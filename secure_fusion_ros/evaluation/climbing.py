"""How the adversaries search: random plans first, and then changes to the worst so far."""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.evaluation.run import Run

EXPLORING = 1 / 3
"""This share of the runs is drawn at random."""
STEP = 0.2
"""Standard deviation of a change, as a share of its range."""
Plan = dict[str, float]


class Finding(NamedTuple):
    least: float
    """What the adversary wants to be small, such as the gap."""
    run: Run


def worst_of(
    ranges: Mapping[str, tuple[float, float]],
    tried: Callable[[Plan], Finding],
    runs: int,
    seed: int,
) -> Finding:
    """Each plan has a value within each of the `ranges`."""
    rng = random.Random(f"adversary {seed}")

    def drawn() -> Plan:
        return {name: rng.uniform(*span) for name, span in ranges.items()}

    def changed(plan: Plan) -> Plan:
        return {
            name: clamp(rng.gauss(plan[name], STEP * (high - low)), low, high)
            for name, (low, high) in ranges.items()
        }

    plan = drawn()
    worst = tried(plan)
    for count in range(1, runs):
        candidate = drawn() if count < EXPLORING * runs else changed(plan)
        finding = tried(candidate)
        if finding.least < worst.least:
            worst, plan = finding, candidate
    return worst


def pick(choices: Sequence[str], share: float) -> str:
    """`share` is from 0 to 1."""
    return choices[min(int(share * len(choices)), len(choices) - 1)]
