"""The KITTI drives, each scored with parameters that `calibrate` found on the other four.

Usage: real_drives.py FOLDER [--no-reference], where FOLDER holds the `*_gaps.csv` tables.
"""

import dataclasses
import math
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.attacks.config import parse_attack
from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.plugins.peer import Peer, make_fusion
from secure_fusion_ros.plugins.peer_config import PeerConfig, PeerKind
from secure_fusion_ros.replay.calibration.calibrate import calibrate
from secure_fusion_ros.replay.calibration.parameter_file import starting_point
from secure_fusion_ros.replay.calibration.tracks import Drive
from secure_fusion_ros.replay.incidents import ATTACK, Incidents

SENSORS = ["lidar", "stereo", "mono"]
METHODS = ["single", "median", "kalman", "tracking"]
ATTACKS = {
    "clean": "none",
    "ramp of 0.5 m/s on the lidar, from 3 s": "ramp:targets=lidar,magnitude=0.5,start=3",
    "ramp of -0.5 m/s on the lidar, from 3 s": "ramp:targets=lidar,magnitude=-0.5,start=3",
    "ramp of 0.5 m/s on the lidar": "ramp:targets=lidar,magnitude=0.5",
    "ramp of -0.5 m/s on the lidar": "ramp:targets=lidar,magnitude=-0.5",
    "ramp of 0.5 m/s on the stereo camera, from 3 s": "ramp:targets=stereo,magnitude=0.5,start=3",
    "+2 m on the lidar": "bias:targets=lidar,magnitude=2",
    "+20 m on the lidar": "bias:targets=lidar,magnitude=20",
    "+20 m on the stereo camera": "bias:targets=stereo,magnitude=20",
}


class Score(NamedTuple):
    errors: np.ndarray
    """For each frame behind a car; NaN where there was no gap."""
    alarm: float
    bounds_held: float
    named: list[str]


def ignore(warning: str) -> None:
    pass


def calibrated(paths: list[Path], with_reference: bool = True) -> FusionConfig:
    reference = SensorConfig(name="reference", topic="truth") if with_reference else None
    with ExitStack() as stack:
        logs = [stack.enter_context(open_log(path, LogOptions(), ignore)) for path in paths]
        start = starting_point({"sensors": SENSORS})
        return calibrate([Drive(log, reference) for log in logs], start, False, ignore).config


def make(method: str, config: FusionConfig) -> SecureFusion | Peer:
    """The peers take a third of each calibrated bound as the standard deviation.

    The Kalman filter's acceleration noise is the best of 2, 4 and 8 m/s² on these very drives.
    """
    if method in ("single", "kalman"):
        return make_fusion(config, PeerConfig(PeerKind(method), acceleration_noise=4.0))
    return SecureFusion(dataclasses.replace(config, method=Method(method)))


def score(path: Path, config: FusionConfig, method: str, attack: str) -> Score:
    """An attack's time counts from when the first car is seen."""
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    behind_car = np.char.startswith(table["lead"], "Car")
    lie = parse_attack(attack)
    start = table["time"][behind_car][0] + lie.start
    attacker = SensorAttacker(dataclasses.replace(lie, start=start), config, 0)
    fusion, incidents, rows = make(method, config), Incidents(config, 0), []
    with open_log(path, LogOptions(), ignore) as log:
        for moment in log.moments(config.sensor_configs, config.range_rate, config.odometry):
            now = moment.time_ns
            for reading in attacker.corrupt(moment.readings, now):
                fusion.add(reading, now)
            fused = fusion.fuse(now) if isinstance(fusion, SecureFusion) else fusion.poll(now)
            if fused:
                incidents.add(now, fused)
                rows.append([fused.distance, fused.lower, fused.upper, fused.detected])
            else:
                rows.append([math.nan, math.nan, math.nan, False])
    gaps, lower, upper, alarm = np.array(rows)[behind_car].T
    truth = table["truth"][behind_car]
    held = ((lower <= truth) & (truth <= upper))[~np.isnan(lower)]
    named = [i["sensor"] or "unnamed" for i in incidents.finish() if i["kind"] == ATTACK]
    return Score(
        gaps - truth, alarm.mean(), held.mean() if len(held) else math.nan, sorted(set(named))
    )


