"""The report of a replay, from its summary and its thinned curves."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.drive import event_table
from secure_fusion_ros.report.from_above import from_above
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.view.recording import MAX_INCIDENTS, Moment, Recording

Summary = Mapping[str, Any]
COLOURS = {
    "spikes": "#e69f00",
    "clutter": "#7a6a00",
    "lost": "#56b4e9",
    "silent": style.MUTED,
    "invalid": "#cc79a7",
    "no gap": style.INK,
    "attack": style.ALARM,
}
"""In the order of drawing, so that an attack lies on top."""
WHOLE = "(fusion)"
MAX_EVIDENCE = 8


def _cell(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _explanations(summary: Summary, sensor: str | None = None) -> list[str]:
    """Each once, in the order of the incidents."""
    chosen = [i for i in summary["incidents"] if sensor in (None, i["sensor"])]
    return list(dict.fromkeys(text for i in chosen for text in i.get("innocent_explanations", ())))


def _attack_headline(attacks: Sequence[Summary], sensors: Sequence[str]) -> str:
    start = f"{attacks[0]['start']:.2f} s"
    if any(attack.get("in_turn") for attack in attacks):
        named = {name for each in attacks for name in each.get("in_turn") or [each["sensor"]]}
        *others, last = (name for name in sensors if name in named)
        return f"Attack from {start}: {', '.join(others)} and {last} lied in turn."
    who = ", ".join(dict.fromkeys(attack["sensor"] or "unknown sensors" for attack in attacks))
    return f"Attack on {who}, first at {start}."


def verdict(summary: Summary) -> Verdict:
    attacks = [incident for incident in summary["incidents"] if incident["kind"] == "attack"]
    counts, unchecked = summary["incident_counts"], summary["unchecked"]
    alarms = summary["samples_with_alarm"]
    if attacks:
        headline = _attack_headline(attacks, summary["sensors"])
    elif alarms:
        headline = (
            f"The alarm was on in {alarms} of {summary['samples']} results, but the conflicts were "
            "too brief or too rare to tell an attack from spikes."
        )
    elif len(unchecked) == len(summary["sensors"]):
        headline = "Nothing could be checked."
    elif unchecked:
        headline = f"No attack found, but {', '.join(unchecked)} could not be checked."
    else:
        headline = "No attack found" + (", but other incidents." if counts else ".")
    lost = summary["samples_without_gap"]
    details = [
        f"{summary['samples']} results over {summary['duration']:.1f} s by method "
        f"{summary['method']}" + (f"; {lost} had no gap." if lost else ".")
    ]
    for reason in dict.fromkeys(unchecked.values()):
        names = ", ".join(name for name, why in unchecked.items() if why == reason)
        details.append(f"Not checked: {names}, because {reason}.")
    if explanations := _explanations(summary):
        details.append(f"This may be innocent. {' '.join(explanations[:3])}")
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
    good = not (unchecked or attacks or alarms) and "no gap" not in counts
    if shadow := summary.get("shadow"):
        headline, good = f"{headline} {_shadow_text(shadow)}", good and not shadow["counts"]
    return Verdict(good, headline, details)


def _shadow_text(shadow: Summary) -> str:
    count, km, rate = sum(shadow["counts"].values()), shadow["km"], shadow["events_per_km"]
    if not count:
        return f"In {km:.2f} km the controller would not have braked hard unless the driver braked."
    return (
        f"In {km:.2f} km the controller would have braked hard or stopped "
        f"{'once' if count == 1 else f'{count} times'} where the driver did not brake: "
        f"{_cell(rate, '.3g')} for each km."
    )


def _shadow(shadow: Summary, curves: Mapping[str, Any]) -> Section:
    figure, (plot,) = style.panels()
    plot.plot(curves["time"], curves["command"], color=style.FUSED, label="controller's command")
    plot.plot(curves["time"], curves["driver"], color=style.INK, lw=1, label="driver")
    for index, event in enumerate(shadow["events"]):
        plot.axvline(event["time"], color=style.ALARM, lw=0.8, label=None if index else "event")
    plot.set(xlabel="time since the start, s", ylabel="acceleration, m/s²")
    style.legend(plot)
    text = "At each moment, what it would have done had it just been given the car."
    table = event_table(shadow, most=200) if shadow["events"] else None
    return Section("The controller in shadow", text, table, figure)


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


def _readings(summary: Summary, curves: Mapping[str, Any]) -> Figure:
    figure, (plot,) = style.panels(height=3.6)
    for name, colour in style.sensor_colours(summary["sensors"]).items():
        plot.plot(
            curves["time"],
            curves[f"reading_{name}"],
            ".",
            ms=3,
            color=colour,
            label=name,
        )
    plot.plot(curves["time"], curves["fused"], color=style.FUSED, lw=1.2, label="fused")
    plot.set(xlabel="time since the start, s", ylabel="gap, m")
    plot.set_xlim(0, max(summary["duration"], 1e-3) * 1.005)
    style.legend(plot)
    return figure


def _evidence(summary: Summary, name: str, curves: Mapping[str, Any]) -> Section:
    time, error, bound, closing = (
        curves[f"evidence/{name}/{key}"] for key in ("time", "error", "bound", "closing")
    )
    figure, (over_time, over_speed) = style.panels(2, height=2.4, share_x=False)
    over_time.fill_between(time, -bound, bound, color=style.MUTED, alpha=0.3, label="its bound")
    over_time.plot(time, error, ".", ms=3, color=style.ALARM, label="reading less fused gap")
    over_time.set(xlabel="time since the start, s", ylabel="error, m")
    style.legend(over_time)
    over_speed.plot(closing, error, ".", ms=3, color=style.ALARM)
    over_speed.set(xlabel="closing speed, m/s", ylabel="error, m")
    text = " ".join(_explanations(summary, name)[:5])
    if any(each.get("injected") for each in summary["incidents"] if each["sensor"] == name):
        text = f"This shows the attack that was injected. {text}"
    text = text or "No innocent explanation that we know fits."
    return Section(f"Evidence against {name}", text, figure=figure)


def _recording(summary: Summary, curves: Mapping[str, Any]) -> Recording:
    incidents = sorted(summary["incidents"], key=lambda incident: incident["kind"] != "attack")
    moments = [
        Moment(i["start"], 0, f"{i['kind']}, {i['sensor'] or WHOLE}")
        for i in incidents[:MAX_INCIDENTS]
    ]
    braking = summary.get("shadow", {}).get("events", [])[:MAX_INCIDENTS]
    moments += [Moment(event["time"], 0, event["kind"]) for event in braking]
    return Recording(["vehicle"], [summary["sensors"]], curves["frames"], sorted(moments))


def write_replay_report(path: Path, summary: Summary, curves: Mapping[str, Any]) -> None:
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
    if "shadow" in summary:
        sections.insert(0, _shadow(summary["shadow"], curves["shadow"]))
    if curves["snapshots"]:
        text = "Dots are each sensor's objects as the fusion got them, and rings the fused ones."
        figure = from_above(summary["sensors"], curves["snapshots"])
        sections.append(Section("From above", text, figure=figure))
    accused = [name for name in summary["sensors"] if f"evidence/{name}/time" in curves]
    sections += [_evidence(summary, name, curves) for name in accused[:MAX_EVIDENCE]]
    if table.rows:
        sections.append(
            Section("Incidents", f"{len(table.rows)} of {total}, attacks first.", table)
        )
    if summary["warnings"]:
        sections.append(
            Section("Warnings", table=Table([""], [[text] for text in summary["warnings"]]))
        )
    write_page(
        path, f"Replay: {summary['log']}", verdict(summary), sections, _recording(summary, curves)
    )
