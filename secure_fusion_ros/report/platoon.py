"""The report of a platoon run, from its summary and its time series."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from secure_fusion_ros.report import style
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.view.recording import platoon_recording

Series = Mapping[str, np.ndarray]
COLUMNS = 1000
"""Longer series are drawn as this many extremes, which hides no spike."""
MODE_COLOURS = {
    "standby": "#dde2e8",
    "cacc": "#009e73",
    "acc": "#e69f00",
    "cruise": "#56b4e9",
    "emergency": style.ALARM,
    "stop": style.INK,
}


def _number(value: float | None, digits: int = 2) -> str:
    return (
        "-"
        if value is None or math.isnan(value)
        else f"{value:.{digits}f}"
        if abs(value) < 1e6
        else f"{value:.1e}"
    )


def _total(summary: Mapping[str, Any], name: str) -> int:
    return sum(vehicle[name] for vehicle in summary["vehicles"])


def _isolation_details(summary: Mapping[str, Any]) -> list[str]:
    """How many readings were isolated, and why these are not simply the attacked ones."""
    attacked, rightly, wrongly = (
        _total(summary, name)
        for name in ("attacked_samples", "isolated_rightly", "isolated_wrongly")
    )
    if not attacked and not wrongly:
        return []
    details = [
        f"Of {attacked} attacked readings, {rightly} were isolated. "
        f"Honest readings isolated: {wrongly}."
    ]
    if summary["method"] in ("single", "kalman"):
        baseline = f"Method {summary['method']} is a baseline, which does not check noise bounds."
        return [*details, baseline]
    if rightly < attacked:
        details.append(_why_not_isolated(summary))
    if wrongly and summary["rules"] == "paper":
        details.append(
            "This run used the paper's rules, which can accuse honest sensors. To use ours, which "
            "are the node's default, add: --set fusion.rules=interval"
        )
    elif wrongly:
        details.append(
            "Honest readings can be outvoted when too many sensors lie, a noise bound is too "
            "tight, the relative speed is false, or the gap jumps."
        )
    return details


def _why_not_isolated(summary: Mapping[str, Any]) -> str:
    if summary["attack"] in ("dropout", "invalid"):
        return "A missing or invalid reading is left out of the fusion without being isolated."
    if summary["attack"] == "false_stamps":
        return "A false stamp does not get a reading isolated; only a false distance does."
    if summary["method"] != "mean" and not _total(summary, "samples_with_bounds"):
        return f"Method {summary['method']} gave no bounds in this run to check readings against."
    return (
        "A lie is not isolated while it fits the other sensors' readings, within the noise bounds, "
        "or while a new car ahead could explain it."
    )


def _samples_before_first_gap(followers: Sequence[Series]) -> int:
    """Those in which the fusion was still waiting for its first readings."""
    count = 0
    for columns in followers:
        readings = [values for name, values in columns.items() if name.startswith("reading_")]
        all_heard = np.logical_or.accumulate(~np.isnan(readings), axis=1).all(axis=0)
        had_gap = np.logical_or.accumulate(~np.isnan(columns["fused"]))
        if had_gap.any():  # Otherwise it was not a matter of waiting.
            count += int(np.sum(~had_gap & ~all_heard))
    return count


def verdict(summary: Mapping[str, Any], series: Sequence[Series] = ()) -> Verdict:
    vehicles, collisions = summary["vehicles"], summary["collisions"]

    def total(name: str) -> int:
        return _total(summary, name)

    scores_needless = "needless_brakings" in vehicles[0]  # Older results do not.
    needless = scores_needless and total("needless_brakings") + total("needless_emergencies") > 0

    def known(name: str) -> list[float]:
        return [v[name] for v in vehicles if v[name] is not None and not math.isnan(v[name])]

    error, bound = max(known("max_fusion_error"), default=None), summary["error_bound"]
    exceeded = error is not None and bound is not None and error > bound * (1 + 1e-4)
    outside = total("samples_outside_bounds")
    headline = (
        "No collision" if not collisions else f"{collisions} of {len(vehicles)} vehicles collided"
    )
    if exceeded or outside:
        headline += f", {'and' if collisions else 'but'} the fusion broke its bounds"
    details = [
        f"Least gap {_number(min(known('min_gap'), default=None))} m. Largest fusion error "
        f"{_number(error)} m" + (f", against a bound of {bound:g} m." if bound else ".")
    ]
    if scores_needless:
        hardest = max(known("max_needless_deceleration"), default=0.0)
        details.append(
            f"Collisions: {collisions}. Needless brakings: {total('needless_brakings')}"
            + (f", at up to {_number(hardest, 1)} m/s²" if hardest else "")
            + f". Needless emergencies: {total('needless_emergencies')}. Honest V2V was not "
            f"believed for {total('v2v_disbelieved_time'):.1f} s."
        )
    if outside:
        details.append(f"The true gap lay outside the published bounds in {outside} samples.")
    details += _isolation_details(summary)
    if without_gap := total("samples_without_gap") - _samples_before_first_gap(series[1:]):
        details.append(
            f"The fusion gave no gap in {without_gap} samples, because too few sensors had a "
            "usable reading or agreed."
        )
    if total("v2v_alarms"):
        details.append(f"Alarms for implausible V2V messages: {total('v2v_alarms')}.")
    if summary.get("lost_nodes"):
        details.append(f"These nodes stopped answering: {', '.join(summary['lost_nodes'])}.")
    if not summary["complete"]:
        details.append(f"The run was interrupted after {summary['duration']:g} s.")
    headline += ". There was needless braking." if needless else "."
    return Verdict(not (collisions or exceeded or outside or needless), headline, details)


def vehicle_table(summary: Mapping[str, Any]) -> Table:
    columns = {
        "min_gap": "least gap\nm",
        "needless_brakings": "needless\nbrakings",
        "max_spacing_error": "max spacing\nerror, m",
        "max_fusion_error": "max fusion\nerror, m",
        "max_speed": "top speed\nm/s",
        "rms_acceleration": "RMS accel.\nm/s²",
    }
    named = [("leader", summary["leader"]), *((v["vehicle"], v) for v in summary["vehicles"])]
    digits = {key: 0 if key == "needless_brakings" else 2 for key in columns}
    rows = [
        [name, *(_number(values.get(key), digits[key]) for key in columns)]
        for name, values in named
    ]
    return Table(["vehicle", *columns.values()], rows)


def _thinned(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest finite value of each of `COLUMNS` stretches."""
    values = np.where(np.abs(values) < 1e6, values, np.nan)
    if len(time) <= 2 * COLUMNS:
        return time, values
    starts = np.linspace(0, len(time), COLUMNS, endpoint=False).astype(int)
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    return np.repeat(time[starts], 2), np.column_stack(extremes).ravel()