def rms(scores: list[Score]) -> float:
    return float(np.sqrt(np.nanmean(np.concatenate([each.errors for each in scores]) ** 2)))


def leave_one_out(folder: Path, with_reference: bool = True) -> dict[Path, FusionConfig]:
    paths = sorted(folder.glob("*_gaps.csv"))
    if len(paths) < 2:
        sys.exit(f"{folder} must hold at least two *_gaps.csv tables, and holds {len(paths)}")
    return {path: calibrated([p for p in paths if p != path], with_reference) for path in paths}


def from_lists(configs: dict[Path, FusionConfig], method: str) -> tuple[float, float]:
    """From the object lists: the share of frames behind a car whose gap is missing or wrong, and
    the share of frames with no vehicle ahead that show one within 60 m."""
    wrong, shown = [], []
    for path, config in configs.items():
        table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
        objects_path = path.with_name(path.name.replace("gaps", "objects"))
        objects = np.genfromtxt(
            objects_path, delimiter=",", names=True, dtype=None, encoding="utf-8"
        )
        lists = {f"{name}.type": "objects" for name in SENSORS} | {"method": method}
        fusion = SecureFusion(FusionConfig.load(config.changes() | lists))
        for row in table:
            now = round(row["time"] * 1e9)
            fusion.add_own_speed(row["speed"], now, row["yaw_rate"])
            for index, name in enumerate(SENSORS):
                seen = objects[(objects["time"] == row["time"]) & (objects["sensor"] == name)]
                listed = [Detection(float(each["x"]), float(each["y"])) for each in seen]
                fusion.add(ObjectList(index, now, listed), now)
            gap = fusion.fuse(now).distance
            if row["lead"].startswith("Car"):
                wrong.append(not abs(gap - row["truth"]) <= max(2.0, 0.2 * row["truth"]))
            elif not row["lead"]:
                shown.append(gap < 60.0)
    return float(np.mean(wrong)), float(np.mean(shown))


def main(folder: Path, with_reference: bool) -> None:
    configs = leave_one_out(folder, with_reference)
    for title, attack in ATTACKS.items():
        scores = {m: [score(*drive, m, attack) for drive in configs.items()] for m in METHODS}
        rows = [
            [
                path.name[:4],
                *(f"{rms([scores[method][index]]):.2f}" for method in METHODS),
                f"{ours.alarm:.1%}",
                f"{ours.bounds_held:.1%}",
                f"{np.isnan(ours.errors).mean():.1%}",
                ", ".join(ours.named) or "-",
            ]
            for index, (path, ours) in enumerate(zip(configs, scores["tracking"], strict=True))
        ]
        rows.append(["all", *(f"{rms(scores[method]):.2f}" for method in METHODS)])
        print(f"\n{title}: RMS error in m, and the flags of tracking")
        print_table(["drive", *METHODS, "alarm", "bounds held", "no gap", "attack on"], rows)
    common = calibrated(list(configs), with_reference)
    print("\nCalibrated on all five: tracking's RMS error")
    rows = [
        [title, f"{rms([score(path, common, 'tracking', attack) for path in configs]):.2f}"]
        for title, attack in ATTACKS.items()
    ]
    print_table(["attack", "m"], rows)
    print("\nFrom the object lists")
    rows = [
        [m, *(f"{share:.1%}" for share in from_lists(configs, m))]
        for m in ("subset", "median", "tracking")
    ]
    print_table(["method", "missing or wrong", "a lead where there is none"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--no-reference" not in sys.argv)
