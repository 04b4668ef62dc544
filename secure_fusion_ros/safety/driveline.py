"""What our commands do to the vehicle: a dead time, and then a lag."""

from collections import deque

from secure_fusion_ros.common.numbers import approach
from secure_fusion_ros.common.time import SECOND, nanoseconds


class Driveline:
    def __init__(self, tau: float, delay: float) -> None:
        self._tau, self._delay_ns = tau, nanoseconds(delay)
        self._pending: deque[tuple[int, float]] = deque()
        self._input = 0.0
        self.acceleration = 0.0
        """On a level road."""

    def restart(self, acceleration: float) -> None:
        """As if this had been commanded for long."""
        self._pending.clear()
        self._input = self.acceleration = acceleration

    def commanded(self, command: float, now: int) -> None:
        self._pending.append((now + self._delay_ns, command))

    def advance(self, now: int, dt: float) -> float:
        """Move on by `dt` s to `now`, and give the speed that was gained."""
        gained = 0.0
        while self._pending and self._pending[0][0] < now:
            start, command = self._pending.popleft()
            left = min((now - start) / SECOND, dt)
            gained += self._hold(dt - left)
            self._input, dt = command, left
        return gained + self._hold(dt)

    def _hold(self, duration: float) -> float:
        if not duration:
            return 0.0
        before = self.acceleration
        self.acceleration = approach(before, self._input, self._tau, duration)
        return self._input * duration - self._tau * (self.acceleration - before)

    def committed(self, now: int) -> list[tuple[float, float]]:
        """The commands that act before a new one can, each with its duration."""
        starts = [now, *(start for start, _ in self._pending)]
        ends = [*starts[1:], now + self._delay_ns]
        commands = [self._input, *(command for _, command in self._pending)]
        return [
            (command, (end - start) / SECOND)
            for command, start, end in zip(commands, starts, ends, strict=True)
            if end > start
        ]
