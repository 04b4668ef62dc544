"""A short memory of one signal, for attacks that delay or replay it."""

from collections import deque
from typing import Generic, TypeVar

MAX_LENGTH = 100_000
T = TypeVar("T")


class Tape(Generic[T]):
    def __init__(self, length_ns: int) -> None:
        self._length_ns = length_ns
        self._values: deque[tuple[int, T]] = deque(maxlen=MAX_LENGTH)

    def play(self, value: T, now: int, active: bool, loop: bool) -> T:
        """Record `value`. While `active`, give the value from a tape's length ago instead.

        A tape that loops records what it plays, so that the same stretch comes round again.
        """
        values, then = self._values, now - self._length_ns
        while len(values) > 1 and values[1][0] <= then:
            values.popleft()
        full = bool(values) and values[0][0] <= then
        played = values[0][1] if active and values and (full or not loop) else value
        values.append((now, played if loop else value))
        return played
