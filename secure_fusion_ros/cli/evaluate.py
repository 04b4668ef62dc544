"""`secure-fusion evaluate`."""

import argparse
import csv
import dataclasses
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secure_fusion_ros import __version__
from secure_fusion_ros.cli.platoon import add_output_arguments
from secure_fusion_ros.cli.plugin_option import add_plugin_argument, plugins_of
from secure_fusion_ros.cli.terminal import counted_progress, note, print_result
from secure_fusion_ros.common.errors import InputError

if TYPE_CHECKING:
    from secure_fusion_ros.evaluation.run import Run
    from secure_fusion_ros.plugins.loading import Plugin
    from secure_fusion_ros.report.page import Table, Verdict
    from secure_fusion_ros.sim.scenario import Scenario

ROWS, JOURNAL = "results.csv", "journal.jsonl"
LARGE_SUITE = 100
"""Runs. Checking more than this takes long enough to be announced."""
_LABELS = ["sweep", "scenario", "variant", "method", "attack", "v2v_attack", "seed"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "suite",
        nargs="?",
        default="default",
        help="a shipped suite (default, calm, euro_ncap, un_r157, campaign, list_campaign, "
        "hidden_braking, kalman_tuning, traffic, platoon, other_cars) or a YAML file",
    )
    parser.add_argument(
        "--first-seed",
        type=int,
        metavar="N",
        help="first seed of a suite of random runs, such as campaign or traffic",
    )
    parser.add_argument("--runs", type=int, metavar="N", help="how many runs such a suite draws")
    parser.add_argument(
        "--km", type=float, metavar="KM", help="how far traffic drives, clean and again with a liar"
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="number of processes (default: one per core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add_plugin_argument(parser)
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common import files
    from secure_fusion_ros.common.manifest import REPORT, SUMMARY
    from secure_fusion_ros.common.output import ResultsFolder
    from secure_fusion_ros.evaluation.suite import load_suite

    if args.jobs is not None and (args.jobs < 1 or args.scheduler):
        raise InputError("--jobs: must be at least 1, and cannot be combined with --scheduler")
    descriptions, runs = load_suite(args.suite, args.first_seed, args.runs, args.km)
    if len(runs) > LARGE_SUITE:
        note(f"{args.suite}: checking {len(runs)} runs")
    scenarios, inputs = _load_scenarios(args.suite, runs, plugins_of(args))
    files_used = [each.plugin_files for each in scenarios]
    runs = [
        dataclasses.replace(run, plugins=tuple(used))
        for run, used in zip(runs, files_used, strict=True)
    ]
    title = Path(args.suite).stem
    folder = args.out or files.new_results_folder(title)
    with ResultsFolder(folder, [SUMMARY, REPORT, ROWS], args.overwrite, inputs).draft() as draft:
        scores = _score(runs, scenarios, folder / JOURNAL, args)
        rows = [_row(run, scored) for run, scored in zip(runs, scores, strict=True)]
        _write_rows(draft / ROWS, [{k: v for k, v in r.items() if k != "events"} for r in rows])
        summary = {**files.RESULT_HEAD, "suite": title, "runs": rows}
        if any(files_used):
            summary["plugins"] = {path: sha for used in files_used for path, sha in used.items()}
        (draft / SUMMARY).write_text(files.to_json(summary), encoding="utf-8")
        report = _report_drives if scenarios[0].is_traffic else _report_runs
        tables, result = report(draft / REPORT, title, descriptions, rows)
    (folder / JOURNAL).unlink()
    print_result(result, tables, folder / REPORT)
    return 0


def _row(run: "Run", scores: Mapping[str, Any]) -> dict[str, Any]:
    row = {**{label: getattr(run, label) for label in _LABELS}, **scores}
    row |= {"command": run.command, "version": __version__}
    if "events" in row:
        row["events"] = [e | {"command": run.command_until(e["time"])} for e in row["events"]]
    return row


def _report_runs(
    path: Path, title: str, descriptions: Mapping[str, str], rows: Sequence[Mapping[str, Any]]
) -> tuple[dict[str, "Table"], "Verdict"]:
    from secure_fusion_ros.report.suites.evaluation import (
        score_tables,
        verdict,
        write_evaluation_report,
    )

    write_evaluation_report(path, title, descriptions, rows)
    tables = {
        f"{name}: {subject}": table
        for name in descriptions
        for subject, table in score_tables([row for row in rows if row["sweep"] == name]).items()
    }
    return tables, verdict(rows)


def _report_drives(
    path: Path, title: str, descriptions: Mapping[str, str], rows: Sequence[Mapping[str, Any]]
) -> tuple[dict[str, "Table"], "Verdict"]:
    from secure_fusion_ros.report.suites.traffic import (
        suite_tables,
        suite_verdict,
        write_suite_report,
    )

    write_suite_report(path, title, descriptions, rows)
    return suite_tables(rows), suite_verdict(rows)


def _load_scenarios(
    suite: str, runs: Sequence["Run"], plugins: Sequence["Plugin"]
) -> tuple[list["Scenario"], set[Path]]:
    """The scenario of each run, and all the files that they come from."""
    from secure_fusion_ros.common.files import shipped_or_path
    from secure_fusion_ros.logs.tables.leader_trace import read_leader_trace
    from secure_fusion_ros.sim.scenario_file import load_scenario, scenario_inputs
    from secure_fusion_ros.sim.traffic.sumo import require_sumo

    read_trace = functools.cache(read_leader_trace)
    scenarios: list[Scenario] = []
    by_source: dict[str, list[Scenario]] = {}
    with counted_progress("Checking", len(runs)) as show:
        for run in runs:
            try:
                scenarios.append(load_scenario(run.scenario, run.overrides, read_trace, plugins))
            except InputError as error:
                raise InputError(f"{suite}: {error}") from None
            require_sumo(scenarios[-1])
            if scenarios[-1].is_traffic != scenarios[0].is_traffic:
                raise InputError(f"{suite}: platoons and drives among other cars need a suite each")
            by_source.setdefault(run.scenario, []).append(scenarios[-1])
            show(len(scenarios))
    inputs = {path for source, own in by_source.items() for path in scenario_inputs(source, own)}
    return scenarios, inputs | {shipped_or_path(suite, "suites")}


def _score(
    runs: Sequence["Run"], scenarios: Sequence["Scenario"], journal: Path, args: argparse.Namespace
) -> list[dict[str, Any]]:
    from secure_fusion_ros.common.output import naming_write_errors
    from secure_fusion_ros.evaluation.run import fingerprint
    from secure_fusion_ros.evaluation.sweep import RunError, read_journal, score_all

    earlier = read_journal(journal)
    if earlier and (finished := len(earlier.keys() & map(fingerprint, scenarios))):
        note(f"Resuming: {finished} runs are already in {journal}")
    try:
        with naming_write_errors(journal), counted_progress("Running", len(scenarios)) as show:
            return score_all(scenarios, journal, args.jobs, args.scheduler, show)
    except KeyboardInterrupt:
        note(f"To resume, run the same command with --out {journal.parent}")
        raise
    except RunError as error:
        note(f"The run that failed: {runs[error.index].command}")
        note(f"Finished runs are kept. To resume, run the same command with --out {journal.parent}")
        raise


def _write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    def cell(value: object) -> object:  # A spreadsheet would run text that starts like a formula.
        return (
            f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
        )

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        names = list(dict.fromkeys(name for row in rows for name in row))
        writer.writerow(names)
        writer.writerows([cell(row.get(name)) for name in names] for row in rows)
