"""CPU time for a round of `tracking` and a step of the controller, beside that of a commit.

Usage: against_release.py [COMMIT], in a git checkout. Both sides get the same drive in turns, each
in a process of its own, and the best turn counts.
"""

import math
import random
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from releases import ROOT, importing_from, source_of

import secure_fusion_ros as core
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader

BOUNDS = {"lidar": 0.15, "radar": 0.6, "camera": 2.0}
CASES = {"ranges": 0, "three lists of one object": 1, "three lists of 40 objects": 40}
STEPS, TURNS, PERIOD, SPEED = 600, 5, 0.05, 25.0


def messages(objects: int) -> list[list[Any]]:
    """For each step. Beside the lead, the objects lie anywhere within 150 m by 60 m."""
    rng = random.Random(0)
    others = [(rng.uniform(5, 150), rng.choice([-1, 1]) * rng.uniform(3, 30)) for _ in range(39)]

    def message(step: int, bound: float) -> Any:
        places = [(50 + 3 * math.sin(step * PERIOD / 2), 0.0), *others[: max(objects - 1, 0)]]
        seen = [SimpleNamespace(x=x + rng.uniform(-bound, bound), y=y) for x, y in places]
        if not objects:
            return SimpleNamespace(range=seen[0].x, min_range=0.0, max_range=0.0)
        return SimpleNamespace(poses=[SimpleNamespace(position=each) for each in seen])

    return [[message(step, bound) for bound in BOUNDS.values()] for step in range(STEPS)]


def seconds_for_a_step(objects: int, safety: str) -> float:
    kind = "objects" if objects else "range"
    sensors = {name: {"type": kind, "noise_bound": bound} for name, bound in BOUNDS.items()}
    config = core.FusionConfig.load({"sensors": list(BOUNDS), "method": "tracking", **sensors})
    fusion, path = core.SecureFusion(config), OwnPath(config.odometry)
    readers = [SensorReader(*sensor, path) for sensor in enumerate(config.sensor_configs)]
    controller, drive = core.CaccController(core.CaccConfig(safety=safety)), messages(objects)
    start = time.process_time()
    for step, sent in enumerate(drive, 1):
        now = round(step * PERIOD * 1e9)
        fusion.add_own_speed(SPEED, now)
        for reader, message in zip(readers, sent, strict=True):
            fusion.add(reader.read(message, now), now)
        hand_over(fusion, fusion.fuse(now), controller.inputs, now)
        controller.inputs.speed.set(SPEED, now, now)
        command = controller.step(now)
    assert command.mode.value == "acc"
    return (time.process_time() - start) / STEPS


def hand_over(fusion: Any, fused: Any, inputs: Any, now: int) -> None:
    if hasattr(inputs, "set_round"):
        inputs.set_round(fusion.round, now)
        return
    values = (fused.distance, fused.lower, fused.upper, fusion.widest_bounds)
    for name, value in zip(("gap", "lower", "upper", "widest"), values, strict=True):
        getattr(inputs, name).set(value, now, now)


def in_process_of_its_own(source: Path, objects: int, safety: str) -> float:
    command = [sys.executable, __file__, "--measure", str(objects), safety]
    return float(subprocess.check_output(command, env=importing_from(source)))


def main(commit: str = "afa65c1") -> None:
    with source_of(commit) as released:
        for title, objects in CASES.items():
            for safety in ("reactive", "proven"):
                turns = [
                    [in_process_of_its_own(tree, objects, safety) for tree in (released, ROOT)]
                    for _ in range(TURNS)
                ]
                then, now = map(min, zip(*turns, strict=True))
                print(f"{title}, {safety}: {1e6 * now:.0f} µs, {now / then:.2f} times {commit}'s")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(seconds_for_a_step(int(sys.argv[2]), sys.argv[3]))
    else:
        main(*sys.argv[1:])
