"""The results of a replay, written as they come so that memory stays flat."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.files import RESULT_FORMAT
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.readings import MAX_DISTANCE
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.logs.bag_writer import BagWriter
from secure_fusion_ros.logs.envelope import Envelope
from secure_fusion_ros.logs.incidents import ATTACK, Incidents
from secure_fusion_ros.logs.replay import Attacker, replay
from secure_fusion_ros.logs.source import Log

FUSED, BAG = "fused.csv", "bag"
BATCH = 2048


class _Series:
    """`fused.csv`, and the envelope for the report."""

    def __init__(self, file: TextIO, config: FusionConfig, started: int) -> None:
        self._file, self._started, self._sensors = file, started, config.sensors
        flags = [f"isolated_{name}" for name in config.sensors]
        file.write(",".join(["time", "fused", "lower", "upper", "attack", *flags]) + "\n")
        # Nine digits carry a float32 whole.
        self._row = "%s%d.%09d,%.9g,%.9g,%.9g,%d" + ",%d" * len(flags) + "\n"
        self._envelope = Envelope(1 + len(flags))
        self._batch: list[tuple[float, ...]] = []
        self.samples = self.without_gap = self.violations = 0

    def add(self, now: int, fused: Fused) -> bool:
        """Says whether a batch was completed."""
        time, distance, lower, upper, _, violation, detected, isolated, _, readings = fused
        seconds = divmod(abs(time), SECOND)
        self._file.write(
            self._row % ("-" * (time < 0), *seconds, distance, lower, upper, detected, *isolated)
        )
        self.violations += violation
        self._batch.append((now - self._started, distance, *readings))
        if len(self._batch) < BATCH:
            return False
        self._flush()
        return True

    def _flush(self) -> None:
        if self._batch:
            table, self._batch = np.array(self._batch), []
            self._envelope.add(table[:, 0] / SECOND, table[:, 1:])
            self.samples += len(table)
            self.without_gap += int(np.isnan(table[:, 1]).sum())

    def finish(self) -> dict[str, np.ndarray]:
        self._flush()
        return self._envelope.curves(["fused", *(f"reading_{name}" for name in self._sensors)])


class _Score:
    """An injected attack against what the fusion made of it."""

    def __init__(self, attacker: Attacker, started: int) -> None:
        self._attacker, self._started = attacker, started
        self._attacked = self._rightly = self._wrongly = 0
        self._began: int | None = None
        self._noticed: int | None = None
        self._shift = 0.0

    def add(self, now: int, fused: Fused, clean: Fused | None) -> None:
        for attacked, isolated in zip(self._attacker.attacked, fused.isolated, strict=True):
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

    def __init__(self, writer: BagWriter, has_bounds: bool) -> None:
        self._writer, self._has_bounds = writer, has_bounds
        self._detected: bool | None = None
        self._isolated: Any = None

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
    attacker: Attacker | None = None,
    with_bag: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Write `fused.csv` and, if asked, a bag. Gives the summary, and the curves for the report."""
    results: Iterator[tuple[int, Fused, Fused | None]] = replay(log, config, warn, attacker)
    first = next(results, None)
    if first is None:
        raise InputError(f"{log.path}: the sensors' topics hold no messages")
    started = now = first[0]
    incidents = Incidents(config, started)
    score = _Score(attacker, started) if attacker else None
    with ExitStack() as stack:
        series = _Series(
            stack.enter_context((folder / FUSED).open("w", encoding="utf-8")), config, started
        )
        bag = None
        if with_bag:
            writer = stack.enter_context(BagWriter(folder / BAG, config.frame_id))
            bag = _OutputBag(writer, config.has_bounds)
        for now, fused, clean in chain([first], results):
            incidents.add(now, fused)
            if score:
                score.add(now, fused, clean)
            if bag:
                bag.add(now, fused)
            if series.add(now, fused):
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
        "injected_attack": score.finish() if score else None,
    }
    return summary, curves