def readings_figure(columns: Series, sensors: Sequence[str]) -> Figure:
    figure, (gaps, errors) = style.panels(2)
    time, truth = columns["time"], columns["gap"]
    for index, name in enumerate(sensors):
        points = _thinned(time, columns[f"reading_{name}"])
        gaps.plot(*points, ".", ms=3, color=style.colour(index), label=style.literal(name))
    gaps.plot(*_thinned(time, columns["fused"]), color=style.FUSED, lw=2, label="fused")
    gaps.plot(*_thinned(time, truth), color=style.INK, lw=1, ls="--", label="true")
    gaps.set_ylabel("gap, m")
    truth = np.interp(columns["fused_time"], time, truth)
    for name, label in [("lower", "published bounds"), ("upper", None)]:
        errors.plot(*_thinned(time, columns[name] - truth), color="#c5ccd4", lw=0.6, label=label)
    errors.plot(*_thinned(time, columns["fused"] - truth), color=style.FUSED, lw=0.6, label="fused")
    errors.set(ylabel="less the true gap, m", xlabel="time, s")
    style.legend(gaps)
    style.legend(errors)
    return figure


def flags_figure(columns: Series, sensors: Sequence[str]) -> Figure:
    figure, (plot,) = style.panels(height=1.0 + 0.6 * len(sensors))
    time = columns["time"]
    for row, name in enumerate(sensors):
        attacked, isolated = columns[f"attacked_{name}"] > 0, columns[f"isolated_{name}"] > 0
        for flags, top, colour, label in [
            (attacked, -0.38, style.MUTED, "attacked"),
            (isolated & attacked, 0.0, style.FUSED, "isolated"),
            (isolated & ~attacked, 0.0, style.ALARM, "isolated though honest"),
        ]:
            times, marks = _thinned(time, flags.astype(float))
            bottom, label = row + top, "" if row else label
            plot.vlines(times[marks > 0], bottom, bottom + 0.36, color=colour, lw=0.8, label=label)
    plot.set_yticks(range(len(sensors)), [style.literal(name) for name in sensors])
    plot.set(xlabel="time, s", ylim=(len(sensors) - 0.5, -0.5))
    plot.set_xlim(0, max(time[-1], 1e-3))
    plot.grid(False)
    style.legend(plot)
    return figure


