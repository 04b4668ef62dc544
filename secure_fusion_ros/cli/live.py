"""`secure-fusion live`."""

import argparse
import re
import select
import shutil
import signal
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from secure_fusion_ros.cli.platoon import add_platoon_arguments, overrides, prepare, write_report
from secure_fusion_ros.cli.terminal import note, print_result, progress
from secure_fusion_ros.common.errors import REFUSED, InputError

if TYPE_CHECKING:
    from secure_fusion_ros.bringup.processes import RunningGraph
    from secure_fusion_ros.sim.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_platoon_arguments(parser)
    parser.add_argument(
        "--speed",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="run at up to this multiple of real time; 0 is as fast as possible (default: 1)",
    )
    parser.add_argument("--no-view", action="store_true", help="do not serve the live web page")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.bringup.processes import require_ros
    from secure_fusion_ros.common.manifest import REPORT, SUMMARY
    from secure_fusion_ros.sim.output.folder import LOG, results_folder

    scenario, path = prepare(args)
    results = results_folder(path, args.scenario, scenario, args.overwrite, args.record, [LOG])
    require_ros()
    with _Interrupts() as interrupts, results.draft() as draft:
        if failed := _drive(args, scenario, draft, interrupts):
            reason = _last_error(draft / LOG).replace(str(draft), str(results.path))
            raise InputError(f"{failed} failed: {reason} (see {_kept(draft / LOG)})")
        if not (draft / SUMMARY).exists():
            note("Stopped before there were results.")
            shutil.rmtree(draft)
            return 0
        outcome = write_report(draft, draft / REPORT)
    print_result(*outcome, results.path / REPORT)
    return 0


def _drive(
    args: argparse.Namespace, scenario: "Scenario", draft: Path, interrupts: "_Interrupts"
) -> str | None:
    """Run the nodes, which write into `draft`. Gives the name of one that spoiled the run."""
    from secure_fusion_ros.bringup.graph import platoon_graph, view_of_platoon
    from secure_fusion_ros.bringup.processes import RunningGraph, free_domain
    from secure_fusion_ros.nodes.ros.options import SimOptions
    from secure_fusion_ros.sim.output.folder import LOG

    options = SimOptions(
        scenario=args.scenario,
        overrides=tuple(overrides(args)),
        out=str(draft),
        record=args.record,
        speed=args.speed,
        progress_period=0.2,
    )
    graph = platoon_graph(scenario, options)
    if not args.no_view:
        graph.append(view_of_platoon(scenario))
    with free_domain() as domain, (draft / LOG).open("wb") as log:
        note(f"Starting {len(graph)} nodes on this machine only, with ROS_DOMAIN_ID={domain}")
        running = RunningGraph(graph, domain, log)
        endless = scenario.settings.endless
        title, total = ("Driving until Ctrl-C", None) if endless else ("Driving", 100.0)
        with running, progress(title, total) as show:
            return _watch(running, interrupts, show, None if args.no_view else draft / LOG)


def _kept(log: Path) -> str:
    """A copy that outlasts the draft of a failed run."""
    with tempfile.NamedTemporaryFile(prefix="secure_fusion_", suffix=".log", delete=False) as copy:
        shutil.copyfile(log, copy.name)
    return copy.name


class _Interrupts:
    """Notes SIGINT and SIGTERM, so that the run ends in good order and keeps its results."""

    def __enter__(self) -> "_Interrupts":
        self.seen = False
        numbers = (signal.SIGINT, signal.SIGTERM)
        self._handlers = {number: signal.signal(number, self._note) for number in numbers}
        return self

    def _note(self, *_: object) -> None:
        self.seen = True

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)


def _watch(
    running: "RunningGraph",
    interrupts: _Interrupts,
    show: Callable[[float], None],
    view_log: Path | None,
) -> str | None:
    """Wait for the simulator to end. Gives the name of a node whose failure spoiled the run."""
    simulator, driving = running.main, False
    assert simulator.stdout
    while simulator.poll() is None:
        if interrupts.seen:
            simulator.terminate()
        if view_log and (found := re.search(rb"watch at (http\S+/)", view_log.read_bytes())):
            note(f"Watch, and attack, at {found[1].decode()}")
            view_log = None
        if select.select([simulator.stdout], [], [], 0.2)[0]:
            said = simulator.stdout.read1()  # type: ignore[attr-defined]
            for time, share in re.findall(rb"simulated ([\d.]+) s(?:, ([\d.]+)%)?", said):
                driving = True
                show(float(share or time))
        for name, process in running.processes.items():
            if process.poll() and not driving and not interrupts.seen:
                return name
    died = simulator.returncode != 0 and not interrupts.seen
    return "platoon_sim_node" if simulator.returncode == REFUSED or died else None


def _last_error(log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines()
    errors = [line.removeprefix("error: ") for line in lines if re.match(r"\w*[Ee]rror", line)]
    return errors[-1] if errors else "it gave no reason"
