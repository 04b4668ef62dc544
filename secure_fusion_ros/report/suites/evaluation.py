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
from secure_fusion_ros.report.suites import confidence, ranking

Row = Mapping[str, Any]
AXES = ["scenario", "variant", "attack", "v2v_attack"]
MAX_CASES, MAX_LISTED = 60, 500
NO_APPROVAL = (
    "This is a simulation modelled on the protocols, along the lane only. It is no approval."
)
_LEGEND = "Bold is the least error of a line, if the seeds leave no doubt. × marks a collision."
Columns = dict[str, tuple[str, Callable[[list[float]], float], str]]
"""By a row's key: the title, how several runs are reduced to one value, and its format."""
_FUSION: Columns = {
    "rms_error": ("RMS error, m", fmean, ".3f"),
    "max_error": ("max error, m", max, ".2f"),
    "bounds_held": ("bounds held", fmean, ".2%"),
    "detection_delay": ("detected after, s", fmean, ".2f"),
    "false_alarms": ("false alarms", sum, ".0f"),
    "isolation_precision": ("precision", fmean, ".1%"),
    "isolation_recall": ("recall", fmean, ".1%"),
}
_DRIVING: Columns = {
    "collisions": ("collisions", sum, ".0f"),
    "needless_brakings": ("needless\nbrakings", sum, ".0f"),
    "max_needless_deceleration": ("hardest\nneedless, m/s²", max, ".1f"),
    "needless_emergencies": ("needless\nemergencies", sum, ".0f"),
    "v2v_disbelieved_time": ("honest V2V\ndisbelieved, s", sum, ".1f"),
    "min_gap": ("least\ngap, m", min, ".1f"),
    "max_spacing_error": ("spacing\nerror, m", max, ".2f"),
    "rms_jerk": ("RMS jerk,\nm/s³", fmean, ".2f"),
    "comfortable_share": ("within\nISO 15622", fmean, ".1%"),
    "string_growth": ("string\ngrowth", fmean, ".2f"),
}
_PROTOCOL: Columns = {
    "passed": ("passed", fmean, ".0%"),
    "careful_driver_collisions": ("careful driver's\ncollisions", sum, ".0f"),
}
_COLUMNS = _FUSION | _DRIVING | _PROTOCOL
_RARE = (
    "max_needless_deceleration",
    "needless_emergencies",
    "v2v_disbelieved_time",
    "false_alarms",
)
"""A table leaves these out while they are all zero."""


