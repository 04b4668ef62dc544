"""The attacker who keeps to nothing: which lie it tells next, where, and for how long."""

import random
from dataclasses import replace

from secure_fusion_ros.attacks.config import Attack, AttackKind

_SIZES: dict[AttackKind, tuple[float, float] | None] = {
    AttackKind.NONE: None,
    AttackKind.HIDE: None,
    AttackKind.INVALID: None,
    AttackKind.FREEZE: None,
    AttackKind.FALSE_STAMPS: None,
    AttackKind.DROPOUT: (0.5, 1),
    AttackKind.GHOST: (0.5, 120),
    AttackKind.GAUSSIAN: (0.3, 10),
    AttackKind.BIAS: (-6, 6),
    AttackKind.RAMP: (-10, 10),
    AttackKind.SCALE: (0, 10_000),
    AttackKind.FLOOD: (2, 5),
    AttackKind.WORST_CASE: (-1, 1),
    AttackKind.BRAKE: (0.3, 3),
}
MAX_RATE_ERROR = 5.0


def next_lie(erratic: Attack, rng: random.Random) -> tuple[Attack, float]:
    """A lie, and its duration in s. Half of them are so short as to be a single reading."""
    kind = rng.choice(list(_SIZES))
    sizes = _SIZES[kind]
    lie = replace(
        erratic,
        kind=kind,
        magnitude=rng.uniform(*sizes) if sizes else None,
        rate_error=rng.choice([0.0, rng.uniform(-MAX_RATE_ERROR, MAX_RATE_ERROR)]),
    )
    return lie, rng.choice([0.1, rng.uniform(0.0, 4 * erratic.size)])
