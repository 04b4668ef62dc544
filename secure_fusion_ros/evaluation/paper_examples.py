"""The paper's three examples, each as printed and with enough samples for steady statistics."""

import math
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.fusion.detection import paper_rules
from secure_fusion_ros.fusion.subset import subset_fusion
from secure_fusion_ros.sim.output.second_opinion import by_our_rules
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scenario_file import load_scenario

LONG_RUN = 50_000
WINDOW = 10
"""The paper does not say how long its detection windows are."""


def _sample(
    times: Sequence[float],
    bounds: Sequence[float],
    attack: Callable[[random.Random], tuple[int, float]],
    rng: random.Random,
) -> dict[str, np.ndarray]:
    """The paper's bare rules on the gap 5 + sin(t); `attack` draws a sensor and its error."""
    rows = []
    for time in times:
        gap = 5 + math.sin(time)
        readings = [gap + rng.uniform(-bound, bound) for bound in bounds]
        attacked, error = attack(rng)
        readings[attacked] += error
        subset = subset_fusion(readings, max_attacked=1)
        detected = paper_rules.detect(readings, bounds)
        isolated = paper_rules.isolate(readings, bounds, subset.members, rng)
        exactly = isolated == [sensor == attacked for sensor in range(len(bounds))]
        rows.append((time, gap, readings, subset.estimate, attacked, detected, isolated, exactly))
    names = ["time", "gap", "readings", "fused", "attacked", "detected", "isolated", "exactly"]
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def example_1(seed: int) -> dict[str, Any]:
    """Three lidars, of which a random one is spoofed in each sample."""
    rng, bounds = random.Random(seed), (0.1, 0.2, 0.3)

    def attack(rng: random.Random) -> tuple[int, float]:
        return rng.randrange(3), rng.gauss(0, 5)

    shown = _sample(np.linspace(1, 20, 191).tolist(), bounds, attack, rng)
    long = _sample(range(LONG_RUN), bounds, attack, rng)
    error, mean_error = long["fused"] - long["gap"], long["readings"].mean(axis=1) - long["gap"]
    return {
        "series": shown,
        "error_bound": 3 * max(bounds),
        "max_error": float(np.abs(error).max()),
        "rms_error": float(np.sqrt(np.mean(error**2))),
        "rms_error_of_mean": float(np.sqrt(np.mean(mean_error**2))),
    }


def example_2(seed: int) -> dict[str, Any]:
    """Known bounds, and a spoofed ultrasonic sensor."""
    rng, bounds = random.Random(seed), (0.1, 0.4, 0.5)
    run = _sample(range(1, LONG_RUN + 1), bounds, lambda rng: (2, rng.gauss(0, 10)), rng)
    windows = paper_rules.detect_by_window(run["detected"][:1000].tolist(), WINDOW)
    return {
        "series": {name: values[:20] for name, values in run.items()},
        "windows_detected": sum(windows) / len(windows),
        "samples_detected": float(run["detected"].mean()),
        "isolated_of_first_20": int(run["exactly"][:20].sum()),
        "samples_isolated": float(run["exactly"].mean()),
        "honest_accused": float(run["isolated"][:, :2].any(axis=1).mean()),
    }


def example_3_scenario(seed: int) -> Scenario:
    """At 100 Hz, nearer to the paper's continuous time than a live run can afford."""
    return load_scenario("paper", [f"seed={seed}", "rate=100"])


def example_3(scenario: Scenario) -> dict[str, Any]:
    summary, series = simulate(scenario)
    return {"series": series, **summary, "by_our_rules": by_our_rules(scenario, series[1:])}
