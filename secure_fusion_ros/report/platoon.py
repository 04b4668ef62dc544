"""The report of a platoon run, from its summary and its time series."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from secure_fusion_ros.report import style
from secure_fusion_ros.report.changes import all_of, change_table, protection_of
from secure_fusion_ros.report.page import Section, write_page
from secure_fusion_ros.report.platoon_words import (
    Series,
    vehicle_table,
    verdict,
)
from secure_fusion_ros.report.view.recording import platoon_recording, sensors_of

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


def _thinned(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest finite value of each of `COLUMNS` stretches."""
    values = np.where(np.abs(values) < 1e6, values, np.nan)
    if len(time) <= 2 * COLUMNS:
        return time, values
    starts = np.linspace(0, len(time), COLUMNS, endpoint=False).astype(int)
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    return np.repeat(time[starts], 2), np.column_stack(extremes).ravel()


def _time_span(time: np.ndarray) -> tuple[float, float]:
    """An endless run's series do not begin at 0."""
    return time[0], max(time[-1], time[0] + 1e-3)


def readings_figure(columns: Series, sensors: Sequence[str]) -> Figure:
    figure, (gaps, errors) = style.panels(2)
    time, truth = columns["time"], columns["gap"]
    for name, colour in style.sensor_colours(sensors).items():
        points = _thinned(time, columns[f"reading_{name}"])
        gaps.plot(*points, ".", ms=3, color=colour, label=style.literal(name))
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
    plot.set_xlim(*_time_span(time))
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
        extent=(*_time_span(time), len(followers) + 0.5, 0.5),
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
    columns = series[worst["vehicle"]]
    sensors = sensors_of(columns)
    setting = (
        f"{summary['description']} Method {all_of(summary, 'method', 'method')}, "
        f"{summary['rules']} rules, sensor attack {all_of(summary, 'attack', 'attack.kind')}, V2V "
        f"attack {all_of(summary, 'v2v_attack', 'v2v_attack.kind')}, seed {summary['seed']}."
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
            "The spacing error counts from the gap wanted with V2V, and is positive in ACC.",
            figure=string_figure(series),
        ),
        Section("Controller modes", figure=modes_figure(series[1:])),
    ]
    if (changes := change_table(summary)).rows:
        sections.insert(1, Section("Done during the run", table=changes))
    write_page(
        path,
        f"Platoon run: {summary['scenario']}",
        verdict(summary, series),
        sections,
        platoon_recording(series[1:], [protection_of(summary, v) for v in summary["vehicles"]]),
    )
