"""The attacker who knows the method, the bounds and every honest reading."""

from collections.abc import Mapping, Sequence

from secure_fusion_ros.fusion.config import FusionConfig, Method, Rules
from secure_fusion_ros.fusion.detection import paper_rules
from secure_fusion_ros.fusion.subset import search

CAUTION = 0.999
"""How much of the room under the threshold is used."""
STEPS = 12


def worst_lies(
    gaps: Mapping[int, float], liars: Sequence[int], fusion: FusionConfig, direction: float
) -> dict[int, float]:
    """For each liar, the gap to claim so as to pull the result furthest without detection.

    `gaps` are the clean readings that are finite, by sensor. The search is for a gap too large;
    a negative `direction` mirrors it.
    """
    sign = -1.0 if direction < 0 else 1.0
    clean = {sensor: sign * gap for sensor, gap in gaps.items()}
    honest = {sensor: gap for sensor, gap in clean.items() if sensor not in liars}
    if not honest:
        return {}
    base = sum(honest.values()) / len(honest)
    bound = [CAUTION * sensor.bound_at(sign * base) for sensor in fusion.sensor_configs]

    def lies(limits: Sequence[float], share: float = 1.0) -> list[float]:
        return [base + share * (limit - base) for limit in limits]

    if not fusion.has_bounds:  # Nothing is detected, but a lie too large is left out.
        limits = [base + 3 * (max(honest.values()) - min(honest.values()))] * len(liars)
    elif fusion.rules is Rules.PAPER:
        bounds = [bound[sensor] for sensor in [*honest, *liars]]
        passes, fails = base, base + 4 * len(bounds) * max(bounds)
        for _ in range(STEPS):
            trial = (passes + fails) / 2
            detected = paper_rules.detect([*honest.values(), *[trial] * len(liars)], bounds)
            passes, fails = (passes, trial) if detected else (trial, fails)
        limits = [passes] * len(liars)
    elif fusion.method is Method.TRACKING:
        # The track closes in on the truth, so the lie's interval must still reach down to it.
        floor = max(gap - bound[sensor] / CAUTION for sensor, gap in clean.items())
        limits = [floor + bound[liar] for liar in liars]
    else:
        ceiling = min(gap + bound[sensor] for sensor, gap in honest.items())
        limits = [ceiling + bound[liar] for liar in liars]

    best = lies(limits)
    if fusion.method is Method.SUBSET and len(honest) + len(liars) >= fusion.quorum:
        best = max(
            (lies(limits, step / STEPS) for step in range(1, STEPS + 1)),
            key=lambda trial: search(sorted([*honest.values(), *trial]), fusion.quorum).estimate,
        )
    return {liar: sign * gap for liar, gap in zip(liars, best, strict=True)}


def braking_lies(
    gaps: Mapping[int, float], liars: Sequence[int], fusion: FusionConfig, phase: float
) -> dict[int, float]:
    """Lies that feign a braking leader.

    As `phase` goes from 0 to 1, they fall along a parabola from the farthest gap that goes
    undetected to the nearest.
    """
    far, near = (worst_lies(gaps, liars, fusion, direction) for direction in (1.0, -1.0))
    return {liar: far[liar] + (near[liar] - far[liar]) * phase**2 for liar in far}
