"""Braking that nothing called for, as traffic runs and shadow mode both count it."""

import math
from collections.abc import Callable
from typing import NamedTuple

STOP, EMERGENCY, HARD_BRAKING = "needless stop", "needless emergency", "needless hard braking"
_GRAVEST_LAST = (HARD_BRAKING, EMERGENCY, STOP)
HARD = 3.0
"""Braking is hard from this many m/s²."""
PAUSE = 3.0
"""After so many s without any, braking counts as a new event."""


class Event(NamedTuple):
    time: float
    kind: str
    cause: str


def braking_cause(reason: str, gap: float, speed: float) -> str:
    """`gap` is that of the lead."""
    target = f"a target at {gap:.1f} m" if math.isfinite(gap) else "no target"
    return f"{reason}; {target}, at {speed:.1f} m/s"


class Episodes:
    """Joins samples of braking into one event, which has the first time and the gravest kind."""

    def __init__(self, on_event: Callable[[Event], None]) -> None:
        self._on_event = on_event
        self._open: Event | None = None
        self._last = -math.inf

    def add(self, sample: Event) -> None:
        if sample.time - self._last > PAUSE:
            self.finish()
        first, self._last = self._open or sample, sample.time
        gravest = max(first, sample, key=lambda event: _GRAVEST_LAST.index(event.kind))
        self._open = gravest._replace(time=first.time)

    def finish(self) -> None:
        if self._open:
            self._on_event(self._open)
        self._open = None