def _grouped(rows: Sequence[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _reduced(rows: Sequence[Row], name: str) -> float:
    values = [row[name] for row in rows if row.get(name) is not None]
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


def _judged(rows: Sequence[Row]) -> list[Row]:
    """The runs that were held against the careful driver."""
    return [row for row in rows if row.get("passed") is not None]


def score_tables(rows: Sequence[Row]) -> dict[str, Table]:
    """By subject. One line for each method; for each case if there is only one method."""
    by_method = len({row["method"] for row in rows}) > 1
    groups = _grouped(rows, (lambda row: row["method"]) if by_method else _case_of(rows))

    def table(columns: Columns) -> Table:
        empty = [name for name in columns if name in _RARE and not _reduced(rows, name) > 0]
        columns = {name: column for name, column in columns.items() if name not in empty}
        lines = [
            [name, *(_text(_reduced(group, column), column) for column in columns)]
            for name, group in groups.items()
        ]
        titles = [title for title, *_ in columns.values()]
        return Table(["method" if by_method else "case", *titles], lines)

    if _judged(rows):  # One car without V2V, whose gap the protocol sets.
        left_out = ("v2v_disbelieved_time", "max_spacing_error", "string_growth")
        driving = {name: column for name, column in _DRIVING.items() if name not in left_out}
        return {"driving": table(_PROTOCOL | driving)}
    return {"driving": table(_DRIVING), "fusion": _with_spread(table(_FUSION), groups)}


def _with_spread(table: Table, groups: Mapping[str, Sequence[Row]]) -> Table:
    """After the RMS error: the confidence limits of that mean, by how it varies over the seeds."""
    spreads = [ranking.spread(group) for group in groups.values()]
    cells = [confidence.in_words(each, 3) if each[1] < np.inf else "-" for each in spreads]
    if set(cells) == {"-"}:
        return table
    lines = [[*line[:2], cell, *line[2:]] for line, cell in zip(table.rows, cells, strict=True)]
    return Table([*table.header[:2], "95 % limits\nover seeds", *table.header[2:]], lines)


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
        others = (cell for index, cell in enumerate(cells[line]) if index != column)
        best = all(ranking.is_surely_less(cells[line][column], each) for each in others)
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

    faults = {
        "a collision": count("collisions"),
        "an avoidable collision": count("avoidable_collisions"),
        "a sample outside the bounds": count("samples_outside_bounds"),
        "an honest sensor isolated": count("honest_accused"),
    }
    # Only the proof promises anything about collisions.
    unproven = count("avoidable_collisions", [r for r in guaranteed if not r.get("proof_share")])
    broken = sum(faults.values()) - faults["a collision"] - unproven
    details = [*_best_methods(rows), *_collision_limits(rows)]
    if guaranteed:
        details.append(
            f"{_runs(guaranteed)} used a protected method within its assumptions."
            + _of_these(faults)
        )
    if others:
        faults = {
            "a collision": count("collisions", others),
            "a sample outside the bounds": count("samples_outside_bounds", others),
        }
        details.append(
            f"{_runs(others)} broke the assumptions or used an unprotected method, so "
            "nothing is guaranteed for them, but the tables include them." + _of_these(faults)
        )
    headline = "A guarantee did not hold." if broken else "Every guarantee held."
    if not guaranteed:
        headline = "No run had a guarantee."
    elif others and not broken:
        headline = (
            f"Every guarantee held in the {len(guaranteed)} runs within the assumptions; "
            f"the other {len(others)} had no guarantee."
        )
    if unproven:
        headline = f"Runs with an avoidable collision, without the proof: {unproven}. {headline}"
    judged = _judged(rows)
    needless = sum(map(_braked_needlessly, guaranteed + _judged(others)))
    if needless:
        headline += f" Runs with needless braking: {needless}."
    details += [
        f"{label} runs had {text}."
        for label, group in [("Protected", guaranteed), ("Other", others)]
        if (text := _needless_text(group))
    ]
    failed = len(judged) - count("passed", judged)
    if judged:
        headline = f"{len(judged) - failed} of {len(judged)} runs passed. {headline}"
        details.append(
            "A run passes unless it has a collision where UN R157's careful driver has none. The "
            f"controller collided in {count('collisions', judged)} runs, and that driver in "
            f"{count('careful_driver_collisions', judged)}. {NO_APPROVAL}"
        )
    return Verdict(not (broken or unproven or needless or failed), headline, details)


def _runs(rows: Sequence[Row]) -> str:
    return "1 run" if len(rows) == 1 else f"{len(rows)} runs"


def _of_these(faults: Mapping[str, int]) -> str:
    found = [f"{count} had {fault}" for fault, count in faults.items() if count]
    return f" Of these, {', '.join(found)}." if found else ""


def _best_methods(rows: Sequence[Row]) -> list[str]:
    """For each sweep that ran its methods on the same seeds. Random runs do not compare."""
    if len({row.get("method") for row in rows}) == 1:
        return []
    lines = []
    sweeps = _grouped(rows, lambda row: row["sweep"])
    for sweep, own in sweeps.items():
        methods = _grouped(own, lambda row: row["method"])
        seeds = {frozenset(row["seed"] for row in group) for group in methods.values()}
        if len(methods) > 1 and len(seeds) == 1:
            lines.append(ranking.best_in_words(methods, f" in {sweep}" * (len(sweeps) > 1)))
    return lines


def _collision_limits(rows: Sequence[Row]) -> list[str]:
    """Only runs that each have their own seed are independent trials."""
    if len(rows) < 2 or len({row.get("seed") for row in rows}) < len(rows):
        return []
    hits = sum(bool(row["collisions"]) for row in rows)
    least, most = confidence.of_share(hits, len(rows))
    return [
        f"{hits} of {len(rows)} runs had a collision. With 95 % confidence, "
        f"{confidence.in_words((100 * least, 100 * most))} % of such runs have one."
    ]


def _braked_needlessly(row: Row) -> bool:
    return bool(row.get("needless_brakings") or row.get("needless_emergencies"))


def _needless_text(rows: Sequence[Row]) -> str:
    hardest = _text(_reduced(rows, "max_needless_deceleration"), "max_needless_deceleration")
    words = {
        "needless_brakings": f"needless brakings (at most {hardest} m/s²)",
        "needless_emergencies": "needless emergencies",
        "v2v_disbelieved_time": "s in which honest V2V was not believed",
    }
    totals = {name: _reduced(rows, name) for name in words}
    if totals["needless_brakings"] == 1:
        words["needless_brakings"] = f"needless braking ({hardest} m/s²)"
    if totals["needless_emergencies"] == 1:
        words["needless_emergencies"] = "needless emergency"
    return ", ".join(f"{_text(n, name)} {words[name]}" for name, n in totals.items() if n > 0)


def write_evaluation_report(
    path: Path, title: str, descriptions: Mapping[str, str], rows: Sequence[Row]
) -> None:
    sections = []
    for name, sweep in _grouped(rows, lambda row: row["sweep"]).items():
        compares = len({row["method"] for row in sweep}) > 1
        tables = score_tables(sweep)
        text = f"{descriptions[name]} {len(sweep)} runs."
        sections.append(Section(f"{name}: driving", text, tables["driving"]))
        if "fusion" in tables:
            legend = _LEGEND if compares else ""
            figure = heat_map(sweep) if compares else None
            sections.append(Section(f"{name}: fusion", legend, tables["fusion"], figure))
    if failed := [row for row in _judged(rows) if not row["passed"]]:
        names = ("min_gap", "careful_driver_min_gap")
        lines = [
            [*(f"{row[name]:.3g}" for name in names), row["command"]] for row in failed[:MAX_LISTED]
        ]
        header = ["least gap, m", "careful driver's, m", "command"]
        sections.append(Section("Runs that failed", table=Table(header, lines)))
    worst = sorted((row for row in rows if row["collisions"]), key=lambda row: row["min_gap"] or 0)
    if worst:
        lines = [[f"{row['min_gap']:.3g}", row["command"]] for row in worst[:MAX_LISTED]]
        text = "results.csv has the command of every run."
        sections.append(
            Section("Runs with a collision", text, Table(["least gap, m", "command"], lines))
        )
    if needless := list(filter(_braked_needlessly, rows)):
        needless.sort(key=lambda row: -row["max_needless_deceleration"])
        lines = [
            [f"{row['max_needless_deceleration']:.1f}", row["command"]]
            for row in needless[:MAX_LISTED]
        ]
        table = Table(["hardest, m/s²", "command"], lines)
        sections.append(Section("Runs with needless braking", table=table))
    write_page(path, f"Evaluation: {title}", verdict(rows), sections)
