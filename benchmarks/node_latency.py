"""fusion_node beside a bare relay: latency and CPU with three sensors at 100 Hz, one of them lying.

The contenders take turns of one second, so that the machine's moods fall on all alike.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from harness import FUSION, Feed, cpu_seconds, running

from secure_fusion_ros.bringup.graph import NodeSpec
from secure_fusion_ros.cli.terminal import print_table

RATE = 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=30)
    turns = parser.parse_args().turns
    relay = [sys.executable, str(Path(__file__).with_name("relay.py"))]
    with running(NodeSpec("fusion_node", "/fusion", FUSION)) as (probe, nodes, _):
        relays = {
            kind: subprocess.Popen([*relay, kind, f"/{kind}"]) for kind in ("default", "events")
        }
        try:
            processes = relays | {"fusion": nodes.processes["/fusion/fusion_node"]}
            feeds = {name: Feed(probe, f"/{name}") for name in processes}
            trips: dict[str, list[float | None]] = {name: [] for name in feeds}
            cpu = dict.fromkeys(feeds, 0.0)
            for _ in range(turns):
                for name, feed in feeds.items():
                    feed.connect()
                    start, used = time.perf_counter(), cpu_seconds(processes[name])
                    for index in range(RATE):
                        trips[name].append(feed.round_trip())
                        time.sleep(max(start + (index + 1) / RATE - time.perf_counter(), 0.0))
                    cpu[name] += (cpu_seconds(processes[name]) - used) / (
                        time.perf_counter() - start
                    )
        finally:
            for process in relays.values():
                process.kill()
                process.wait()

    ms = {name: np.percentile([t for t in trips[name] if t], [50, 99]) * 1e3 for name in trips}
    titles = {
        "default": "relay, default executor",
        "events": "relay, our executor",
        "fusion": "fusion_node",
    }
    print_table(
        ["node", "sent", "lost", "median, ms", "99th, ms", "CPU"],
        [
            [
                title,
                len(trips[n]),
                trips[n].count(None),
                *(f"{t:.3f}" for t in ms[n]),
                f"{cpu[n] / turns:.1%}",
            ]
            for n, title in titles.items()
        ],
    )
    median, tail = ms["fusion"] / ms["events"]
    print(f"latency over the relay on the same executor: median {median:.2f}, 99th {tail:.2f}")
    print(f"CPU over the relay on the default executor: {cpu['fusion'] / cpu['default']:.2f}")


if __name__ == "__main__":
    main()
