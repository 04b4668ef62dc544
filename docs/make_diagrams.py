"""Writes the diagrams in docs/images."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

IMAGES = Path(__file__).parent / "images"
INK, MUTED, BLUE, GREEN, ORANGE = "#1d2733", "#566372", "#0072b2", "#00805e", "#c43c00"
Point = tuple[float, float]


def sheet(width: float, height: float) -> tuple[Figure, Axes]:
    """Its coordinates are inches."""
    figure = Figure(figsize=(width, height))
    plot = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    plot.set_axis_off()
    return figure, plot


def box(plot: Axes, middle: Point, size: Point, text: str, colour: str = MUTED) -> None:
    corner = middle[0] - size[0] / 2, middle[1] - size[1] / 2
    frame = FancyBboxPatch(corner, *size, "round,pad=0,rounding_size=0.08", lw=1.5)
    frame.set(edgecolor=colour, facecolor=colour + "18")
    plot.add_patch(frame)
    plot.text(*middle, text, ha="center", va="center", color=INK)


def arrow(plot: Axes, start: Point, end: Point, label: str = "") -> None:
    """The label stands above a level arrow, and to the right of any other."""
    plot.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK})
    x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    if start[1] == end[1]:
        plot.text(x, y + 0.07, label, ha="center", va="bottom", size=9, color=MUTED)
    else:
        plot.text(x + 0.08, y, label, va="center", size=9, color=MUTED)


def nodes() -> Figure:
    figure, plot = sheet(10, 3.8)
    for name, y in [("lidar", 2.35), ("radar", 1.9), ("camera", 1.45)]:
        box(plot, (0.6, y), (0.9, 0.36), name)
        arrow(plot, (1.05, y), (2.35, y), "its topic")
    box(plot, (3.1, 1.9), (1.5, 1.3), "fusion_node", BLUE)
    box(plot, (6.2, 1.9), (1.5, 1.3), "cacc_node", BLUE)
    box(plot, (9.2, 1.9), (1.2, 1.3), "vehicle")
    arrow(plot, (3.85, 1.9), (5.45, 1.9), "fused/range\nfused/objects")
    arrow(plot, (6.95, 1.9), (8.6, 1.9), "cmd_accel, or your\nstack's message")
    box(plot, (3.1, 3.45), (1.5, 0.4), "your monitors")
    arrow(plot, (3.1, 2.55), (3.1, 3.25), "attack/detected\nattack/isolated")
    box(plot, (6.2, 3.45), (1.5, 0.4), "radio")
    arrow(plot, (5.6, 3.25), (5.6, 2.55), "v2v/in/...")
    arrow(plot, (6.6, 2.55), (6.6, 3.25), "v2v/out/...")
    plot.plot([9.2, 9.2, 3.1], [1.25, 0.45, 0.45], color=INK, lw=1)
    arrow(plot, (6.2, 0.42), (6.2, 1.25), "odom")
    arrow(plot, (3.1, 0.42), (3.1, 1.25), "odom")
    return figure


def kernel() -> Figure:
    figure, plot = sheet(10, 3.7)
    upper = ["tracks", "objects,\nand the lead", "hazards,\nlaw and V2V", "wished\ncommand"]
    lower = ["boxes", "pieces,\nby a vote", "floor", "envelope"]
    places = [2.6, 4.3, 6.0, 7.7]
    for names, y, colour in [(upper, 2.7, BLUE), (lower, 1.0, GREEN)]:
        for name, x in zip(names, places, strict=True):
            box(plot, (x, y), (1.25, 0.7), name, colour)
        for x in places[:-1]:
            arrow(plot, (x + 0.63, y), (x + 1.07, y))
        arrow(plot, (1.3, 1.85), (1.97, y))
    box(plot, (0.7, 1.85), (1.2, 0.8), "detections,\nodometry")
    box(plot, (9.35, 1.0), (1.0, 0.7), "vehicle")
    arrow(plot, (7.7, 2.35), (7.7, 1.35), "can only\nbe lowered")
    arrow(plot, (8.33, 1.0), (8.85, 1.0))
    plot.text(2.0, 3.25, "Estimated: may be wrong", color=BLUE, weight="bold")
    plot.text(2.0, 0.3, "Proven: the safety kernel", color=GREEN, weight="bold")
    plot.plot([5.15, 5.15], [0.5, 3.2], ":", color=MUTED)
    plot.text(5.05, 1.85, "fusion_node", ha="right", va="center", color=MUTED)
    plot.text(5.25, 1.85, "cacc_node", va="center", color=MUTED)
    return figure


def envelope() -> Figure:
    """Both cars start at 20 m/s, and can brake at 8 m/s². The delays are drawn long."""
    step = 0.001
    time = np.arange(0, 4, step)

    def position(start: float, deceleration: np.ndarray) -> np.ndarray:
        return start + np.cumsum(np.maximum(20 - np.cumsum(deceleration) * step, 0)) * step

    floor = position(24, np.full_like(time, 8))
    plan = position(0, np.interp(time, [0.8, 1.3], [0, 8]))
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    plot = figure.subplots()
    plot.fill_between(time, floor, 60, color=GREEN, alpha=0.1, lw=0)
    plot.plot(time, floor, color=GREEN, lw=2)
    plot.plot(time, plan, color=BLUE, lw=2)
    plot.text(1.3, 55, "The real car ahead is somewhere in here.", color=GREEN)
    plot.text(0.1, 46, "The floor: the worst it could do", color=GREEN)
    plot.text(2.3, 33, "Our plan: how we could still stop", color=BLUE)
    gap = {"arrowstyle": "<->", "color": ORANGE, "shrinkA": 0, "shrinkB": 0}
    plot.annotate("", (3.7, plan[-1]), (3.7, floor[-1]), arrowprops=gap)
    plot.text(3.7, plan[-1] - 4, "at least the margin", color=ORANGE, ha="center")
    phases = {
        0.4: "dead\ntime",
        0.8: "this\ncommand",
        1.3: "braking\nbuilds up",
        2.2: "full braking",
    }
    for start, (end, name) in zip([0, *phases], phases.items(), strict=False):
        plot.axvline(start, color=MUTED, lw=0.6, ymax=0.45)
        plot.text((start + end) / 2, -5.5, name, ha="center", va="center", size=9, color=MUTED)
    plot.set(xlim=(0, 4), ylim=(-11, 60), xlabel="time from this command on, s")
    plot.set(ylabel="position along our path, m", yticks=range(0, 61, 20))
    plot.spines[["top", "right"]].set_visible(False)
    return figure


if __name__ == "__main__":
    for draw in (nodes, kernel, envelope):
        draw().savefig(IMAGES / f"{draw.__name__}.png", dpi=90)
