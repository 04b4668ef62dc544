"""Endurance checks. Each is bounded, prints its figures, and exits with 1 if it fails."""

import argparse
import random
import select
import sys
import tempfile
import time

import floods
import link_cut
import numpy as np
from harness import FUSION, SENSORS, Feed, resident_megabytes, running

from secure_fusion_ros.bringup.graph import NodeSpec, platoon_graph
from secure_fusion_ros.nodes.ros.options import SimOptions
from secure_fusion_ros.sim.scenario_file import load_scenario

MAX_GROWTH = 2.0
"""MB."""
MODE_LINE = "[vehicle_1.cacc_node]: mode: "


def memory(short: bool) -> bool:
    """A million messages, with a liar that moves, so that flags and health keep changing."""
    rounds = 5_000 if short else 333_334
    settings = FUSION | {"method": "tracking", "max_wait": 1.0}
    settings |= {f"{name}.budget": 10.0 for name in SENSORS}  # The rounds are not paced.
    with running(NodeSpec("fusion_node", "/car", settings)) as (probe, nodes, _):
        feed, process = Feed(probe, "/car"), nodes.processes["/car/fusion_node"]
        feed.connect()
        rng, lost, sizes = random.Random(0), 0, []
        for index in range(rounds):
            distances = [20.0, 20.0, 20.0]
            distances[rng.randrange(3)] += rng.gauss(0, 5)
            lost += feed.round_trip(distances=tuple(distances)) is None
            if (index + 1) % (rounds // 10) == 0:
                sizes.append(resident_megabytes(process))
    print(
        f"memory: {3 * rounds} messages, {lost} rounds unanswered; "
        f"{sizes[0]:.1f} MB after a tenth, {sizes[-1]:.1f} MB at the end"
    )
    return sizes[-1] - sizes[0] < MAX_GROWTH and lost < rounds / 100


def overload(short: bool) -> bool:
    """Three sensors at 1000 Hz. The output is fresh while it is younger than a sensor's timeout."""
    rounds = 2_000 if short else 30_000
    with running(NodeSpec("fusion_node", "/car", FUSION)) as (probe, _, _):
        feed = Feed(probe, "/car")
        feed.connect()
        start, sent = time.perf_counter(), {}
        for index in range(rounds):
            stamp, sent[stamp] = feed.send()
            probe.spin(start + (index + 1) / 1000 - time.perf_counter())
        rate = rounds / (time.perf_counter() - start)
        probe.spin(1.0, lambda: stamp in feed.answered)
    ages = [feed.answered[stamp] - left for stamp, left in sent.items() if stamp in feed.answered]
    median, tail, last = *np.percentile(ages, [50, 99]), float(np.median(ages[-100:]))
    print(
        f"overload: {len(ages)} of {rounds} rounds answered at {rate:.0f} Hz; "
        f"age {1e3 * median:.1f} ms (median), {1e3 * tail:.1f} ms (99th), "
        f"{1e3 * last:.1f} ms at the end"
    )
    return max(median, last) < 0.25


def restarts(short: bool) -> bool:
    """Each node of a live run is killed and started again; the car must come back to CACC.

    This goes by the nodes' log. A bystander on the graph now and then fails to find a process
    that took the place of a killed one.
    """
    overrides = ("vehicles=2", "duration=3600", "rate=25", "leader.speeds=[[0, 20]]")
    with tempfile.TemporaryDirectory() as out:
        options = SimOptions(
            "highway", overrides, out, overwrite=True, step_timeout=2.0, progress_period=1.0
        )
        simulator, *others = platoon_graph(load_scenario("highway", overrides), options)
        with running(simulator, *others) as (probe, nodes, log):

            def await_log(text: str, since: int) -> None:
                probe.require(lambda: text in log.read_text()[since:], f"'{text}' in the log")

            await_log(f"{MODE_LINE}cacc", 0)
            for spec in others[:3] * (1 if short else 3):
                name, since = f"{spec.namespace}/{spec.executable}", len(log.read_text())
                nodes.processes[name].kill()
                await_log(f"{name[1:]} does not answer", since)
                if spec.executable != "cacc_node":
                    await_log(f"{MODE_LINE}stop", since)
                since, started = len(log.read_text()), time.perf_counter()
                nodes.start(spec)
                await_log(f"{MODE_LINE}cacc", since)
                print(f"restarts: {name}: CACC after {time.perf_counter() - started:.1f} s")

            nodes.main.kill()
            progress = nodes.start(simulator).stdout
            probe.require(lambda: select.select([progress], [], [], 0)[0], "a new run")
            line = progress.readline().decode().strip()
            print(f"restarts: /platoon_sim_node: a new run with the same nodes has {line}")
            return line.startswith("simulated") and "Traceback" not in log.read_text()


CHECKS = {
    "memory": memory,
    "overload": overload,
    "floods": floods.check,
    "restarts": restarts,
    "link": link_cut.check,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "check", nargs="?", choices=list(CHECKS), help="default: all; link needs root"
    )
    parser.add_argument("--short", action="store_true", help="the form that the tests run")
    args = parser.parse_args()
    failed = [
        name
        for name, check in CHECKS.items()
        if args.check in (None, name) and not check(args.short)
    ]
    sys.exit(f"FAILED: {', '.join(failed)}" if failed else 0)
