"""Arithmetic that every step needs."""


def clamp(value: float, least: float, most: float) -> float:
    """`value` within its limits; NaN stays NaN."""
    return min(max(value, least), most)
