"""The extremes of some signals over time, in fixed memory. No spike is lost, however short."""

from collections.abc import Sequence

import numpy as np

STRETCHES = 2000
"""At most; at least half as many are in use once the log is long enough."""


class Envelope:
    def __init__(self, signals: int) -> None:
        self._width = 1e-3
        self._least = np.full((STRETCHES, signals), np.nan)
        self._most = self._least.copy()
        self._pending: list[list[float]] = []

    def add(self, time: float, values: Sequence[float]) -> None:
        """`time` is in seconds from 0, and never goes back."""
        self._pending.append([time, *values])
        if len(self._pending) == STRETCHES:
            self._fold()

    def _fold(self) -> None:
        """Take the pending samples into the extremes."""
        if not self._pending:
            return
        table, self._pending = np.array(self._pending), []
        times, values = table[:, 0], table[:, 1:]
        while times[-1] >= self._width * STRETCHES:
            self._width *= 2
            for extremes, keep in [(self._least, np.fmin), (self._most, np.fmax)]:
                extremes[: STRETCHES // 2] = keep(extremes[::2], extremes[1::2])
                extremes[STRETCHES // 2 :] = np.nan
        values = np.where(np.isfinite(values), values, np.nan)
        used, starts = np.unique((times / self._width).astype(int), return_index=True)
        for extremes, keep in [(self._least, np.fmin), (self._most, np.fmax)]:
            extremes[used] = keep(extremes[used], keep.reduceat(values, starts))

    def curves(self, names: Sequence[str]) -> dict[str, np.ndarray]:
        """`time` and each signal, with the least and then the greatest value of each stretch."""
        self._fold()
        used = np.flatnonzero(~np.isnan(self._least).all(axis=1))
        values = np.stack([self._least[used], self._most[used]], axis=1).reshape(-1, len(names))
        return {
            "time": np.repeat((used + 0.5) * self._width, 2),
            **dict(zip(names, values.T, strict=True)),
        }
