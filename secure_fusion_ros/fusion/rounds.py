"""When to fuse."""

from collections.abc import Iterable

from secure_fusion_ros.common.time import NEVER, SECOND

HEARTBEAT_NS = SECOND // 10
"""Period of the output while too few sensors speak."""
SAME_INSTANT_NS = SECOND // 1000


class Rounds:
    """A round ends when every live sensor has sent a reading, or `max_wait` after the first did.

    Sensors in step so give one output for each set of readings, at once. A slow or silent sensor
    delays the output by at most `max_wait`, and a flood raises its rate to at most 1 / `max_wait`.
    """

    def __init__(self, sensors: int, max_wait_ns: int, deadline: int) -> None:
        self._sensors = sensors
        self._max_wait_ns = max_wait_ns
        self._is_open = False
        self._time = NEVER
        self._awaited = set(range(sensors))
        """The round ends when none is left."""
        self.deadline = deadline
        """When an output is due even if no more readings come."""

    def arrived(self, sensor: int, time: int, previous_time: int, now: int) -> None:
        """Note a reading measured at `time`, which replaced one of `previous_time`."""
        if not self._is_open:
            self._is_open, self.deadline = True, now + self._max_wait_ns
        # A straggler of the last round must not count for the next: sensors in step would
        # then be fused one round apart for ever.
        last = self._time
        if abs(time - last) > SAME_INSTANT_NS or last - previous_time <= SAME_INSTANT_NS:
            self._awaited.discard(sensor)

    def has_ended(self, now: int) -> bool:
        return now >= self.deadline or not self._awaited

    def close(self, time: int, now: int, live: Iterable[int], expiry: int) -> None:
        """End the round. The sensors in `live` stop being enough for a result at `expiry`."""
        self._is_open, self._time = False, time
        if expiry > now:
            self._awaited, self.deadline = set(live), expiry
        else:
            self._awaited, self.deadline = set(range(self._sensors)), now + HEARTBEAT_NS
