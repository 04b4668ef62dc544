"""Whole real drives from their object lists, with the controller in shadow.

Usage: real_traffic.py FOLDER, which holds `kitti-traffic`, `nuscenes-radar` and `comma2k19`.
Each KITTI drive is scored with parameters that `calibrate` found on the others.
"""

import io
import math
import statistics
import sys
import tempfile
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from secure_fusion_ros.attacks.config import parse_attack
from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.replay.calibration.calibrate import calibrate
from secure_fusion_ros.replay.calibration.parameter_file import starting_point
from secure_fusion_ros.replay.calibration.tracks import Drive
from secure_fusion_ros.replay.incidents import ATTACK, Incidents
from secure_fusion_ros.replay.replayer import Replayer, replay
from secure_fusion_ros.replay.shadow import Shadow

SENSORS = ["lidar", "stereo", "mono"]
KITTI = {"sensors": SENSORS, "odometry.topic": "odom"} | {f"{s}.type": "objects" for s in SENSORS}
RADAR = {"sensors": ["radar"], "method": "tracking", "odometry.topic": "odom"} | {
    "radar": {"type": "objects", "noise_bound": 1.0, "rate_bound": 0.5}
}
NUSCENES = RADAR | {
    "radar.rate_field": "range_rate",
    "radar.object_valid": "state",
    "radar.invalid_values": [-1],
}
TRUTH_REACH = 60.0
LONGEST_LIE, LIE_FRAMES = 8.0, 50
"""A lie is tried where one car stays the lead for so many frames."""


class Outcome(NamedTuple):
    times: np.ndarray
    gaps: np.ndarray
    attacks: list[dict[str, Any]]
    shadow: dict[str, Any]


def ignore(warning: str) -> None:
    pass


def calibrated(drives: list[Path]) -> FusionConfig:
    with ExitStack() as stack:
        logs = [stack.enter_context(open_log(d / "log", LogOptions(), ignore)) for d in drives]
        drives_alone = [Drive(log, None) for log in logs]
        return calibrate(drives_alone, starting_point(KITTI), False, ignore).config


def run(path: Path, config: FusionConfig) -> Outcome:
    shadow, incidents, rows = Shadow(CaccConfig(), True, io.StringIO()), Incidents(config, 0), []
    with open_log(path, LogOptions(), ignore) as log:
        for result in replay(log, config, ignore, shadow=shadow):
            incidents.add(result.time_ns, result.fused)
            rows.append((result.time_ns / 1e9, result.fused.distance))
    attacks = [each for each in incidents.finish() if each["kind"] == ATTACK]
    return Outcome(*np.array(rows).T, attacks, shadow.finish(path)[0])


