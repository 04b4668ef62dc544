"""The paper's figures, and our numbers beside its own."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.platoon import string_figure

FIGURES = ["example_1.png", "example_2.png", "example_3.png"]
Example = Mapping[str, Any]


def _speed_norms(third: Example) -> list[float]:
    return [vehicle["speed_l2"] for vehicle in [third["leader"], *third["vehicles"]]]


def _largest(third: Example, name: str) -> float:
    return max(vehicle[name] for vehicle in third["vehicles"])


def comparison(first: Example, second: Example, third: Example) -> Table:
    """The last column quotes the paper; a dash means that it gives no number."""
    rows = [
        (1, "largest fusion error", f"{first['max_error']:.2f} m", "at most 0.9 m"),
        (1, "RMS fusion error", f"{first['rms_error']:.3f} m", "-"),
        (1, "RMS error of the plain mean", f"{first['rms_error_of_mean']:.2f} m", "-"),
        (2, "windows detected", f"{second['windows_detected']:.0%}", "100%"),
        (2, "samples detected", f"{second['samples_detected']:.1%}", "-"),
        (2, "isolated in the first 20 samples", f"{second['isolated_of_first_20']}", "13"),
        (2, "samples isolated exactly", f"{second['samples_isolated']:.1%}", "-"),
        (2, "honest sensor accused", f"{second['honest_accused']:.2%}", "assumed never"),
        (3, "H-infinity gain (gamma)", f"{third['gamma']:.4f}", "1.5235"),
        (3, "collisions", f"{third['collisions']}", "-"),
        (
            3,
            "largest fusion error",
            f"{_largest(third, 'max_fusion_error'):.2f} m",
            "at most 1.8 m",
        ),
        (3, "largest spacing error", f"{_largest(third, 'max_spacing_error'):.3f} m", "-"),
        (3, "L2 norms of speed", " ".join(f"{n:.1f}" for n in _speed_norms(third)), "not rising"),
    ]
    return Table(["example", "quantity", "ours", "paper"], rows)


def verdict(first: Example, second: Example, third: Example) -> Verdict:
    claims = {
        "The fusion error is within three times the noise": first["max_error"]
        <= first["error_bound"]
        and _largest(third, "max_fusion_error") <= third["error_bound"],
        "The attack is detected in every window": second["windows_detected"] == 1,
        "The platoon is string stable, and nobody collides": not third["collisions"]
        and all(a >= b for a, b in pairwise(_speed_norms(third))),
    }
    good = all(claims.values())
    return Verdict(
        good,
        "The paper's results are reproduced." if good else "Not all results are reproduced.",
        [f"{claim}: {'yes' if held else 'no'}." for claim, held in claims.items()],
    )


def _fusion_figure(series: Mapping[str, np.ndarray]) -> Figure:
    figure, (readings, fused) = style.panels(2)
    for index, values in enumerate(series["readings"].T):
        readings.plot(
            series["time"], values, ".", color=style.colour(index), label=f"lidar {index + 1}"
        )
    readings.set_ylabel("reading, m")
    fused.plot(series["time"], series["fused"], color=style.FUSED, label="fused")
    fused.plot(series["time"], series["gap"], color=style.INK, label="true")
    fused.set(ylabel="gap, m", xlabel="time, s")
    style.legend(readings)
    style.legend(fused)
    return figure


def _isolation_figure(series: Mapping[str, np.ndarray]) -> Figure:
    figure, (plot,) = style.panels()
    time, isolated = series["time"], series["isolated"]
    plot.plot(
        time, series["attacked"] + 1, "o", ms=11, mfc="none", color=style.INK, label="attacked"
    )
    samples, sensors = np.nonzero(np.column_stack([~isolated.any(axis=1), isolated]))
    plot.plot(time[samples], sensors, "x", color=style.ALARM, label="isolated")
    plot.set_yticks(range(4), ["none", "lidar", "radar", "ultrasonic"])
    plot.set(xlabel="sample", xticks=time, ylim=(-0.4, 3.4))
    style.legend(plot)
    return figure


def write_paper_report(path: Path, first: Example, second: Example, third: Example) -> None:
    """Write the page, and its figures beside it."""
    figures = {
        "Example 1: fusion": _fusion_figure(first["series"]),
        "Example 2: isolation": _isolation_figure(second["series"]),
        "Example 3: the platoon": string_figure(third["series"]),
    }
    for name, figure in zip(FIGURES, figures.values(), strict=True):
        figure.savefig(path.with_name(name))
    sections = [
        Section("Our numbers and the paper's", table=comparison(first, second, third)),
        *(Section(title, figure=figure) for title, figure in figures.items()),
    ]
    title = "Yang and Lv, A Secure Sensor Fusion Framework for Connected and Automated Vehicles"
    write_page(path, title, verdict(first, second, third), sections)
