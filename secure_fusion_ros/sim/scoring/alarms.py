"""The fusion's alarms and accusations, against what was really attacked.

An alarm is *false* if it begins although no sensor has lied for 5 s. An *honest sensor is accused*
if its health becomes `attacked` although it has not lied for that long.
"""

import math
from collections.abc import Iterator
from typing import Any

from secure_fusion_ros.common.events import Event
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import MEMORY
from secure_fusion_ros.sim.observed import Observed

FALSE_ALARM, ACCUSATION = "false alarm", "honest sensor accused"


class Alarms:
    def __init__(self, fusion: FusionConfig) -> None:
        self._fusion, self._lied_at = fusion, [-math.inf] * len(fusion.sensors)
        self._alarm, self._accused = False, [False] * len(fusion.sensors)
        self._attacked_from: float | None = None
        self._detected_at: float | None = None
        self._attacked = self._rightly = self._wrongly = 0

    def new(self, time: float, seen: Observed) -> Iterator[Event]:
        """Call this in every step."""
        since = time - MEMORY * self._fusion.health_time
        for index, (attacked, isolated) in enumerate(
            zip(seen.attacked, seen.isolated, strict=True)
        ):
            if attacked:
                self._lied_at[index] = time
                self._attacked_from = time if self._attacked_from is None else self._attacked_from
            self._attacked += bool(attacked)
            self._rightly += bool(isolated and attacked)
            self._wrongly += bool(isolated and not attacked)
            if seen.accused[index] and not self._accused[index] and self._lied_at[index] < since:
                yield Event(time, ACCUSATION, self._fusion.sensors[index])
        if seen.detected and not self._alarm and max(self._lied_at) < since:
            yield Event(time, FALSE_ALARM, "")
        if seen.detected and self._attacked_from is not None and self._detected_at is None:
            self._detected_at = time
        self._alarm, self._accused = seen.detected, list(seen.accused)

    def scores(self) -> dict[str, Any]:
        began, noticed = self._attacked_from, self._detected_at
        return {
            "attacked_from": began,
            "detected_at": noticed,
            "detection_delay": None if began is None or noticed is None else noticed - began,
            "attacked_samples": self._attacked,
            "isolated_rightly": self._rightly,
            "isolated_wrongly": self._wrongly,
        }
