"""The look that all figures share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK = "#1d2733"
FUSED = "#0072b2"
ALARM = "#d55e00"
MUTED = "#9aa5b1"
SERIES = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#0072b2", "#7a6a00", "#566372")
"""Colours that stay apart under the common forms of colour blindness."""


def colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def literal(text: str) -> str:
    """A user's text, so that Matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def panels(count: int = 1, height: float = 2.8, share_x: bool = True) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of `count` stacked plots, each `height` inches high."""
    figure = Figure(figsize=(10, height * count), dpi=110, constrained_layout=True)
    axes = list(figure.subplots(count, 1, sharex=share_x, squeeze=False)[:, 0])
    for plot in axes:
        plot.spines[["top", "right"]].set_visible(False)
        plot.grid(color="#e8ebef")
        plot.set_axisbelow(True)
    return figure, axes


def legend(plot: Axes) -> None:
    """A legend in a row above the plot, where it hides no data."""
    columns = min(7, max(1, len(plot.get_legend_handles_labels()[1])))
    plot.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=columns, frameon=False, fontsize=9)
