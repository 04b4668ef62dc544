"""A map of the crashes, from the CSV file that `cut_ins.py --save` writes."""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

GAPS = np.array([0, 5, 10, 15, 20, 30, 40, 60, 120])
"""The edges of the cells, in m."""
CLOSING = np.array([0, 15, 25, 35, 45, 65, 85, 125])
"""The same for how much slower the other car is, in km/h."""
DRIVERS = ["Ours, lanes sensors", "Ours, exact sensors", "RSS", "Fuzzy Safety Model"]


def draw(rows: list[dict[str, str]]) -> Figure:
    def column(name: str) -> np.ndarray:
        return np.array([float(row[name]) for row in rows])

    places, edges = (column("ego_kmh") - column("cutter_kmh"), column("gap_m")), [CLOSING, GAPS]
    cases = np.histogram2d(*places, edges)[0]
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    plots = figure.subplots(1, len(DRIVERS), sharey=True)
    for plot, name in zip(plots, DRIVERS, strict=True):
        crashes = np.histogram2d(*places, edges, weights=column(name))[0]
        shares = np.ma.divide(100 * crashes, cases)
        cells = plot.pcolormesh(shares, cmap="YlOrRd", vmin=0, vmax=100, edgecolor="white", lw=1)
        plot.set_title(f"{name}: {column(name).mean():.1%}", fontsize=11)
        plot.set_xticks(range(len(GAPS)), GAPS, fontsize=8)
        plot.set_yticks(range(len(CLOSING)), CLOSING)
        plot.set_xlabel("gap at the cut-in, m")
    plots[0].set_ylabel("the other car is slower by, km/h")
    figure.colorbar(cells, ax=plots, label="cut-ins that end in a crash, %")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crashes", type=Path, metavar="CSV")
    parser.add_argument("picture", type=Path, metavar="PNG")
    args = parser.parse_args()
    with args.crashes.open(newline="") as file:
        draw(list(csv.DictReader(file))).savefig(args.picture, dpi=100)


if __name__ == "__main__":
    main()
