"""The results folder of one drive. It is written on the way, so that memory stays flat.

- `report.html`: the verdict, and a player with the first and last 40 s and the first six events.
- `summary.json`: the counts and shares, and up to 200 `events`.
- `vehicle_1.csv`: our motion, the true and the fused gap, the command and the mode, for every step.
- `scenario.yaml`, `fusion.yaml`: as for a platoon. `log/`: with `--record`, what the sensors sent,
  as CSV.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

from secure_fusion_ros.common.files import RESULT_FORMAT, to_json
from secure_fusion_ros.common.manifest import REPORT, SUMMARY
from secure_fusion_ros.common.output import ResultsFolder
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.evaluation.traffic.drive import Instant, drive
from secure_fusion_ros.evaluation.traffic.pictures import Pictures
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.replay.envelope import Envelope
from secure_fusion_ros.report.traffic import write_drive_report
from secure_fusion_ros.sim.results import INPUT_FILES, write_inputs
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scenario_file import scenario_inputs

SERIES = "vehicle_1.csv"
ODOMETRY, OBJECTS, RANGES = "log/odom.csv", "log/objects.csv", "log/ranges.csv"
_NUMBERS = ("speed", "acceleration", "gap", "fused", "lower", "upper", "command", "position")


def drive_folder(
    path: Path, source: str, scenario: Scenario, overwrite: bool, record: bool
) -> ResultsFolder:
    names = [
        SUMMARY,
        REPORT,
        SERIES,
        *INPUT_FILES,
        *((ODOMETRY, OBJECTS, RANGES) if record else ()),
    ]
    return ResultsFolder(path, names, overwrite, scenario_inputs(source, [scenario]))


class _Series:
    def __init__(self, file: TextIO) -> None:
        self._file, self.envelope = file, Envelope(len(_NUMBERS))
        file.write(",".join(["time", *_NUMBERS, "attack", "proof_holds", "mode"]) + "\n")

    def add(self, instant: Instant) -> None:
        world, vehicle, seen = instant.world, instant.world.vehicle, instant.seen
        command = math.nan if seen.command is None else seen.command
        numbers = [vehicle.speed, vehicle.acceleration, world.gap, seen.fused, seen.lower]
        numbers += [seen.upper, command, vehicle.position]
        self.envelope.add(world.time, numbers)
        row = [world.time, *numbers, seen.detected, seen.proof == "holds"]
        self._file.write(",".join(f"{value:.9g}" for value in row) + f",{seen.mode}\n")


class _Log:
    """What the fusion was given, attacks included, as `replay` reads it."""

    def __init__(self, open_file: Callable[[str], TextIO], sensors: Sequence[str]) -> None:
        self._open, self._sensors = open_file, sensors
        self._files: dict[str, TextIO] = {}

    def _write(self, name: str, header: str, *cells: object) -> None:
        if name not in self._files:
            self._files[name] = self._open(name)
            self._files[name].write(header + "\n")
        texts = ("" if c is None else f"{c:.9g}" if isinstance(c, float) else str(c) for c in cells)
        self._files[name].write(",".join(texts) + "\n")

    def add(self, instant: Instant) -> None:
        if sensed := instant.sensed:
            motion = sensed.speed, sensed.yaw_rate
            self._write(ODOMETRY, "time,speed,yaw_rate", instant.world.time, *motion)
        for sent in instant.delivered:
            start = sent.stamp_ns / SECOND, self._sensors[sent.sensor]
            if isinstance(sent, Reading):
                self._write(RANGES, "time,sensor,range,rate", *start, sent.distance, sent.rate)
                continue
            for row in [tuple(each) for each in sent.detections] or [(None,) * 4]:
                self._write(OBJECTS, "time,sensor,x,y,width,rate", *start, *row)


def write_drive(
    folder: Path, scenario: Scenario, record: bool, progress: Callable[[float], None]
) -> dict[str, Any]:
    """Drive, and write all results into a draft. Gives the summary."""
    settings, sensors = scenario.settings, list(scenario.sensors)
    with ExitStack() as stack:

        def open_file(name: str) -> TextIO:
            (folder / name).parent.mkdir(exist_ok=True)
            return stack.enter_context((folder / name).open("w", encoding="utf-8"))

        series, pictures = _Series(open_file(SERIES)), Pictures(sensors)
        log = _Log(open_file, sensors) if record else None

        def watch(instant: Instant) -> None:
            series.add(instant)
            pictures.add(instant)
            if log:
                log.add(instant)
            progress(instant.share_done)

        scores = drive(scenario, watch)
    summary = {
        "format": RESULT_FORMAT,
        "scenario": scenario.name,
        "description": settings.description,
        "seed": settings.seed,
        "sensors": sensors,
        "method": scenario.method,
        "attack": settings.attack.kind.value,
        "collisions": scores["our_collisions"] + scores["unavoidable_collisions"],
        **scores,
    }
    write_inputs(folder, scenario)
    (folder / SUMMARY).write_text(to_json(summary), encoding="utf-8")
    write_drive_report(folder / REPORT, summary, series.envelope.curves(_NUMBERS), pictures.frames)
    return summary
