"""The frames of a drive of any length, in fixed memory: its start, its end and its first events."""

import math
from collections import deque

from secure_fusion_ros.report.view.frames import CarState, Frame, frame
from secure_fusion_ros.report.view.recording import PERIOD

AT_EACH_END = 400
"""In frames."""
BEFORE, AFTER, MAX_CLIPS = 6.0, 4.0, 6
"""In s around an event."""


class Clips:
    def __init__(self) -> None:
        self._kept: list[Frame] = []
        self._last: deque[tuple[float, Frame]] = deque()
        self._events: list[float] = []
        self._next = -math.inf

    @property
    def frames(self) -> list[Frame]:
        return [*self._kept, *(each for _, each in self._last)]

    def wants(self, time: float) -> bool:
        return time >= self._next

    def keep_around(self, time: float) -> None:
        if len(self._events) < MAX_CLIPS:
            self._events.append(time)

    def add(self, time: float, *cars: CarState) -> None:
        self._next = time + 0.95 * PERIOD
        self._last.append((time, frame(time, cars)))
        if len(self._last) > AT_EACH_END:
            then, oldest = self._last.popleft()
            in_clip = any(-BEFORE <= then - event <= AFTER for event in self._events)
            if in_clip or len(self._kept) < AT_EACH_END:
                self._kept.append(oldest)
