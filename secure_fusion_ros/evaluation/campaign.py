"""Random runs within the assumptions: at most q sensors lie, and V2V fails in any way."""

import random

from secure_fusion_ros.attacks.config import AttackKind, V2VAttackKind
from secure_fusion_ros.evaluation.run import Run

ALL_HEARD = 0.1
"""Seconds by which every sensor has delivered a reading."""
_METHODS = ["subset", "median", "interval", "tracking"]
_LEFT_OUT = (AttackKind.NONE, AttackKind.MAJORITY, AttackKind.BRAKE)
_ATTACKS = [kind.value for kind in AttackKind if kind not in _LEFT_OUT]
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
    "loss": (0.3, 1),
    "speed_offset": (-5, 5),
    "feedforward": (-6, 6),
}


def campaign_run(sweep: str, seed: int) -> Run:
    """The run with this seed. docs/results.md lists the ranges."""
    rng = random.Random(f"campaign {seed}")

    def between(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    def attack(kind: str, start: float, **more: object) -> str:
        size = {"magnitude": between(*_MAGNITUDES[kind])} if kind in _MAGNITUDES else {}
        return f"{kind}:" + ",".join(
            f"{k}={v}" for k, v in (size | {"start": start} | more).items()
        )

    speed, headway, event = between(5, 35), between(0.6, 1.4), between(5, 7)
    count, in_step = rng.randint(3, 7), rng.random() < 0.5
    sensors = []
    for index in range(count):
        rate, latency = rng.choice([10, 20, 33, 50]), between(0, 0.06)
        timing = "" if in_step else f", rate: {rate}, latency: {latency}"
        sensors.append(f"s{index}: {{noise: {between(0.05, 0.8)}{timing}}}")
    settings = [
        "vehicles=2",
        "duration=16",
        f"initial_speed={speed}",
        f"controller.headway={headway}",
        f"sensors={{{', '.join(sensors)}}}",
        f"v2v.rate={rng.choice([10, 25, 50])}",
        f"v2v.delay={between(0, 0.06)}",
        f"v2v.loss={between(0, 0.1)}",
        "leader.speeds=[]",
    ]
    # A jump of the gap breaks the premise of ageing readings, so cut-ins go with sensors in step.
    if in_step and speed > 10 and rng.random() < 0.3:
        settings.append(f"cut_in={{time: {event}, gap: {between(3, 0.5 * headway * speed + 2)}}}")
    else:
        settings.append(f"leader.accelerations=[[1, {between(0, 1)}], [{event}, {-between(1, 8)}]]")

    liars = {"count": rng.randint(1, (count - 1) // 2), "moving": "true"}
    dwell = rng.choice([0, 0.5, 100])
    v2v_kind = rng.choice([kind.value for kind in V2VAttackKind])
    method, kind = rng.choice(_METHODS), rng.choice(_ATTACKS)
    # Until its first reading arrives, a sensor is missing, and so already counts as one of the q.
    start = max(between(0, event), ALL_HEARD)
    return Run(
        sweep,
        "highway",
        "",
        method,
        attack(kind, start, dwell=dwell, **liars),
        attack(v2v_kind, between(event - 4, event + 1)),
        seed,
        tuple(settings),
    )
