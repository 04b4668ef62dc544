"""The results of a replay, written as they come so that memory stays flat.

- `fused.csv`: `time, fused, lower, upper, attack, isolated_<name>...`, and with `tracking` or rates
  also `range_rate`. `time` is the log's own, in seconds. There is a row for each time in a CSV log,
  or for each result that the node would publish from a bag; but only one while all sensors are
  silent.
- `summary.json`: `attack_found`, `incidents`, `unchecked` sensors, `warnings`, `shadow`, and the
  score of an injected attack. That is its detection delay, isolation and shift of the gap, without
  the flags that the log raises by itself.
- `report.html`: the verdict, the incidents on a timeline, and the evidence for each attack.
- `commands.csv`: with `--shadow`, a row for each step: `time, mode, acceleration, speed, gap,
  proof, cause, cause_object`. The last two are the rule that set the command, and its object's id.

Of several logs, each is a drive of its own and gets a folder, beside one `summary.json` for all.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.files import RESULT_HEAD
from secure_fusion_ros.common.manifest import BAG
from secure_fusion_ros.common.time import SECOND, as_text
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.plugins.peer_config import OUR_FUSION, PeerConfig
from secure_fusion_ros.replay.coverage import Coverage
from secure_fusion_ros.replay.evidence import Evidence
from secure_fusion_ros.replay.incidents import ATTACK, Incidents
from secure_fusion_ros.replay.replayer import Result, replay
from secure_fusion_ros.replay.score import Score
from secure_fusion_ros.replay.shadow import Shadow
from secure_fusion_ros.replay.snapshots import Snapshots
from secure_fusion_ros.report.envelope import Envelope
from secure_fusion_ros.report.view.frames import CarState
from secure_fusion_ros.report.view.recording import Reel

if TYPE_CHECKING:
    from secure_fusion_ros.logs.bags.writer import BagWriter

FUSED = "fused.csv"
PROGRESS_EVERY = 1024


class _Series:
    """`fused.csv`, and the envelope and frames for the report."""

    def __init__(self, file: TextIO, config: FusionConfig, started: int) -> None:
        self._file, self._started, self._sensors = file, started, config.sensors
        flags = [f"isolated_{name}" for name in config.sensors]
        self._has_rate = config.gives_rate
        names = ["time", "fused", "lower", "upper", "attack", *flags]
        file.write(",".join(names + ["range_rate"] * self._has_rate) + "\n")
        self._envelope = Envelope(1 + len(flags))
        self._reel = Reel(len(flags))
        self.samples = self.without_gap = self.violations = self.alarms = 0

    def add(self, result: Result) -> None:
        now, fused = result.time_ns, result.fused
        rate = f",{result.range_rate:.9g}" if self._has_rate else ""
        flags = ",".join("1" if flag else "0" for flag in [fused.detected, *fused.isolated])
        # Nine digits carry a float32 whole.
        gaps = f"{fused.distance:.9g},{fused.lower:.9g},{fused.upper:.9g}"
        self._file.write(f"{as_text(fused.time_ns)},{gaps},{flags}{rate}\n")
        time = (now - self._started) / SECOND
        self._envelope.add(time, [fused.distance, *fused.readings])
        if self._reel.wants(time):
            self._reel.add(time, _car_state(result))
        self.samples += 1
        self.without_gap += math.isnan(fused.distance)
        self.violations += fused.violation
        self.alarms += fused.detected

    def finish(self) -> dict[str, Any]:
        curves = self._envelope.curves(["fused", *(f"reading_{name}" for name in self._sensors)])
        return {**curves, "frames": self._reel.frames}


def _car_state(result: Result) -> CarState:
    fused = result.fused
    return CarState(
        fused=fused.distance,
        lower=fused.lower,
        upper=fused.upper,
        isolated=fused.isolated,
        readings=fused.readings,
        attacked=result.injected.attacked if result.injected else (),
        cause=result.command,
    )


class _OutputBag:
    """The topics that `fusion_node` would have published."""

    def __init__(self, writer: "BagWriter", config: FusionConfig) -> None:
        self._writer, self._has_bounds = writer, config.has_bounds
        self._has_rate = config.gives_rate
        self._detected: bool | None = None
        self._isolated: Sequence[bool] | None = None

    def add(self, result: Result) -> None:
        writer, now, fused = self._writer, result.time_ns, result.fused
        if self._has_rate:
            writer.write_rate("/fused/range_rate", now, fused.time_ns, result.range_rate)
        ranges = {"range": fused.distance, "lower_bound": fused.lower, "upper_bound": fused.upper}
        for name, value in list(ranges.items())[: 3 if self._has_bounds else 1]:
            writer.write_range(f"/fused/{name}", now, fused.time_ns, value, 0.0, MAX_GAP)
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
    attacker: ListAttacker | None = None,
    with_bag: bool = False,
    progress: Callable[[float], None] = lambda share: None,
    shadow: Shadow | None = None,
    peer: PeerConfig = OUR_FUSION,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Write `fused.csv` and, if asked, a bag. Gives the summary, and the curves for the report."""
    snapshots = Snapshots(config)
    results = replay(log, config, warn, attacker, snapshots.watch, shadow, peer)
    first = next(results, None)
    if first is None:
        raise InputError(f"{log.path}: the sensors' topics hold no messages")
    started = now = first.time_ns
    incidents = Incidents(config, started)
    score = Score(started)
    evidence, coverage = Evidence(config), Coverage(config)
    with ExitStack() as stack:
        series = _Series(
            stack.enter_context((folder / FUSED).open("w", encoding="utf-8")), config, started
        )
        bag = None
        if with_bag:
            from secure_fusion_ros.logs.bags.writer import BagWriter

            writer = stack.enter_context(BagWriter(folder / BAG, config.published_frame))
            if config.adds_frame:
                writer.write_bumper(started, config.bumper, config.published_frame)
            bag = _OutputBag(writer, config)
        for result in chain([first], results):
            now, fused, injected = result.time_ns, result.fused, result.injected
            series.add(result)
            evidence.add((now - started) / SECOND, fused)
            coverage.add(fused)
            snapshots.add(now - started, result)
            incidents.add(now, fused)
            if injected:
                score.add(now, fused, injected)
            if bag:
                bag.add(result)
            if series.samples % PROGRESS_EVERY == 0:
                progress(log.progress)
    curves, listed = series.finish(), incidents.finish()
    attacks = [incident for incident in listed if incident["kind"] == ATTACK]
    for incident in attacks:
        sensor = incident["sensor"] and config.sensors.index(incident["sensor"])
        incident["injected"] = injects = score.has_caused(
            sensor, incident["start"], incident["end"]
        )
        incident["innocent_explanations"] = [] if injects else evidence.explanations(incident)
    for name in {incident["sensor"] for incident in attacks} - {None}:
        curves |= {f"evidence/{name}/{key}": each for key, each in evidence.about(name).items()}
    summary = {
        **RESULT_HEAD,
        "log": str(log.path),
        "sensors": list(config.sensors),
        "method": peer.name or config.method.value,
        "has_bounds": config.has_bounds,
        "start_time": started / SECOND,
        "duration": (now - started) / SECOND,
        "samples": series.samples,
        "samples_without_gap": series.without_gap,
        "samples_with_conflict": series.violations,
        "samples_with_alarm": series.alarms,
        "unchecked": coverage.unchecked(),
        "attack_found": incidents.counts[ATTACK] > 0,
        "incident_counts": dict(incidents.counts),
        "incidents": listed,
        "injected_attack": score.finish() if attacker else None,
    }
    if shadow:
        summary["shadow"], curves["shadow"] = shadow.finish(log.path)
    return summary, {**curves, "snapshots": snapshots.finish()}
