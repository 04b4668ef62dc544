"""The object lists at a few moments of a drive, for the report's view from above."""

from typing import Any

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.objects import View
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.logs.moments import Moment

SPREAD, ALARMS = 4, 2
"""So many are spread over the drive, and so many more show where an alarm began."""


class Snapshots:
    def __init__(self, config: FusionConfig) -> None:
        self._config = config
        self._views: dict[int, View] = {}
        self._spread: list[dict[str, Any]] = []
        self._alarms: list[dict[str, Any]] = []
        self._period, self._was_detected = 0.25, False

    def watch(self, moment: Moment) -> Moment:
        self._views |= moment.views
        return moment

    def add(self, since_start_ns: int, fused: Fused) -> None:
        if not self._views:
            return
        time = since_start_ns / SECOND
        if fused.detected and not self._was_detected and len(self._alarms) < ALARMS:
            self._alarms.append(self._taken(time, fused))
        self._was_detected = fused.detected
        if not self._spread or time >= self._spread[-1]["time"] + self._period:
            self._spread.append(self._taken(time, fused))
            if len(self._spread) > 4 * SPREAD:
                self._spread, self._period = self._spread[::2], 2 * self._period

    def _taken(self, time: float, fused: Fused) -> dict[str, Any]:
        names = self._config.sensors
        sensors = {names[index]: view._asdict() for index, view in sorted(self._views.items())}
        return {"time": time, "gap": fused.distance, "alarm": fused.detected, "sensors": sensors}

    def finish(self) -> list[dict[str, Any]]:
        count, wanted = len(self._spread), SPREAD + ALARMS - len(self._alarms)
        places = sorted({(2 * k + 1) * count // (2 * wanted) for k in range(wanted) if count})
        chosen = [self._spread[place] for place in places] + self._alarms
        return sorted(chosen, key=lambda snapshot: snapshot["time"])
