"""An injected attack against what the fusion made of it.

The same log runs beside it without the attack. What is flagged there too earns nothing.
"""

import math
from typing import Any

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.replay.replayer import Injected


class Score:
    def __init__(self, started: int) -> None:
        self._started = started
        self._attacked = self._rightly = self._wrongly = 0
        self._began: int | None = None
        self._noticed: int | None = None
        self._alarmed = False
        self._shift = 0.0
        self._caused: dict[int, tuple[float, float]] = {}
        """For each attacked sensor: from and to when the attack alone made a conflict, in s."""

    def has_caused(self, sensor: int | None, start: float, end: float) -> bool:
        """Whether an incident is the injected attack. One with no sensor may be of any."""
        spans = (span for each, span in self._caused.items() if sensor in (None, each))
        return any(first <= end and start <= last for first, last in spans)

    def add(self, now: int, fused: Fused, injected: Injected) -> None:
        clean = injected.clean
        if clean is None:
            return
        for attacked, isolated, anyway in zip(
            injected.attacked, fused.isolated, clean.isolated, strict=True
        ):
            self._attacked += attacked and not anyway
            self._rightly += attacked and isolated and not anyway
            self._wrongly += isolated and not attacked and not anyway
        time = (now - self._started) / SECOND
        for sensor in (index for index, attacked in enumerate(injected.attacked) if attacked):
            if fused.violation > clean.violation or fused.isolated[sensor] > clean.isolated[sensor]:
                self._caused[sensor] = self._caused.get(sensor, (time,))[0], time
        if self._began is None and any(injected.attacked):
            self._began = now
        if self._began is not None and self._noticed is None and fused.violation > clean.violation:
            self._noticed = now
        self._alarmed = self._alarmed or fused.detected > clean.detected
        if self._shift < abs(fused.distance - clean.distance) < math.inf:
            self._shift = abs(fused.distance - clean.distance)

    def finish(self) -> dict[str, Any]:
        """It counts as detected if it raised the alarm, and then from its first conflict."""
        began, noticed, isolated = self._began, self._noticed, self._rightly + self._wrongly
        delay = None
        if began is not None and noticed is not None and self._alarmed:
            delay = (noticed - began) / SECOND
        return {
            "start": None if began is None else (began - self._started) / SECOND,
            "detection_delay": delay,
            "isolation_precision": self._rightly / isolated if isolated else None,
            "isolation_recall": self._rightly / self._attacked if self._attacked else None,
            "max_shift": self._shift,
        }
