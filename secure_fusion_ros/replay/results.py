"""The results of a replay, written as they come so that memory stays flat."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.files import RESULT_FORMAT
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.readings import MAX_DISTANCE
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.replay.envelope import Envelope
from secure_fusion_ros.replay.incidents import ATTACK, Incidents
from secure_fusion_ros.replay.replayer import Injected, replay

if TYPE_CHECKING:
    from secure_fusion_ros.logs.bags.writer import BagWriter

FUSED, BAG = "fused.csv", "bag"
PROGRESS_EVERY = 1024


class _Series:
    """`fused.csv`, and the envelope for the report."""

    def __init__(self, file: TextIO, config: FusionConfig, started: int) -> None:
        self._file, self._started, self._sensors = file, started, config.sensors
        flags = [f"isolated_{name}" for name in config.sensors]
        file.write(",".join(["time", "fused", "lower", "upper", "attack", *flags]) + "\n")
        self._envelope = Envelope(1 + len(flags))
        self.samples = self.without_gap = self.violations = 0

    def add(self, now: int, fused: Fused) -> None:
        sign, (seconds, rest) = "-" * (fused.time_ns < 0), divmod(abs(fused.time_ns), SECOND)
        flags = ",".join("1" if flag else "0" for flag in [fused.detected, *fused.isolated])
        # Nine digits carry a float32 whole.
        gaps = f"{fused.distance:.9g},{fused.lower:.9g},{fused.upper:.9g}"
        self._file.write(f"{sign}{seconds}.{rest:09d},{gaps},{flags}\n")
        self._envelope.add((now - self._started) / SECOND, [fused.distance, *fused.readings])
        self.samples += 1
        self.without_gap += math.isnan(fused.distance)
        self.violations += fused.violation

    def finish(self) -> dict[str, np.ndarray]:
        return self._envelope.curves(["fused", *(f"reading_{name}" for name in self._sensors)])


class _Score:
    """An injected attack against what the fusion made of it."""

    def __init__(self, started: int) -> None:
        self._started = started
        self._attacked = self._rightly = self._wrongly = 0
        self._began: int | None = None
        self._noticed: int | None = None
        self._shift = 0.0

    def add(self, now: int, fused: Fused, injected: Injected) -> None:
        clean = injected.clean
        for attacked, isolated in zip(injected.attacked, fused.isolated, strict=True):
            self._attacked += attacked
            self._rightly += attacked and isolated
            self._wrongly += isolated and not attacked
        if self._began is None and self._attacked:
            self._began = now
        if self._began is not None and self._noticed is None and fused.violation:
            self._noticed = now
        if clean and self._shift < abs(fused.distance - clean.distance) < np.inf:
            self._shift = abs(fused.distance - clean.distance)

    def finish(self) -> dict[str, Any]:
        began, noticed, isolated = self._began, self._noticed, self._rightly + self._wrongly
        return {
            "start": None if began is None else (began - self._started) / SECOND,
            "detection_delay": None
            if began is None or noticed is None
            else (noticed - began) / SECOND,
            "isolation_precision": self._rightly / isolated if isolated else None,
            "isolation_recall": self._rightly / self._attacked if self._attacked else None,
            "max_shift": self._shift,
        }


class _OutputBag:
    """The topics that `fusion_node` would have published."""

    def __init__(self, writer: "BagWriter", has_bounds: bool) -> None:
        self._writer, self._has_bounds = writer, has_bounds
        self._detected: bool | None = None
        self._isolated: Sequence[bool] | None = None

    def add(self, now: int, fused: Fused) -> None:
        writer = self._writer
        ranges = {"range": fused.distance, "lower_bound": fused.lower, "upper_bound": fused.upper}
        for name, value in list(ranges.items())[: 3 if self._has_bounds else 1]:
            writer.write_range(f"/fused/{name}", now, fused.time_ns, value, 0.0, MAX_DISTANCE)
        if self._has_bounds and fused.detected != self._detected:
            writer.write_flag("/attack/detected", now, fused.detected)
        if self._has_bounds and fused.isolated != self._isolated:
            writer.write_flags("/attack/isolated", now, fused.isolated)
        self._detected, self._isolated = fused.detected, fused.isolated


def write_replay(
    log: Log,
    config: FusionConfig,
    folder: Path,
    warn: Warn,
    attacker: SensorAttacker | None = None,
    with_bag: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Write `fused.csv` and, if asked, a bag. Gives the summary, and the curves for the report."""
    results = replay(log, config, warn, attacker)
    first = next(results, None)
    if first is None:
        raise InputError(f"{log.path}: the sensors' topics hold no messages")
    started = now = first.time_ns
    incidents = Incidents(config, started)
    score = _Score(started)
    with ExitStack() as stack:
        series = _Series(
            stack.enter_context((folder / FUSED).open("w", encoding="utf-8")), config, started
        )
        bag = None
        if with_bag:
            from secure_fusion_ros.logs.bags.writer import BagWriter

            writer = stack.enter_context(BagWriter(folder / BAG, config.frame_id))
            bag = _OutputBag(writer, config.has_bounds)
        for now, fused, injected in chain([first], results):
            series.add(now, fused)
            incidents.add(now, fused)
            if injected:
                score.add(now, fused, injected)
            if bag:
                bag.add(now, fused)
            if series.samples % PROGRESS_EVERY == 0:
                progress(log.progress)
    curves, listed = series.finish(), incidents.finish()
    summary = {
        "format": RESULT_FORMAT,
        "log": str(log.path),
        "sensors": list(config.sensors),
        "method": config.method.value,
        "has_bounds": config.has_bounds,
        "start_time": started / SECOND,
        "duration": (now - started) / SECOND,
        "samples": series.samples,
        "samples_without_gap": series.without_gap,
        "samples_with_conflict": series.violations,
        "attack_found": incidents.counts[ATTACK] > 0,
        "incident_counts": dict(incidents.counts),
        "incidents": listed,
        "injected_attack": score.finish() if attacker else None,
    }
    return summary, curves
