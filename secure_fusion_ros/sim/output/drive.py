"""The results folder of a drive among other cars. It is written on the way, so memory stays flat.

- `report.html`: the verdict, and a player. That has the first and last 40 s, and the first six
  events, of which the first lie is one. `secure-fusion report DIR` makes it from `summary.json` and
  `player.json`.
- `summary.json`: the counts and shares, the list `vehicles`, and up to 200 `events`.
- `vehicle_<n>.csv`: its motion, the true and the fused gap, the command, the mode and the sender
  that it has matched, for every step.
- `scenario.yaml`, `fusion.yaml`: as for a platoon.
- `log/`: with `--record`, what the first vehicle's sensors sent, as CSV. `log_<n>/` is another's.
"""

import json
import math
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.report.envelope import Envelope
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.car import Car, Sensed
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.output.pictures import Pictures
from secure_fusion_ros.sim.output.trace import series_name
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.traffic.config import Driver

PLAYER = "player.json"
ODOMETRY, OBJECTS, RANGES = "odom.csv", "objects.csv", "ranges.csv"
_NUMBERS = ("speed", "acceleration", "gap", "fused", "lower", "upper", "command", "position")
_CURVES = ("speed", "acceleration", "gap", "fused", "cacc")


def _log_folder(follower: Follower) -> str:
    return "log" if follower.number == 1 else f"log_{follower.number}"


def drive_files(scenario: Scenario, record: bool) -> list[str]:
    logs = [
        f"{_log_folder(f)}/{name}"
        for f in scenario.followers
        for name in (ODOMETRY, OBJECTS, RANGES)
    ]
    return [PLAYER, *(series_name(f.number) for f in scenario.followers), *(logs if record else ())]


class DriveWriter:
    def __init__(self, draft: Path, scenario: Scenario, record: bool, files: ExitStack) -> None:
        def open_file(name: str) -> TextIO:
            (draft / name).parent.mkdir(exist_ok=True)
            return files.enter_context((draft / name).open("w", encoding="utf-8"))

        self._draft, self._followers, self.pictures = draft, scenario.followers, Pictures(scenario)
        self._series = [_Series(open_file(series_name(each.number))) for each in self._followers]
        has_sensors = record and scenario.settings.traffic.driver is Driver.OURS
        self._logs = [_Log(open_file, each) for each in self._followers if has_sensors]

    def add(self, run: Run) -> None:
        time = run.world.time
        for series, car, seen in zip(self._series, run.world.cars, run.observed, strict=True):
            series.add(time, car, seen)
        for log, sensed, seen in zip(self._logs, run.sensed, run.observed, strict=False):
            log.add(time, sensed, seen)
        self.pictures.add(run)

    def finish(self, summary: dict[str, Any]) -> dict[str, Any]:
        player = {
            "sensors": [list(each.sensors) for each in self._followers],
            "curves": [each.curves() for each in self._series],
            "frames": self.pictures.frames,
        }
        (self._draft / PLAYER).write_text(json.dumps(player, separators=(",", ":")), "utf-8")
        return summary


class _Series:
    def __init__(self, file: TextIO) -> None:
        self._file, self._envelope = file, Envelope(len(_CURVES))
        flags = ["attack", "proof_holds", "mode", "v2v_mismatch", "sender"]
        file.write(",".join(["time", *_NUMBERS, *flags]) + "\n")

    def add(self, time: float, car: Car, seen: Observed) -> None:
        vehicle, command = car.vehicle, math.nan if seen.command is None else seen.command
        shown = [vehicle.speed, vehicle.acceleration, car.gap, seen.fused]
        self._envelope.add(time, [*shown, seen.mode == "cacc"])
        row = [time, *shown, seen.lower, seen.upper, command, vehicle.position]
        row += [seen.detected, seen.proof == Proof.HOLDS.value]
        words = f",{seen.mode},{seen.v2v_mismatch:d},{seen.sender}\n"
        self._file.write(",".join(f"{value:.9g}" for value in row) + words)

    def curves(self) -> dict[str, list[float | None]]:
        return {
            name: [None if math.isnan(value) else round(value, 3) for value in values.tolist()]
            for name, values in self._envelope.curves(_CURVES).items()
        }


class _Log:
    """What the fusion was given, attacks included, as `replay` reads it."""

    def __init__(self, open_file: Callable[[str], TextIO], follower: Follower) -> None:
        self._open, self._sensors, self._folder = (
            open_file,
            list(follower.sensors),
            _log_folder(follower),
        )
        self._files: dict[str, TextIO] = {}

    def _write(self, name: str, header: str, *cells: object) -> None:
        if name not in self._files:
            self._files[name] = self._open(f"{self._folder}/{name}")
            self._files[name].write(header + "\n")
        texts = ("" if c is None else f"{c:.9g}" if isinstance(c, float) else str(c) for c in cells)
        self._files[name].write(",".join(texts) + "\n")

    def add(self, time: float, sensed: Sensed, seen: Observed) -> None:
        self._write(ODOMETRY, "time,speed,yaw_rate", time, sensed.speed, sensed.yaw_rate)
        for sent in sorted(seen.delivered, key=lambda each: each.sensor):
            start = sent.stamp_ns / SECOND, self._sensors[sent.sensor]
            if isinstance(sent, Reading):
                self._write(RANGES, "time,sensor,range,rate", *start, sent.distance, sent.rate)
                continue
            for row in [tuple(each) for each in sent.detections] or [(None,) * 4]:
                self._write(OBJECTS, "time,sensor,x,y,width,rate", *start, *row)
