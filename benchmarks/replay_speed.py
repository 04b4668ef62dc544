"""Replay beside `rosbags` alone on the same bag; and its memory on one hour and on ten."""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rosbags.highlevel import AnyReader

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.bags.writer import BagWriter
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.replay.results import write_replay

RATE = 20
BOUNDS = {"lidar": 0.2, "radar": 0.4, "camera": 0.6}
SETTINGS = {"sensors": list(BOUNDS)} | {f"{name}.noise_bound": b for name, b in BOUNDS.items()}


def write_bag(folder: Path, seconds: int) -> Path:
    """Three honest sensors, and one spike halfway."""
    rng = random.Random(0)
    with BagWriter(folder) as bag:
        for step in range(seconds * RATE):
            now, gap = 17 * 10**17 + step * 10**9 // RATE, 30 + 10 * math.sin(step / 500)
            for index, (name, bound) in enumerate(BOUNDS.items()):
                spike = 25.0 * (step == seconds * RATE // 2 and name == "radar")
                distance = gap + rng.uniform(-bound, bound) + spike
                bag.write_range(f"/range/{name}", now + index * 100_000, now, distance)
    return folder


def speed(folder: Path) -> None:
    bag = write_bag(folder / "speed", 1800)

    def decode() -> None:
        with AnyReader([bag]) as reader:
            for topic, _, data in reader.messages():
                reader.deserialize(data, topic.msgtype)

    def replay() -> None:
        with open_log(bag, LogOptions(), print) as log:
            write_replay(log, FusionConfig.load(SETTINGS), folder, print)

    best = {decode: math.inf, replay: math.inf}
    for contender in [*best] * 5:
        start = time.perf_counter()
        contender()
        best[contender] = min(best[contender], time.perf_counter() - start)
    rate = 1800 * RATE * len(BOUNDS) / best[replay]
    print(f"replay: {rate:.0f} messages/s, {best[decode] / best[replay]:.2f} times rosbags' rate")


def memory(folder: Path) -> None:
    config = folder / "params.yaml"
    config.write_text(parameter_file(SETTINGS))
    for hours in (1, 10):
        bag, out = folder / f"{hours}h", folder / f"out{hours}"
        # Written by a child, since a process that we start inherits our peak memory.
        subprocess.run([sys.executable, __file__, bag, str(3600 * hours)], check=True)
        command = [sys.executable, "-m", "secure_fusion_ros", "replay", bag, "--config", config]
        process = subprocess.Popen([*command, "--out", out], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0 and '"spikes": 1' in (out / "summary.json").read_text()
        size = (out / "report.html").stat().st_size
        print(f"{hours} h: peak memory {usage.ru_maxrss / 1e3:.0f} MB, report {size / 1e6:.2f} MB")


if __name__ == "__main__" and sys.argv[1:]:
    write_bag(Path(sys.argv[1]), int(sys.argv[2]))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        memory(Path(scratch))
        speed(Path(scratch))
