"""The report of a replay, from its summary and its thinned curves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page

Summary = Mapping[str, Any]
COLOURS = {
    "spikes": "#e69f00",
    "silent": style.MUTED,
    "invalid": "#cc79a7",
    "no gap": style.INK,
    "attack": style.ALARM,
}
"""In the order of drawing, so that an attack lies on top."""
WHOLE = "(fusion)"


def _cell(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def verdict(summary: Summary) -> Verdict:
    attacks = [incident for incident in summary["incidents"] if incident["kind"] == "attack"]
    counts = summary["incident_counts"]
    if attacks:
        who = ", ".join(dict.fromkeys(attack["sensor"] or "changing sensors" for attack in attacks))
        headline = f"Attack on {who}, first at {attacks[0]['start']:.2f} s."
    elif not summary["has_bounds"]:
        headline = "Not judged: finding attacks needs noise bounds, which `calibrate` gives."
    else:
        headline = "No attack found" + (", but other incidents." if counts else ".")
    details = [
        f"{summary['samples']} results over {summary['duration']:.1f} s by method "
        f"{summary['method']}; {summary['samples_without_gap']} had no gap."
    ]
    if counts:
        details.append(
            "Incidents: " + ", ".join(f"{n} × {kind}" for kind, n in counts.items()) + "."
        )
    if score := summary["injected_attack"]:
        delay = score["detection_delay"]
        outcome = "not detected" if delay is None else f"detected after {delay:.2f} s"
        outcome = "never on" if score["start"] is None else outcome
        precision, recall = (_cell(score[f"isolation_{n}"], ".0%") for n in ("precision", "recall"))
        details.append(
            f"The injected attack was {outcome}. Isolation precision {precision}, recall {recall}; "
            f"it moved the gap by up to {score['max_shift']:.2f} m."
        )
    good = summary["has_bounds"] and not attacks and "no gap" not in counts
    return Verdict(good, headline, details)


def incident_table(summary: Summary, most: int) -> Table:
    """Attacks first."""
    incidents = sorted(summary["incidents"], key=lambda incident: incident["kind"] != "attack")
    rows = [
        [
            i["sensor"] or WHOLE,
            i["kind"],
            *(_cell(i[k], ".2f") for k in ("start", "end", "size", "peak")),
        ]
        for i in incidents[:most]
    ]
    return Table(["sensor", "kind", "start, s", "end, s", "mean error, m", "peak, m"], rows)


def _timeline(summary: Summary) -> Figure:
    names = [*summary["sensors"], WHOLE]
    figure, (plot,) = style.panels(height=1.0 + 0.35 * len(names))
    duration = max(summary["duration"], 1e-3)
    for kind, colour in COLOURS.items():
        chosen = [incident for incident in summary["incidents"] if incident["kind"] == kind]
        if chosen:
            rows = [names.index(incident["sensor"] or WHOLE) for incident in chosen]
            widths = [max(i["end"] - i["start"], duration / 400) for i in chosen]
            plot.barh(rows, widths, 0.6, [i["start"] for i in chosen], color=colour, label=kind)
    plot.set_yticks(range(len(names)), names)
    plot.set(
        xlabel="time since the start, s", xlim=(0, duration * 1.005), ylim=(len(names) - 0.5, -0.5)
    )
    if summary["incidents"]:
        style.legend(plot)
    return figure


def _readings(summary: Summary, curves: Mapping[str, np.ndarray]) -> Figure:
    figure, (plot,) = style.panels(height=3.6)
    for index, name in enumerate(summary["sensors"]):
        plot.plot(
            curves["time"],
            curves[f"reading_{name}"],
            ".",
            ms=3,
            color=style.colour(index),
            label=name,
        )
    plot.plot(curves["time"], curves["fused"], color=style.FUSED, lw=1.2, label="fused")
    plot.set(xlabel="time since the start, s", ylabel="gap, m")
    plot.set_xlim(0, max(summary["duration"], 1e-3) * 1.005)
    style.legend(plot)
    return figure


def write_replay_report(path: Path, summary: Summary, curves: Mapping[str, np.ndarray]) -> None:
    table = incident_table(summary, most=200)
    total = sum(summary["incident_counts"].values())
    sections = [
        Section("Timeline", figure=_timeline(summary)),
        Section(
            "Readings and fused gap",
            "A long log is drawn as the extremes of each stretch, which hides no spike.",
            figure=_readings(summary, curves),
        ),
    ]
    if table.rows:
        sections.append(
            Section("Incidents", f"{len(table.rows)} of {total}, attacks first.", table)
        )
    if summary["warnings"]:
        sections.append(
            Section("Warnings", table=Table([""], [[text] for text in summary["warnings"]]))
        )
    write_page(path, f"Replay: {summary['log']}", verdict(summary), sections)
