"""Which sensors a replay could check at all. A sensor is checked by comparing it with another."""

import math
from collections import Counter

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.result import Fused

_REASONS = {
    Health.NEVER_HEARD: "it sent nothing",
    Health.STALE: "its readings were stale",
    Health.INVALID: "none of its readings was usable",
}


class Coverage:
    def __init__(self, config: FusionConfig) -> None:
        self._config = config
        self._unchecked = {index: Counter[Health]() for index in range(len(config.sensors))}

    def add(self, fused: Fused) -> None:
        if not self._unchecked:
            return
        usable = [not math.isnan(reading) for reading in fused.readings]
        for index in list(self._unchecked):
            self._unchecked[index][fused.health[index]] += 1
            if (usable[index] and sum(usable) > 1) or fused.isolated[index]:
                del self._unchecked[index]

    def unchecked(self) -> dict[str, str]:
        """Why, by the sensor's name."""
        names = self._config.sensors
        if not self._config.has_bounds:
            return dict.fromkeys(
                names, "finding attacks needs noise bounds, which `calibrate` gives"
            )
        alone = "there was no other sensor's reading to compare with"
        return {
            names[index]: _REASONS.get(states.most_common(1)[0][0], alone)
            for index, states in self._unchecked.items()
        }
