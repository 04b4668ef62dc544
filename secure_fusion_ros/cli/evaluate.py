"""`secure-fusion evaluate`."""

import argparse
import csv
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from secure_fusion_ros.cli.platoon import add_output_arguments
from secure_fusion_ros.cli.terminal import note, print_table, progress
from secure_fusion_ros.common.errors import InputError

ROWS, JOURNAL = "results.csv", "journal.jsonl"
_LABELS = ["sweep", "scenario", "variant", "method", "attack", "v2v_attack", "seed"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "suite",
        nargs="?",
        default="default",
        help="default, calm, euro_ncap, un_r157, campaign, hidden_braking, or a YAML file",
    )
    parser.add_argument(
        "--first-seed", type=int, metavar="N", help="start the campaign at this seed"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common import files
    from secure_fusion_ros.evaluation.run import fingerprint
    from secure_fusion_ros.evaluation.suite import load_suite
    from secure_fusion_ros.evaluation.sweep import read_journal, score_all
    from secure_fusion_ros.logs.tables.leader_trace import read_leader_trace
    from secure_fusion_ros.report.evaluation import score_tables, verdict, write_evaluation_report
    from secure_fusion_ros.sim.results import REPORT, SUMMARY
    from secure_fusion_ros.sim.scenario_file import load_scenario

    if args.jobs is not None and (args.jobs < 1 or args.scheduler):
        raise InputError("--jobs: must be at least 1, and does not go with --scheduler")
    descriptions, runs = load_suite(args.suite, args.first_seed)
    read_trace = functools.cache(read_leader_trace)
    try:
        scenarios = [load_scenario(run.scenario, run.overrides, read_trace) for run in runs]
    except InputError as error:
        raise InputError(f"{args.suite}: {error}") from None
    title = Path(args.suite).stem
    folder = args.out or files.new_results_folder(title)
    files.prepare_output(folder, [SUMMARY, REPORT, ROWS], args.overwrite)
    journal = folder / JOURNAL
    if finished := len(read_journal(journal).keys() & map(fingerprint, scenarios)):
        note(f"Resuming: {finished} runs are already in {journal}")
    try:
        with progress(f"{len(runs)} runs", len(runs)) as show:
            scores = score_all(scenarios, journal, args.jobs, args.scheduler, show)
    except KeyboardInterrupt:
        note(f"To resume, run the same command with --out {folder}")
        raise

    rows = [
        {label: getattr(run, label) for label in _LABELS} | scored | {"command": run.command}
        for run, scored in zip(runs, scores, strict=True)
    ]
    _write_rows(folder / ROWS, rows)
    summary = {"format": files.RESULT_FORMAT, "suite": title, "runs": rows}
    (folder / SUMMARY).write_text(files.to_json(summary), encoding="utf-8")
    write_evaluation_report(folder / REPORT, title, descriptions, rows)
    journal.unlink()
    for name in descriptions:
        for subject, table in score_tables([row for row in rows if row["sweep"] == name]).items():
            print(f"\n{name}: {subject}")
            print_table(table.header, table.rows)
    result = verdict(rows)
    print("", result.headline, *result.details, f"Report: {folder / REPORT}", sep="\n")
    return 0


def _write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    def cell(value: object) -> object:  # A spreadsheet would run text that starts like a formula.
        return (
            f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
        )

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows(map(cell, row.values()) for row in rows)
