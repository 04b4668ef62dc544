"""The analysis of a controller's gains: its verdict, tables and plots."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.style import ALARM, FUSED, INK, MUTED, colour, legend, panels

Data = Mapping[str, Any]

LATE = {
    "v2v": "command, acceleration, speed",
    "on_board_speed": "command, acceleration",
    "feedforward_only": "command",
}
NOISE_UNITS = {
    "gap": "m",
    "lead_speed": "m/s",
    "lead_acceleration": "m/s²",
    "lead_command": "m/s²",
    "own_speed": "m/s",
    "own_acceleration": "m/s²",
}


def verdict(summary: Data) -> Verdict:
    setting = summary["setting"]
    sampling = f"at {setting['rate']:g} Hz" if setting["rate"] else "in continuous time"
    case = (
        f"Headway {setting['headway']:g} s, lag {setting['tau']:g} s, actuator delay "
        f"{setting['actuator_delay']:g} s, V2V delay {setting['v2v_delay']:g} s, {sampling}."
    )
    if not summary["stable"]:
        tolerated = summary["tolerated_delay"]
        cause = f"tolerate only {tolerated:.3f} s of delay" if tolerated else "fail with no delay"
        return Verdict(False, f"Unstable: these gains {cause}", [case])
    if not summary["string_stable"]:
        least = summary["least_headway"]
        cure = f"below a headway of {least:g} s" if math.isfinite(least) else "at any headway tried"
        return Verdict(False, f"Stable, but not string stable {cure}", [case])
    spare = f"{summary['delay_margin']:.3f} s of delay to spare"
    return Verdict(True, f"Stable and string stable, with {spare}", [case])


def loop_table(summary: Data) -> Table:
    rows = [(name, f"{summary[name]:.10g}") for name in ("kp", "kd", "kdd")]
    if summary["stable"]:
        rows.append(("gamma", f"{summary['gamma']:.4f}"))
    rows.append(("tolerated delay, the actuator's included", f"{summary['tolerated_delay']:.3f} s"))
    rows.append(("delay margin beyond the actuator's", f"{summary['delay_margin']:.3f} s"))
    return Table(("Quantity", "Value"), rows)


def string_table(summary: Data) -> Table:
    rows = [
        (
            LATE[sensing] + (" (this setting)" if sensing == summary["setting"]["sensing"] else ""),
            "yes" if string["stable"] else "no",
            f"{string['peak']:.4f}",
            f"{least:.3f} s" if math.isfinite(least := string["least_headway"]) else "none found",
        )
        for sensing, string in summary["strings"].items()
    ]
    return Table(("Delayed by V2V", "String stable", "Peak", "Least headway"), rows)


def noise_table(summary: Data) -> Table:
    rows = [
        (name.replace("_", " "), f"{rms:.3f} m/s² per {NOISE_UNITS[name]}")
        for name, rms in summary["noise"].items()
    ]
    return Table((f"White noise at {summary['noise_rate']:g} Hz on", "RMS of the command"), rows)


def tables(summary: Data) -> list[Table]:
    """Those that mean something: an unstable loop has no gain of any kind."""
    if not summary["stable"]:
        return [loop_table(summary)]
    return [loop_table(summary), string_table(summary), noise_table(summary)]


def loop_figure(summary: Data, curves: Data) -> Figure:
    figure, (size, phase) = panels(2, height=2.1)
    frequencies, loop = curves["frequencies"], curves["loop"]
    above_one = np.flatnonzero(np.abs(loop) > 1)
    crossover = frequencies[above_one[-1] if len(above_one) else 0]
    shown = (frequencies > crossover / 100) & (frequencies < crossover * 10)
    size.loglog(frequencies[shown], np.abs(loop[shown]), color=FUSED, label="loop")
    size.axhline(1, color=MUTED, linestyle="--", label="gain 1, phase −180°")
    degrees = np.degrees(np.unwrap(np.angle(-loop)))[shown] - 180
    phase.semilogx(frequencies[shown], degrees, color=FUSED)
    phase.axhline(-180, color=MUTED, linestyle="--")
    for plot in (size, phase):
        label = f"crossover, {crossover:.2g} rad/s"
        plot.axvline(crossover, color=INK if summary["stable"] else ALARM, lw=1, label=label)
    size.set_ylabel("gain")
    phase.set(ylabel="phase (°)", xlabel="frequency (rad/s)")
    phase.set_ylim(max(degrees.min(), -360) - 10, max(degrees.max(), -180) + 10)
    legend(size)
    return figure


def _frequency_plots(curves: Data, *labels: str) -> tuple[Figure, list[Axes]]:
    figure, plots = panels(len(labels), height=3.2 if len(labels) == 1 else 2.2)
    for plot, label in zip(plots, labels, strict=True):
        plot.set(xscale="log", ylabel=label)
    frequencies = curves["frequencies"]
    # The grid reaches far beyond where anything happens.
    span = (30 * frequencies[0], min(frequencies[-1], 300.0))
    plots[-1].set(xlim=span, xlabel="frequency (rad/s)")
    return figure, plots


def string_figure(curves: Data) -> Figure:
    figure, (whole, close) = _frequency_plots(curves, "ours / the predecessor's", "close to 1")
    for plot in (whole, close):
        for index, (sensing, gain) in enumerate(curves["strings"].items()):
            style = ("-", "--", ":")[index]
            plot.plot(curves["frequencies"], gain, style, color=colour(index), label=LATE[sensing])
        plot.axhline(1, color=MUTED, linewidth=1, zorder=1, label="limit")
    room = max(0.02, 1.3 * (max(gain.max() for gain in curves["strings"].values()) - 1))
    close.set_ylim(max(1 - room, 0.0), 1 + room)
    legend(whole)
    return figure


def disturbance_figure(summary: Data, curves: Data) -> Figure:
    figure, (plot,) = _frequency_plots(curves, "gain")
    plot.plot(
        curves["frequencies"], curves["disturbance"], color=FUSED, label="largest singular value"
    )
    plot.axhline(summary["gamma"], color=MUTED, linestyle="--", zorder=1, label="gamma")
    legend(plot)
    return figure


def noise_figure(curves: Data) -> Figure:
    figure, (plot,) = _frequency_plots(curves, "command (m/s²) per SI unit")
    for index, (name, gain) in enumerate(curves["noise"].items()):
        plot.plot(curves["frequencies"], gain, color=colour(index), label=name.replace("_", " "))
    legend(plot)
    return figure


def write_design_report(path: Path, summary: Data, curves: Data) -> None:
    sections = [
        Section("Gains", table=loop_table(summary)),
        Section(
            "Stability",
            "Where the loop's gain falls through 1, its phase must lie above −180°. "
            "Delay lowers the phase.",
            figure=loop_figure(summary, curves),
        ),
    ]
    if summary["stable"]:
        sections += [
            Section(
                "String stability",
                "Where a curve is above 1, speed waves grow from each vehicle to the next. "
                "The curves differ in which of the predecessor's signals V2V delays.",
                string_table(summary),
                string_figure(curves),
            ),
            Section(
                "Gamma",
                "From the fusion's error and the predecessor's speed, acceleration and command, "
                "to the spacing error and our speed.",
                figure=disturbance_figure(summary, curves),
            ),
            Section(
                "Noise in the command",
                "Gamma says nothing of this. Multiply a row by the RMS noise of that sensor.",
                noise_table(summary),
                noise_figure(curves),
            ),
        ]
    write_page(path, "Controller analysis", verdict(summary), sections)
