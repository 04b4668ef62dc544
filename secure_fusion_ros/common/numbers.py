"""Arithmetic that several layers need."""

import math
from collections.abc import Sequence
from itertools import pairwise


def clamp(value: float, least: float, most: float) -> float:
    """`value` within its limits; NaN stays NaN."""
    if value < least:
        value = least
    return most if value > most else value


def approach(value: float, target: float, time_constant: float, dt: float) -> float:
    """The exact step of a first-order lag whose input is held for `dt` seconds.

    Unlike Euler's step, this one is stable for any `dt`, and a `dt` of 0 changes nothing.
    """
    return target + (value - target) * math.exp(-dt / time_constant)


def string_growth(accelerations: Sequence[float | None]) -> float | None:
    """The largest ratio of one vehicle's RMS acceleration to that of its predecessor."""
    known = [each for each in accelerations if each and not math.isnan(each)]
    if len(known) < max(len(accelerations), 2):
        return None
    return max(behind / ahead for ahead, behind in pairwise(known))
