"""Object lists from above, the fused objects and the lead."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from secure_fusion_ros.report import style

SIDE = 12.0
"""Metres shown to either side."""


def from_above(sensors: Sequence[str], snapshots: Sequence[Mapping[str, Any]]) -> Figure:
    leads = [each.gap for s in snapshots for each in s["objects"] if each.is_lead]
    reach = max(1.4 * max(leads, default=50.0), 10.0)
    figure, plots = style.panels(len(snapshots), height=1.7)
    for plot, snapshot in zip(plots, snapshots, strict=True):
        _draw(plot, sensors, snapshot, reach)
    plots[-1].set_xlabel("ahead, m")
    style.legend(plots[0])
    return figure


def _draw(plot: Axes, sensors: Sequence[str], snapshot: Mapping[str, Any], reach: float) -> None:
    along, curvature = np.linspace(0, reach, 50), snapshot["curvature"]
    along = along[along * abs(curvature) < 1]
    middle = curvature * along**2 / (1 + np.sqrt(1 - (curvature * along) ** 2))
    edges = middle - snapshot["corridor"], middle + snapshot["corridor"]
    plot.fill_between(along, *edges, color=style.MUTED, alpha=0.25, lw=0, label="our arc")
    for name, listed in snapshot["sensors"].items():
        points = [[x for x, _ in listed], [y for _, y in listed]]
        plot.plot(*points, ".", color=style.sensor_colours(sensors)[name], label=name)
    for is_lead, size, label in [(False, 8, "fused object"), (True, 14, "lead")]:
        chosen = [each for each in snapshot["objects"] if each.is_lead == is_lead]
        points = [[each.gap for each in chosen], [each.aside for each in chosen]]
        colour = style.FUSED if is_lead else style.INK
        plot.plot(*points, "o", ms=size, mfc="none", mew=size / 10, color=colour, label=label)
    title = f"{snapshot['time']:.1f} s" + ", alarm" * snapshot["alarm"]
    plot.text(0.005, 0.95, title, transform=plot.transAxes, va="top")
    plot.set(xlim=(0, reach), ylim=(-SIDE, SIDE), ylabel="left, m")
