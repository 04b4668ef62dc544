"""The road in a cloud, followed outwards from under our wheels through sags and crests.

The lane is cut into cells. One is road if its points lie flat, at a height that the road before it
can have reached. A jump that an object could also be counts only if it is wider than a vehicle.
"""

from collections.abc import Callable

import numpy as np

from secure_fusion_ros.common.numbers import clamp

MAX_CELLS = 1000
MAX_SLOPE, MAX_BEND = 0.25, 0.1
"""Of the road against our own axes, and from one cell of road to the next."""
BASELINE = 5.0
"""The slope is that over about so many cells."""
FLAT, ROUGH = 2 / 3, 1 / 4
"""Shares of the clearance: how far a flat cell's points differ in height, and what is noise."""


def road_heights(
    x: np.ndarray,
    z: np.ndarray,
    cell: float,
    heights: tuple[float, float],
    below: float | None,
    is_wide: Callable[[float, float], bool],
) -> tuple[np.ndarray, float]:
    """The road's height under each point of our lane, and that where it begins.

    What is within `heights` above the road is an object. The road begins at a height of 0; or else
    at the first flat cell that is `below` this, and NaN stands for there being none.
    `is_wide(x, z)` says whether the cloud goes on at that height to both sides of our lane.
    """
    clearance, headroom = heights
    cells = np.minimum(x / cell, MAX_CELLS).astype(np.int16)
    order = np.argsort(cells, kind="stable")
    starts = np.flatnonzero(np.diff(cells[order], prepend=-1))
    counts, z = np.diff(starts, append=len(z)), z[order]
    lowest = np.minimum.reduceat(z, starts)
    rises = z - lowest.repeat(counts)
    is_flat = np.maximum.reduceat(rises * (rises < headroom), starts) < FLAT * clearance
    places = np.add.reduceat(x[order], starts) / counts

    last, slope, road = 0.0, 0.0, []
    first = height = 0.0 if below is None else np.nan
    for place, low, flat in zip(places.tolist(), lowest.tolist(), is_flat.tolist(), strict=True):
        if below is not None and flat and low < below:
            last, first, height, below = place, low, low, None
        expected = height + slope * (place - last)
        jump = abs(low - expected)
        is_reached = flat and jump <= ROUGH * clearance + MAX_BEND * (place - last)
        if is_reached and (jump < clearance or is_wide(place, low)):
            slope += (low - expected) / (place - last + BASELINE * cell)
            last, height, expected, slope = place, low, low, clamp(slope, -MAX_SLOPE, MAX_SLOPE)
        road.append(expected)
    under = np.empty(len(z))
    under[order] = np.repeat(road, counts)
    return under, first