def string_figure(series: Sequence[Series]) -> Figure:
    figure, (speeds, errors) = style.panels(2)
    time = series[0]["time"]
    speeds.plot(*_thinned(time, series[0]["speed"]), color=style.INK, ls="--", label="leader")
    for number, columns in enumerate(series[1:], start=1):
        look: dict[str, Any] = {"color": style.colour(number - 1), "lw": 1.2}
        label = f"vehicle {number}" if number <= len(style.SERIES) else None
        speeds.plot(*_thinned(time, columns["speed"]), label=label, **look)
        errors.plot(*_thinned(time, columns["spacing_error"]), **look)
    speeds.set_ylabel("speed, m/s")
    errors.set(ylabel="spacing error, m", xlabel="time, s")
    style.legend(speeds)
    return figure


def modes_figure(followers: Sequence[Series]) -> Figure:
    figure, (plot,) = style.panels(height=min(1.1 + 0.25 * len(followers), 6))
    time, names = followers[0]["time"], list(MODE_COLOURS)
    codes = np.array(
        [sum(i * (f["mode"] == name) for i, name in enumerate(names)) for f in followers]
    )
    starts = np.unique(np.linspace(0, len(time), COLUMNS, endpoint=False).astype(int))
    plot.imshow(
        np.maximum.reduceat(codes, starts, axis=1),  # The gravest mode of each stretch.
        cmap=ListedColormap(list(MODE_COLOURS.values())),
        clim=(-0.5, len(names) - 0.5),
        extent=(0, max(time[-1], 1e-3), len(followers) + 0.5, 0.5),
        aspect="auto",
        interpolation="nearest",
    )
    plot.set(xlabel="time, s", ylabel="vehicle")
    plot.set_yticks(range(1, len(followers) + 1, 1 + len(followers) // 20))
    plot.grid(False)
    handles = [Patch(color=colour, label=name) for name, colour in MODE_COLOURS.items()]
    plot.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncol=6, frameon=False)
    return figure


def write_platoon_report(path: Path, summary: Mapping[str, Any], series: Sequence[Series]) -> None:
    worst = max(
        summary["vehicles"], key=lambda v: (v["attacked_samples"] > 0, v["max_fusion_error"] or 0)
    )
    columns, sensors = series[worst["vehicle"]], summary["sensors"]
    setting = (
        f"{summary['description']} Method {summary['method']}, {summary['rules']} rules, sensor "
        f"attack {summary['attack']}, V2V attack {summary['v2v_attack']}, seed {summary['seed']}."
    )
    sections = [
        Section("Vehicles", setting, table=vehicle_table(summary)),
        Section(
            "Readings, fused gap and true gap",
            f"Vehicle {worst['vehicle']}, which had the largest fusion error.",
            figure=readings_figure(columns, sensors),
        ),
        Section(
            "Attacked and isolated sensors",
            "The same vehicle. A lie as small as the noise cannot be isolated, and hardly harms.",
            figure=flags_figure(columns, sensors),
        ),
        Section(
            "Along the platoon",
            "The spacing error is measured from the CACC headway, so it is positive in ACC.",
            figure=string_figure(series),
        ),
        Section("Controller modes", figure=modes_figure(series[1:])),
    ]
    write_page(
        path,
        f"Platoon run: {summary['scenario']}",
        verdict(summary, series),
        sections,
        platoon_recording(series[1:], sensors),
    )
