"""Seeded mutations of bags and CDR messages. `FUZZ_RUNS=2000 pytest ...` gives a longer run."""

import os
import random
import resource
import struct
import time

import pytest

from secure_fusion_ros.common import cdr
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.logs.contents import contents
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.replay.replayer import replay
from support.bags import drive, save_bag, save_config

RUNS = int(os.environ.get("FUZZ_RUNS", "25"))
"""For each form of bag; each CDR reader gets twenty times as many."""
FORMS = "sqlite3 sqlite3-file sqlite3-message mcap mcap-storage ros1 ros1-bz2 ros1-lz4"
MOST_SECONDS, MOST_KIB = 5, 300_000
EXTREMES = [b"\0" * 8, b"\xff" * 4, b"\xff" * 8, b"\xff\xff\xff\x7f", b"\xff\xff\xff\x3f", b"\n"]


def mutated(original, seed):
    rng, data = random.Random(seed), bytearray(original)
    filled = [at for at, byte in enumerate(original) if byte]  # Most of a small database is empty.
    for _ in range(rng.choice([1, 1, 2, 8])):
        at, kind = rng.choice(filled), rng.randrange(5)
        if kind < 2:
            data[at : at + 1] = rng.randbytes(1)
        elif kind == 2:
            extreme = rng.choice(EXTREMES)
            data[at : at + len(extreme)] = extreme
        elif kind == 3:
            data[at : at + rng.randrange(40)] = original[rng.choice(filled) :][: rng.randrange(40)]
        else:
            del data[at:]
    return bytes(data)


def succeeds(seed, read, *arguments):
    """False after an `InputError`. Anything else fails the test, as does too much of anything."""
    started, memory = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    try:
        read(*arguments)
        return True
    except InputError as error:
        assert "\n" not in str(error), f"seed {seed}"
        return False
    except Exception as error:
        raise AssertionError(f"seed {seed}: {error!r}") from error
    finally:
        assert time.process_time() - started < MOST_SECONDS, f"seed {seed}"
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
        assert grown < MOST_KIB, f"seed {seed}"


def read_bag(path, config):
    warnings = []
    with open_log(path, LogOptions(), warnings.append) as log:
        contents(log, warnings.append, lambda share: None)
        for _ in replay(log, config, warnings.append):
            pass


@pytest.mark.parametrize("form", FORMS.split())
@pytest.mark.sweep(2)
def test_a_damaged_bag_gives_a_result_or_one_line(tmp_path, form):
    config = load_fusion_file(save_config(tmp_path))
    bag = save_bag(tmp_path / "drive.bag", drive(1), form)
    (file,) = [bag] if bag.is_file() else [p for p in bag.iterdir() if p.suffix != ".yaml"]
    original, results = file.read_bytes(), 0
    for seed in range(RUNS):
        file.write_bytes(mutated(original, seed))
        results += succeeds(seed, read_bag, file, config)
    assert results > 0


def test_a_line_break_in_a_topics_name_does_not_break_the_error(cli, tmp_path):
    bag = save_bag(tmp_path / "bag", drive(1), prefix="/a\nb")
    config = save_config(tmp_path, lidar__topic="/ab/range/lidar")
    code, _, error = cli("replay", bag, "--config", config, "--out", tmp_path / "out")
    assert (code, error.count("\n")) == (2, 1) and r"/a\nb/range/lidar" in error


@pytest.mark.parametrize("read", [cdr.read_range, cdr.read_forward, cdr.read_imu])
def test_a_damaged_message_gives_a_result_or_one_line(read):
    header = struct.pack("<4siII10s", b"\0\1\0\0", 12, 34, 10, b"base_link")
    message = header + bytes(2) + struct.pack("<37d", *range(37))
    outcomes = {succeeds(seed, read, mutated(message, seed)) for seed in range(20 * RUNS)}
    assert outcomes == {True, False}
