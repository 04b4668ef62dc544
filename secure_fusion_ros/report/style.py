"""The look that all figures share."""

import functools
import re
from collections.abc import Sequence
from contextlib import suppress

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from secure_fusion_ros.report.view.colours import colour_slots

INK = "#1d2733"
FUSED = "#0072b2"
ALARM = "#d55e00"
MUTED = "#9aa5b1"
SERIES = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#0072b2", "#7a6a00", "#566372")
"""Colours that stay apart under the common forms of colour blindness."""
SENSORS = ("#d99000", "#009e73", "#cc79a7", "#3fa3dc", "#7a6a00", "#8a63d2")
"""As in view.css."""

_FALLBACK_FONTS = (
    *(f"Noto {style} CJK {region}" for style in ("Sans", "Serif") for region in ("SC", "JP")),
    "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "Microsoft YaHei",
    "PingFang SC",
)
"""For Chinese, Japanese and Korean, which Matplotlib's own font lacks."""


@functools.cache
def _fonts() -> list[str]:
    """Matplotlib's own and, from its version 3.6, the first fallback that is installed."""
    # Matplotlib's list of fonts is a cache, which misses those that were installed later.
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        if re.search("cjk|wqy|fallback", path, re.IGNORECASE):
            with suppress(OSError, RuntimeError):
                font_manager.fontManager.addfont(path)
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fallbacks = [name for name in _FALLBACK_FONTS if name in installed]
    return ["DejaVu Sans", *(fallbacks[:1] if matplotlib.__version_info__ >= (3, 6) else [])]


def _is_drawable(character: str) -> bool:
    paths = (font_manager.findfont(name) for name in _fonts())
    return any(font_manager.get_font(path).get_char_index(ord(character)) for path in paths)


def colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def sensor_colours(names: Sequence[str]) -> dict[str, str]:
    return {name: SENSORS[slot] for name, slot in zip(names, colour_slots(names), strict=True)}


def literal(text: str) -> str:
    """A user's text, not read as a formula. A character that no font has is shown by number."""
    shown = (c if c.isascii() or _is_drawable(c) else f"[U+{ord(c):04X}]" for c in text)
    return "".join(shown).replace("$", r"\$")


def panels(count: int = 1, height: float = 2.8, share_x: bool = True) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of `count` stacked plots, each `height` inches high."""
    matplotlib.rcParams["font.family"] = _fonts()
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
