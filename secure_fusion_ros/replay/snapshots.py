"""The object lists at a few moments of a drive, for the report's view from above."""

from typing import Any

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.logs.moments import Moment
from secure_fusion_ros.replay.replayer import Result

SPREAD, ALARMS = 4, 2
"""So many are spread over the drive, and so many more show where an alarm began."""


class Snapshots:
    def __init__(self, config: FusionConfig) -> None:
        self._config = config
        self._lists: dict[int, ObjectList] = {}
        self._curvature = 0.0
        self._spread: list[dict[str, Any]] = []
        self._alarms: list[dict[str, Any]] = []
        self._period, self._was_detected = 0.25, False

    def watch(self, moment: Moment) -> None:
        self._lists |= {
            each.sensor: each for each in moment.readings if isinstance(each, ObjectList)
        }
        self._curvature = moment.curvature

    def add(self, since_start_ns: int, result: Result) -> None:
        if not self._lists:
            return
        time, fused = since_start_ns / SECOND, result.fused
        if fused.detected and not self._was_detected and len(self._alarms) < ALARMS:
            self._alarms.append(self._taken(time, result))
        self._was_detected = fused.detected
        if not self._spread or time >= self._spread[-1]["time"] + self._period:
            self._spread.append(self._taken(time, result))
            if len(self._spread) > 4 * SPREAD:
                self._spread, self._period = self._spread[::2], 2 * self._period

    def _taken(self, time: float, result: Result) -> dict[str, Any]:
        configs = self._config.sensor_configs
        return {
            "time": time,
            "alarm": result.fused.detected,
            "curvature": self._curvature,
            "corridor": configs[min(self._lists)].half_lane,
            "sensors": {
                configs[i].name: [(configs[i].gap(x), configs[i].scale * y) for x, y, *_ in listed]
                for i, (_, _, listed) in sorted(self._lists.items())
            },
            "objects": result.objects,
        }

    def finish(self) -> list[dict[str, Any]]:
        count, wanted = len(self._spread), SPREAD + ALARMS - len(self._alarms)
        places = sorted({(2 * k + 1) * count // (2 * wanted) for k in range(wanted) if count})
        chosen = [self._spread[place] for place in places] + self._alarms
        return sorted(chosen, key=lambda snapshot: snapshot["time"])
