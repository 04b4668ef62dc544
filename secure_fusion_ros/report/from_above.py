"""Object lists from above, and which object each sensor chose."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from secure_fusion_ros.report import style

SIDE = 12.0
"""Metres shown to either side."""


def from_above(sensors: Sequence[str], snapshots: Sequence[Mapping[str, Any]]) -> Figure:
    leads = [view["lead"].x for s in snapshots for view in s["sensors"].values() if view["lead"]]
    reach = max(1.4 * max(leads, default=50.0), 10.0)
    figure, plots = style.panels(len(snapshots), height=1.7)
    for plot, snapshot in zip(plots, snapshots, strict=True):
        _draw(plot, sensors, snapshot, reach)
    plots[-1].set_xlabel("ahead, m")
    style.legend(plots[0])
    return figure


def _draw(plot: Axes, sensors: Sequence[str], snapshot: Mapping[str, Any], reach: float) -> None:
    first = next(iter(snapshot["sensors"].values()))
    along, curvature = np.linspace(0, reach, 50), first["curvature"]
    along = along[along * abs(curvature) < 1]
    middle = curvature * along**2 / (1 + np.sqrt(1 - (curvature * along) ** 2))
    edges = middle - first["corridor"], middle + first["corridor"]
    plot.fill_between(along, *edges, color=style.MUTED, alpha=0.25, lw=0, label="our path")
    for name, view in snapshot["sensors"].items():
        index = sensors.index(name)
        colour = style.colour(index)
        plot.plot(view["x"], view["y"], ".", color=colour, label=name)
        if view["lead"]:
            plot.plot(*view["lead"], "o", ms=10 + 3 * (index % 4), mfc="none", color=colour)
    gap = snapshot["gap"] if math.isfinite(snapshot["gap"]) else math.nan
    plot.plot([gap, gap], [-SIDE, SIDE], color=style.FUSED, lw=1.2, label="fused gap")
    title = f"{snapshot['time']:.1f} s" + ", alarm" * snapshot["alarm"]
    plot.text(0.005, 0.95, title, transform=plot.transAxes, va="top")
    plot.set(xlim=(0, reach), ylim=(-SIDE, SIDE), ylabel="left, m")
