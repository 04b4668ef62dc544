"""How much one input may send, so that it cannot take the time that the others need.

A node reads all its inputs on one thread. So each sensor, the relative speed and V2V have a budget.
An input that exceeds it is ignored until it has kept to it for 3 s, and diagnostics name it. A
sensor then counts as failed. The parameter `budget` multiplies all of an input's limits.

An *item* is a nested message or a string, since these are what takes time to decode. A `Pose` has
3, and one of Autoware's objects about 20. A point of a cloud counts as 1/200 of an item, and as a
whole one if it stands for an object. All of these are counted before decoding.

Seconds are those of the node's time. An input may run 0.3 s ahead of its budget. `simulate` keeps
the limit on the number of ranges too, while `replay` and `Pipeline` have no budgets.

On a slow machine, decoding a budget's worth of messages can fill the thread. So outside lockstep,
an input also has a share of the thread's time: 1 / (q + 1) for a sensor, and half for the others.
A sensor's `budget` above 1 multiplies that too. While an input is over 0.05 s ahead of its share,
its readings are skipped as if they were lost, and the log says so once. A list is skipped whole or
not at all. A plain `Range` and `v2v/in/...` need no decoding, and are never skipped.
"""

import math
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND

LARGEST_PER_SECOND = 10
"""A second's bytes and items are those of so many messages of the largest size."""
BURST = 0.3
"""By so many s an input may run ahead of its budget."""
PENALTY_NS = 3 * SECOND
"""For so long after its last excess, an input is ignored."""
TIME_SLACK = 0.05
"""By so many s an input may run ahead of its share of the time."""
POINTS_PER_ITEM = 200
MEGABYTE = 10**6


class Allowance(NamedTuple):
    messages: float
    """In each second."""
    size: float
    """Of one message, in bytes."""
    items: float
    """In one message."""

    def times(self, factor: float) -> "Allowance":
        return Allowance(*(factor * limit for limit in self))


VALUES = Allowance(messages=2000, size=MEGABYTE, items=5000)
"""A radar that sends each of its 64 tracks at 20 Hz needs 1,280 messages."""
SCANS = Allowance(messages=700, size=MEGABYTE, items=5000)
LISTS = Allowance(messages=120, size=MEGABYTE, items=5000)
CLOUDS = Allowance(messages=120, size=32 * MEGABYTE, items=5000)
"""A lidar of 128 beams with two returns sends up to 700,000 points, or 22 MB, at 10 Hz."""
RADIO = Allowance(messages=2500, size=MEGABYTE, items=10_000)


class Budget:
    """Each message uses up a share of a second, by whichever limit it comes nearest to.

    >>> budget = Budget("radar", LISTS)
    >>> all(budget.admits(now=tick * SECOND // 100) for tick in range(1000))
    True
    >>> budget.admits(now=10 * SECOND, items=30_000), budget.excess(now=10 * SECOND)
    (False, 'a message has more than 5,000 items')
    """

    def __init__(
        self, name: str, allowance: Allowance, items_per_point: float = 0.0, share: float = 0.5
    ) -> None:
        self.name, self.allowance, self.items_per_point = name, allowance, items_per_point
        self.time = TimeShare(share)
        self._ahead, self._time = 0.0, NEVER
        """By how many s the input had run ahead of its budget, and when."""
        self._excess, self.exceeded_at = "", NEVER

    def excess(self, now: int) -> str:
        """Why the input is being ignored; empty if it is not."""
        return self._excess if 0 <= now - self.exceeded_at < PENALTY_NS else ""

    def admits(self, now: int, size: int = 0, items: float = 0.0) -> bool:
        """Count a message of `size` bytes. Gives whether to read it."""
        most, elapsed = self.allowance, (now - self._time) / SECOND
        share, limit, unit = max(
            (amount / limit, limit, unit)
            for amount, limit, unit in [
                (1, most.messages, "messages"),
                (size, LARGEST_PER_SECOND * most.size, "bytes"),
                (items, LARGEST_PER_SECOND * most.items, "items"),
            ]
        )
        still_ahead = max(self._ahead - elapsed, 0.0) if elapsed >= 0.0 else 0.0
        self._ahead, self._time = min(still_ahead + share, BURST), now
        if size > most.size:
            self._exceed(now, f"a message has more than {most.size:,.0f} bytes")
        elif items > most.items:
            self._exceed(now, f"a message has more than {most.items:,.0f} items")
        elif still_ahead + share > BURST:
            self._exceed(now, f"it sends more than {limit:,.0f} {unit} a second")
        return not self.excess(now)

    def _exceed(self, now: int, excess: str) -> None:
        self._excess, self.exceeded_at = excess, now


class TimeShare:
    """The share of a thread's time that one input may take. All times are in s.

    >>> half = TimeShare(0.5)
    >>> half.charge(start=10.0, cost=0.1)
    >>> half.is_used_up(now=10.1), half.is_used_up(now=10.2)
    (True, False)
    """

    def __init__(self, share: float) -> None:
        self.share, self._paid_off = share, -math.inf

    def is_used_up(self, now: float) -> bool:
        return self.share < 1.0 and self._paid_off - now > TIME_SLACK

    def charge(self, start: float, cost: float) -> None:
        """Older debts beyond the slack are let off, so that an input counts again soon."""
        self._paid_off = clamp(self._paid_off, start, start + TIME_SLACK) + cost / self.share
