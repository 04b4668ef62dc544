"""Sums that need no memory of the samples."""

import math


class Mean:
    def __init__(self) -> None:
        self.total, self.count = 0.0, 0

    def add(self, value: float) -> None:
        self.total += value
        self.count += 1

    @property
    def value(self) -> float | None:
        return self.total / self.count if self.count else None


class Magnitudes:
    """NaN while there are no samples."""

    def __init__(self) -> None:
        self.norm, self._largest, self._count = 0.0, 0.0, 0

    def add(self, value: float) -> None:
        self.norm, self._largest = math.hypot(self.norm, value), max(self._largest, abs(value))
        self._count += 1

    @property
    def rms(self) -> float:
        return self.norm / math.sqrt(self._count) if self._count else math.nan

    @property
    def largest(self) -> float:
        return self._largest if self._count else math.nan
