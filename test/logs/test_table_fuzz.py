"""Damaged CSV files give a result or a one-line error. `FUZZ_RUNS` sets how many are tried."""

import gzip
import os
import random
import re
import time
from collections import Counter

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.contents import contents
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.logs.tables.leader_trace import read_leader_trace
from secure_fusion_ros.replay.calibration.proposal import propose_sensors

RUNS = int(os.environ.get("FUZZ_RUNS", "300"))
MAX_SECONDS = 5.0
TOKENS = [
    *(bytes([byte]) for byte in b',;\t|"\n\r\0#-./:[( \xff'),
    *b"nan inf -inf 1e999 1e-999 sNaN 1,234 1_0 25:61:00 2024-02-30T00:00 [] [mm] (km/h)".split(),
    *b"time sec nanosec sensor topic value unit x y speed range field. \xef\xbb\xbf".split(),
    *(text.encode() for text in ("²", "٣", "\u2028", "9" * 5000, '"a\nb"', "1e" + "9" * 30)),
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(min(len(content), rng.choice([80, len(content)])) + 1)
        kind = rng.randrange(6)
        if kind == 0:
            content = content[:at] + rng.choice(TOKENS) + content[at:]
        elif kind == 1:
            content = content[:at] + rng.randbytes(rng.randrange(3)) + content[at + 5 :]
        elif kind == 2:
            content = content[: rng.randint(at, len(content))]
        elif kind == 3:
            lines = content.split(b"\n")
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
            content = b"\n".join(lines)
        else:
            cells = re.split(rb"([,\n])", content)
            reach = min(len(cells), rng.choice([12, len(cells)]))
            cells[rng.randrange(0, reach, 2)] = rng.choice(TOKENS)
            content = b"".join(cells)
    return content


def inspect(path):
    with open_log(path, LogOptions(), lambda warning: None) as log:
        contents(log, log.warn, lambda share: None)


def read_proposed(path):
    with open_log(path, LogOptions(), lambda warning: None) as log:
        config = FusionConfig.load(propose_sensors(log, None))
        moments = log.moments(config.sensor_configs, config.range_rate, config.odometry)
        times = [moment.time_ns for moment in moments]
    assert times == sorted(times)


def read_leader(path):
    trace = read_leader_trace(path)
    assert all(trace.times[1:] > trace.times[:-1]) and all(trace.speeds >= 0)


def test_a_damaged_file_gives_a_result_or_one_line(cases, tmp_path):
    samples = [
        b"".join(lines[:15] + lines[-15:] if "foxglove" in path.name else lines[:30])
        for path in sorted(cases.rglob("*.csv"))
        if (lines := path.read_bytes().splitlines(keepends=True))
    ]
    samples.append(b"time,sensor,x,y\n" + b"".join(b"%d,radar,20,0\n" % k for k in range(20)))
    path, outcomes = tmp_path / "log.csv", Counter()
    for seed in range(RUNS):
        rng = random.Random(seed)
        content = mutated(rng.choice(samples), rng)
        if seed % 10 == 0:
            content = gzip.compress(content, mtime=0)
            content = mutated(content, rng) if seed % 20 else content
        path.write_bytes(content)
        for reader in (inspect, read_proposed, read_leader):
            start = time.process_time()
            try:
                reader(path)
                outcomes["read"] += 1
            except InputError as error:
                assert len(str(error).splitlines()) == 1, f"seed {seed}: {error}"
                outcomes["refused"] += 1
            except Exception as error:
                raise AssertionError(f"seed {seed}, {reader.__name__}") from error
            assert time.process_time() - start < MAX_SECONDS, f"seed {seed}"
    assert min(outcomes["read"], outcomes["refused"]) > RUNS / 2
