"""What the random campaigns draw from."""

import random

from secure_fusion_ros.attacks.config import AttackKind

METHODS = ["subset", "median", "interval", "tracking"]
_LEFT_OUT = (AttackKind.NONE, AttackKind.MAJORITY, AttackKind.ERRATIC)
ATTACKS = [kind.value for kind in AttackKind if kind not in _LEFT_OUT]
V2V_ATTACKS = ["none", "loss", "delay", "freeze_speed", "speed_offset", "feedforward", "replay"]
"""Those of a link from the predecessor. One more would change what every seed draws."""
_MAGNITUDES = {
    "gaussian": (0.3, 10),
    "bias": (-5, 5),
    "ramp": (-1, 1),
    "scale": (0.5, 1.5),
    "delay": (0.1, 3),
    "replay": (1, 5),
    "dropout": (0.3, 1),
    "flood": (2, 10),
    "ghost": (0.5, 30),
    "collude": (-3, 3),
    "worst_case": (-1, 1),
    "brake": (0.5, 4),
    "loss": (0.3, 1),
    "speed_offset": (-5, 5),
    "feedforward": (-6, 6),
}


class Draw(random.Random):
    def between(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 2)

    def attack(self, kind: str, start: float, **more: object) -> str:
        size = {"magnitude": self.between(*_MAGNITUDES[kind])} if kind in _MAGNITUDES else {}
        options = size | {"start": start} | more
        return f"{kind}:" + ",".join(f"{name}={value}" for name, value in options.items())
