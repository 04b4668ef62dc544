"""The paper's detection and isolation, for known noise bounds."""

import random
from collections.abc import Sequence


def detect(readings: Sequence[float], bounds: Sequence[float]) -> bool:
    """Whether a reading is further from the mean of all than noise could put it."""
    mean, largest = sum(readings) / len(readings), max(bounds)
    return any(
        abs(reading - mean) > largest + bound
        for reading, bound in zip(readings, bounds, strict=True)
    )


def detect_by_window(violations: Sequence[bool], window: int) -> list[bool]:
    """The paper's Algorithm 1: one verdict for each block of `window` samples."""
    return [any(violations[i : i + window]) for i in range(0, len(violations), window)]


def isolate(
    readings: Sequence[float], bounds: Sequence[float], members: Sequence[int], rng: random.Random
) -> list[bool]:
    """Which readings disagree with one drawn from `members`, the subset that the fusion chose.

    The paper takes that subset to be free of attacks. It need not be, and a false reference then
    accuses honest sensors.
    """
    reference = members[int(rng.random() * len(members))]
    value, bound = readings[reference], bounds[reference]
    return [abs(reading - value) > bound + bounds[i] for i, reading in enumerate(readings)]
