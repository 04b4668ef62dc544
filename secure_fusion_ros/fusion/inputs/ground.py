"""The road in a cloud, followed outwards from under our wheels through sags and crests.

The lane is cut into cells. One is road if its points lie flat, at a height that the road before it
can have reached. A jump that an object could also be counts only if it is wider than a vehicle.
"""

from collections.abc import Callable

import numpy as np

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.inputs.config import USUAL_BOX, SensorConfig
from secure_fusion_ros.fusion.inputs.placement import UP

Profile = tuple[np.ndarray, np.ndarray]
"""Of the points in one strip: how far ahead they are, and how high."""
ABOVE_ROAD = (0.3, 2.5)
"""The heights that count, in m, where the sensor's height is known and no box is given."""
VERGE = (1.4, 3.0)
"""From and to so many times the corridor, a point is beside any vehicle in our lane."""
MAX_CELLS = 1000
MAX_SLOPE, MAX_BEND = 0.25, 0.1
"""Of the road against our own axes, and from one cell of road to the next."""
BASELINE = 5.0
"""The slope is that over about so many cells."""
FLAT, ROUGH = 2 / 3, 1 / 4
"""Shares of the clearance: how far a flat cell's points differ in height, and what is noise."""


def above_road(
    sensor: SensorConfig,
    knows_height: bool,
    cell: float,
    lane: Profile,
    verges: Callable[[], list[Profile]],
) -> np.ndarray:
    """How far ahead those points of our lane are that have the height of an object."""
    (x, z), low, high = lane, sensor.box_min[UP], sensor.box_max[UP]
    clearance = ABOVE_ROAD[0] * sensor.size
    if knows_height and (low, high) == (USUAL_BOX[0][UP], USUAL_BOX[1][UP]):
        low, high = clearance, ABOVE_ROAD[1]
    if not len(x):
        return x

    def is_wide(place: float, height: float) -> bool:
        return all(
            ((np.abs(ahead - place) <= 2 * cell) & (np.abs(heights - height) < clearance)).any()
            for ahead, heights in verges()
        )

    below = None if knows_height else min(low, 0.0)
    limits = min(low, clearance) if knows_height else clearance, high - low
    road, first = _road_heights(np.maximum(x, 0.0), z, cell, limits, below, is_wide)
    if knows_height:
        return x[(z >= road + low) & (z <= road + high)]
    # The box is about the sensor. It keeps its floor, and rises only once the road does.
    floor = np.fmax(low, road + min(clearance, low - first))
    return x[(z >= floor) & (z <= high + np.fmax(road - first, 0.0))]


def _road_heights(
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
