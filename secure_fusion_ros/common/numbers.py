"""Arithmetic that every step needs."""

import math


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
