"""The state of the fusion and of each sensor, in words."""

import math

from secure_fusion_ros.common.diagnosis import Finding, Level
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.fusion.detection.health import ABSENT, Health
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.result import Fused, Status

NO_BOUNDS = Finding(
    "noise bounds",
    Level.WARN,
    "the sensors have no noise_bound, so there are no bounds, no liar is named, and nothing can be "
    "proven; `secure-fusion calibrate` finds them",
    {},
)
_LEVELS = {Health.OK: Level.OK, Health.OUT_OF_SPAN: Level.OK, Health.ATTACKED: Level.ERROR}


class Diagnosis:
    def __init__(self, fusion: SecureFusion) -> None:
        self._fusion = fusion
        self._counted_at, self._counts = 0, [0] * len(fusion.channels)
        self._rates = [0.0] * len(fusion.channels)

    def findings(self, fused: Fused, now: int) -> list[Finding]:
        """One for the fused gap, then one for each sensor."""
        self._measure_rates(now)
        sensors = [self._sensor(fused, index, now) for index in range(len(self._rates))]
        return [self._gap(fused), *sensors, *self._fusion.breaker.findings()]

    def _measure_rates(self, now: int) -> None:
        elapsed = (now - self._counted_at) / SECOND
        if not 0.0 <= elapsed < 1.0:
            counts = [channel.count for channel in self._fusion.channels]
            pairs = zip(counts, self._counts, strict=True)
            self._rates = [max(new - old, 0) / abs(elapsed) for new, old in pairs]
            self._counted_at, self._counts = now, counts

    def _gap(self, fused: Fused) -> Finding:
        config, tracker = self._fusion.config, self._fusion.tracker
        notes = []
        if fused.status is not Status.OK:
            states = zip(config.sensors, fused.health, strict=True)
            absent = ", ".join(
                f"{name} {state.value}"
                for name, state in states
                if state in (*ABSENT, Health.OUT_OF_SPAN)
            )
            notes.append(fused.status.value + (f" ({absent})" if absent else ""))
        if fused.detected:
            notes.append("attack detected")
        if tracker and not tracker.rate_track.is_trusted(fused.time_ns):
            notes.append("the readings contradict the relative speed, which is not used")
        if config.method is Method.MEAN:
            notes.append("method mean gives no protection")
        level = Level.ERROR if math.isnan(fused.distance) else Level.WARN if notes else Level.OK
        values = {
            "gap": fused.distance,
            "lower_bound": fused.lower,
            "upper_bound": fused.upper,
            "method": config.method.value,
            "sensors_needed": config.quorum,
        }
        return Finding("fused gap", level, "; ".join(notes) or "ok", values)

    def _sensor(self, fused: Fused, index: int, now: int) -> Finding:
        channel, state = self._fusion.channels[index], fused.health[index]
        values = {
            "state": state.value,
            "age": (now - channel.stamp) / SECOND if channel.count else math.inf,
            "rate": self._rates[index],
            "residual": fused.readings[index] - fused.distance,
            "outvoted_share": channel.record.share,
            "time_source": "stamp"
            if channel.config.use_stamp and not channel.stamps.foreign
            else "arrival",
        }
        return Finding(channel.config.name, _LEVELS.get(state, Level.WARN), state.value, values)