def against_truth(drive: Path, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
    """For each frame behind a car, whether the gap is missing or wrong; and for each frame with
    nothing ahead, whether a lead is shown."""
    table = np.genfromtxt(drive / "truth.csv", delimiter=",", names=True, dtype=None, encoding=None)
    latest = np.searchsorted(outcome.times, table["time"] + 1e-6) - 1
    gaps, truth = outcome.gaps[np.maximum(latest, 0)], table["truth"].astype(float)
    is_car = np.char.startswith(np.char.lower(table["lead"].astype(str)), ("car"))
    wrong = ~(np.abs(gaps - truth) <= np.maximum(2.0, 0.2 * truth))
    return wrong[is_car], gaps[~(truth > 0)] < TRUTH_REACH


def share(flags: np.ndarray) -> str:
    return f"{flags.mean():.1%}" if len(flags) else "-"


def report(title: str, outcomes: dict[Path, Outcome]) -> None:
    truths = {d: against_truth(d, o) for d, o in outcomes.items() if (d / "truth.csv").exists()}
    rows: list[list[object]] = [
        [
            drive.name,
            f"{outcome.shadow['km']:.2f}",
            ", ".join(sorted({each["sensor"] or "unnamed" for each in outcome.attacks})) or "-",
            ", ".join(f"{e['kind']} at {e['time']:.1f} s" for e in outcome.shadow["events"]) or "-",
            *map(share, truths.get(drive, ())),
        ]
        for drive, outcome in outcomes.items()
    ]
    km = sum(outcome.shadow["km"] for outcome in outcomes.values())
    attacked = sum(bool(outcome.attacks) for outcome in outcomes.values())
    events = sum(len(outcome.shadow["events"]) for outcome in outcomes.values())
    shares = [share(np.concatenate(flags)) for flags in zip(*truths.values(), strict=True)]
    print(f"\n{title}")
    header = ["drive", "km", "attack on", "in shadow", "lead missing or wrong", "lead, but none"]
    print_table(header, [*rows, ["all", f"{km:.2f}", attacked, events, *shares]])


def against_pieces(drive: Path, config: FusionConfig) -> tuple[list[bool], list[bool]]:
    """For each frame behind a car, whether it is in no piece. And for each frame, whether q + 1
    sensors' detections make a piece that is over 2 m nearer than anything that is labelled."""
    table = np.genfromtxt(drive / "truth.csv", delimiter=",", names=True, dtype=None, encoding=None)
    replayer, rounds = Replayer(config, row_by_row=True), {}
    with open_log(drive / "log", LogOptions(), ignore) as log:
        inputs = config.sensor_configs, config.range_rate, config.odometry, config.bumper
        for moment in log.moments(*inputs):
            for result in replayer.step(moment):
                rounds[result.time_ns / 1e9] = replayer.fusion.round
    times, lost, nearer = list(rounds), [], []
    for time, truth, lead in zip(table["time"], table["truth"], table["lead"], strict=True):
        fused = rounds[times[max(np.searchsorted(times, time + 1e-6) - 1, 0)]]
        if str(lead).lower().startswith("car"):
            lost.append(not any(piece.low <= truth <= piece.high for piece in fused.pieces))
        nearer.append(fused.reach.confirmed + 2 < (truth if truth > 0 else TRUTH_REACH))
    return lost, nearer


def report_pieces(configs: dict[Path, FusionConfig]) -> None:
    found = {drive.name: against_pieces(drive, config) for drive, config in configs.items()}
    found["all"] = tuple(list(chain(*flags)) for flags in zip(*found.values(), strict=True))
    rows = [[name, *(share(np.array(each)) for each in flags)] for name, flags in found.items()]
    print("\nKITTI, the safety kernel's pieces")
    print_table(["drive", "the lead is in none", "one is nearer than anything"], rows)


def time_to_name(drive: Path, config: FusionConfig, kind: str, sensor: int) -> str:
    """Until the liar's health is `attacked`; or else what it mostly is. Empty: there is no lead.

    The lie begins in the middle of the time behind one car, well within all spans. A ghost is at
    half the gap, and a shift is twice the liar's and the widest bound together.
    """
    truth = np.genfromtxt(drive / "truth.csv", delimiter=",", names=True, dtype=None, encoding=None)
    gaps = truth["truth"].astype(float)
    span = min(each.max_range or math.inf for each in config.sensor_configs)
    is_steady = (gaps[1:] > 0) & (gaps[1:] < 0.7 * span) & (np.abs(np.diff(gaps)) < 2)
    starts = np.flatnonzero(sliding_window_view(is_steady, LIE_FRAMES).all(axis=1))
    if not len(starts):
        return ""
    first = starts[len(starts) // 2] + 10
    start, gap = truth["time"][first], gaps[first]
    bounds = [each.bound_at(gap) for each in config.sensor_configs]
    size = {"hide": 0, "ghost": gap / 2, "bias": 2 * (bounds[sensor] + max(bounds))}[kind]
    lie = parse_attack(f"{kind}:targets={SENSORS[sensor]},start={start},magnitude={size}")
    states = []
    with open_log(drive / "log", LogOptions(), ignore) as log:
        for result in replay(log, config, ignore, ListAttacker(lie, config, 0)):
            lasted, state = result.time_ns / 1e9 - start, result.fused.health[sensor]
            if state is Health.ATTACKED or lasted > LONGEST_LIE:
                break
            if lasted > 0:
                states.append(state.value)
    return f"{lasted:.1f} s" if state is Health.ATTACKED else statistics.mode(states)


def report_naming(configs: dict[Path, FusionConfig]) -> None:
    rows = []
    for kind in ("hide", "ghost", "bias"):
        for sensor, name in enumerate(SENSORS):
            times = [time_to_name(*drive, kind, sensor) for drive in configs.items()]
            rows.append([kind, name, *(time or "-" for time in times)])
    print("\nKITTI, one sensor lying about the lead: named after")
    print_table(["lie", "sensor", *(drive.name for drive in configs)], rows)


def comma_as_csv(folder: Path, target: Path) -> Path:
    def save(name: str, header: str, *columns: np.ndarray) -> None:
        table = np.column_stack(columns)
        np.savetxt(target / name, table, "%.6f", ",", header=header, comments="")

    (times, tracks), (speed_times, speeds) = (
        [np.load(folder / part / name) for name in ("t", "value")] for part in ("radar", "speed")
    )
    save("radar.csv", "time,x,y,rate", times - times[0], tracks[:, :3])
    save("odom.csv", "time,speed", speed_times - times[0], speeds)
    return target


def drives_in(folder: Path, at_least: int) -> list[Path]:
    drives = sorted(path.parent for path in folder.glob("*/log"))
    if len(drives) < at_least:
        sys.exit(f"{folder} must hold {at_least} or more */log drives, and holds {len(drives)}")
    return drives


def leave_one_out(folder: Path) -> dict[Path, FusionConfig]:
    drives = drives_in(folder, at_least=2)
    return {drive: calibrated([d for d in drives if d != drive]) for drive in drives}


def main(folder: Path) -> None:
    configs = leave_one_out(folder / "kitti-traffic")
    report("KITTI", {drive: run(drive / "log", config) for drive, config in configs.items()})
    report_pieces(configs)
    report_naming(configs)
    scenes, radar = drives_in(folder / "nuscenes-radar", at_least=1), FusionConfig.load(NUSCENES)
    report("nuScenes, the radar alone", {scene: run(scene / "log", radar) for scene in scenes})
    with tempfile.TemporaryDirectory() as scratch:
        log = comma_as_csv(folder / "comma2k19", Path(scratch))
        report("comma2k19", {folder / "comma2k19": run(log, FusionConfig.load(RADAR))})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
