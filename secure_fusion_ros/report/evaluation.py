"""The report of an evaluation, from its rows."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page

Row = Mapping[str, Any]
AXES = ["scenario", "variant", "attack", "v2v_attack"]
MAX_CASES, MAX_LISTED = 60, 500
_COLUMNS: dict[str, tuple[str, Callable[[list[float]], float], str]] = {
    "rms_error": ("RMS error, m", fmean, ".3f"),
    "max_error": ("max error, m", max, ".2f"),
    "bounds_held": ("bounds held", fmean, ".2%"),
    "detection_delay": ("detected after, s", fmean, ".2f"),
    "false_alarms": ("false alarms", sum, ".0f"),
    "isolation_precision": ("precision", fmean, ".1%"),
    "isolation_recall": ("recall", fmean, ".1%"),
    "min_gap": ("least gap, m", min, ".1f"),
    "max_spacing_error": ("spacing error, m", max, ".2f"),
    "collisions": ("collisions", sum, ".0f"),
    "rms_jerk": ("RMS jerk, m/s³", fmean, ".2f"),
    "string_growth": ("string growth", fmean, ".2f"),
}


def _grouped(rows: Sequence[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _reduced(rows: Sequence[Row], name: str) -> float:
    values = [row[name] for row in rows if row[name] is not None]
    return _COLUMNS[name][1](values) if values else np.nan


def _text(value: float, name: str) -> str:
    return (
        "-" if np.isnan(value) else format(value, _COLUMNS[name][2] if abs(value) < 1e5 else ".1e")
    )


def _case_of(rows: Sequence[Row]) -> Callable[[Row], str]:
    """Names a row by what varies in its sweep. Where that is too much, by the kind of attack."""
    varying = [axis for axis in AXES if len({row[axis] for row in rows}) > 1] or ["scenario"]

    def case(row: Row) -> str:
        return ", ".join(Path(row[a]).stem if a == "scenario" else row[a] for a in varying)

    if len({case(row) for row in rows}) > MAX_CASES:
        return lambda row: row["attack"].partition(":")[0] or "as in the scenario"
    return case


def score_table(rows: Sequence[Row]) -> Table:
    """One line for each method; for each case if there is only one method."""
    by_method = len({row["method"] for row in rows}) > 1
    groups = _grouped(rows, (lambda row: row["method"]) if by_method else _case_of(rows))
    lines = [
        [name, *(_text(_reduced(group, column), column) for column in _COLUMNS)]
        for name, group in groups.items()
    ]
    return Table(
        ["method" if by_method else "case", *(title for title, *_ in _COLUMNS.values())], lines
    )


def heat_map(rows: Sequence[Row]) -> Figure:
    """RMS error for each method and case. Crosses mark collisions."""
    methods = list(_grouped(rows, lambda row: row["method"]))
    cases = _grouped(rows, _case_of(rows))
    cells = [[[r for r in case if r["method"] == m] for m in methods] for case in cases.values()]
    errors = np.array([[_reduced(cell, "rms_error") for cell in line] for line in cells])
    figure, (plot,) = style.panels(height=1.0 + 0.32 * len(cases))
    scale = LogNorm(0.01, 10, clip=True)
    image = plot.imshow(np.clip(errors, 0.01, 10), cmap="YlOrRd", norm=scale, aspect="auto")
    for (line, column), error in np.ndenumerate(errors):
        collided = any(row["collisions"] for row in cells[line][column])
        best = error == np.fmin.reduce(errors[line])
        plot.text(
            column,
            line,
            _text(error, "rms_error") + (" ×" if collided else ""),
            ha="center",
            va="center",
            color="white" if error > 1.5 else style.INK,
            weight="bold" if best else "normal",
            fontsize=9,
        )
    plot.set_xticks(range(len(methods)), methods)
    plot.set_yticks(range(len(cases)), [style.literal(case) for case in cases], fontsize=9)
    plot.tick_params(top=False, labeltop=True, bottom=False, labelbottom=False, left=False)
    plot.spines[:].set_visible(False)
    plot.grid(False)
    figure.colorbar(image, label="RMS error, m", aspect=max(10, 2 * len(cases)))
    return figure


def verdict(rows: Sequence[Row]) -> Verdict:
    guaranteed = [row for row in rows if row["guaranteed"]]
    others = [row for row in rows if not row["guaranteed"]]

    def count(name: str, among: Sequence[Row] = guaranteed) -> int:
        return sum(bool(row[name]) for row in among)

    counts = [
        count(n) for n in ("avoidable_collisions", "samples_outside_bounds", "honest_accused")
    ]
    details = [
        f"{len(guaranteed)} runs used a protected method within its assumptions. Of these, "
        f"{count('collisions')} had a collision ({counts[0]} an avoidable one), {counts[1]} a "
        f"sample outside the bounds, and {counts[2]} an honest sensor isolated."
    ]
    if others:
        details.append(
            f"{len(others)} runs used another method or broke an assumption. Of these, "
            f"{count('collisions', others)} had a collision."
        )
    headline = "A guarantee did not hold." if any(counts) else "Every guarantee held."
    return Verdict(not any(counts), headline if guaranteed else "No run had a guarantee.", details)


def write_evaluation_report(
    path: Path, title: str, descriptions: Mapping[str, str], rows: Sequence[Row]
) -> None:
    sections = []
    for name, sweep in _grouped(rows, lambda row: row["sweep"]).items():
        compares = len({row["method"] for row in sweep}) > 1
        legend = " Bold is the best of a line, and × marks a collision." if compares else ""
        text = f"{descriptions[name]} {len(sweep)} runs.{legend}"
        sections.append(
            Section(name, text, score_table(sweep), heat_map(sweep) if compares else None)
        )
    worst = sorted((row for row in rows if row["collisions"]), key=lambda row: row["min_gap"] or 0)
    if worst:
        lines = [[f"{row['min_gap']:.3g}", row["command"]] for row in worst[:MAX_LISTED]]
        text = "results.csv has the command of every run."
        sections.append(
            Section("Runs with a collision", text, Table(["least gap, m", "command"], lines))
        )
    write_page(path, f"Evaluation: {title}", verdict(rows), sections)
