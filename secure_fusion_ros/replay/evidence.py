"""What speaks for an attack on a sensor, and the innocent explanations that would look the same."""

import math
from typing import Any

import numpy as np

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.result import Fused

MAX_SAMPLES = 4000
RATE_BASELINE = 0.3
"""The gap's rate is taken over this many s to either side."""
GROSS = 3.0
"""A bound that is merely too narrow is not off by more than this factor."""
EXPLAINED = 0.4
"""An explanation fits if it leaves less than this share of the error."""


class Evidence:
    """Evenly thinned samples of the whole drive, in fixed memory."""

    def __init__(self, config: FusionConfig) -> None:
        self._config = config
        self._rows: list[list[float]] = []
        self._count, self._stride = 0, 1

    def add(self, time: float, fused: Fused) -> None:
        if self._count % self._stride == 0:
            self._rows.append([time, fused.distance, *fused.readings])
            if len(self._rows) == MAX_SAMPLES:
                self._rows, self._stride = self._rows[::2], 2 * self._stride
        self._count += 1

    def about(self, name: str) -> dict[str, np.ndarray]:
        """One sensor's error from the fused gap, with its bound and the closing speed."""
        index = self._config.sensors.index(name)
        table = np.array(self._rows)
        times, gaps, readings = table[np.isfinite(table[:, 1])][:, [0, 1, 2 + index]].T
        closing = np.zeros(len(times))
        if len(times):
            before, after = (np.interp(times + s * RATE_BASELINE, times, gaps) for s in (-1, 1))
            closing = (before - after) / (2 * RATE_BASELINE)
        sensor = self._config.sensor_configs[index]
        bounds = np.array([sensor.bound_at(gap) for gap in gaps])
        return {
            "time": times,
            "gap": gaps,
            "error": readings - gaps,
            "bound": bounds,
            "closing": closing,
        }

    def explanations(self, incident: dict[str, Any]) -> list[str]:
        if incident["sensor"] is None:
            sensors = [self._during(incident, name) for name in incident["in_turn"]]
            if _are_gross(sensors):
                return []
            return ["The noise bounds may be too narrow for this drive."]
        sensor = self._config.sensor_configs[self._config.sensors.index(incident["sensor"])]
        of_the_drive = _of_the_drive(sensor, self.about(sensor.name))
        return of_the_drive or _of_the_incident(sensor, self._during(incident, sensor.name))

    def _during(self, incident: dict[str, Any], sensor: str) -> dict[str, np.ndarray]:
        samples = self.about(sensor)
        during = (samples["time"] >= incident["start"]) & (samples["time"] <= incident["end"])
        return {name: values[during] for name, values in samples.items()}


def _are_gross(sensors: list[dict[str, np.ndarray]]) -> bool:
    """Whether over a tenth of a sensor's errors are more than a wider bound would excuse.

    An error is taken from the fused gap, so that gap's own error adds to it.
    """
    if not sensors:
        return False
    of_the_gap = np.median([each["bound"] for each in sensors], axis=0)
    gross = (np.abs(each["error"]) > GROSS * (each["bound"] + of_the_gap) for each in sensors)
    return any(10 * each.sum() > len(each) for each in gross)


def _of_the_drive(sensor: SensorConfig, samples: dict[str, np.ndarray]) -> list[str]:
    """A wrong parameter must explain the whole drive, and not only the incident."""
    known = np.isfinite(samples["error"])
    errors, found = samples["error"][known], []
    for cause, text in [
        (
            samples["closing"][known],
            "follows the closing speed, as if its latency were {:+.2f} s more",
        ),
        (samples["gap"][known], "is {:+.1%} of the gap, as if its scale were wrong"),
        (np.ones(len(errors)), "is {:+.2f} m throughout, as if its offset were wrong"),
    ]:
        size = float(cause @ errors / (cause @ cause)) if cause.any() else 0.0
        if _rms(errors - size * cause) < EXPLAINED * _rms(errors):
            found.append(f"The error of {sensor.name} {text.format(size)}.")
    return found


def _of_the_incident(sensor: SensorConfig, samples: dict[str, np.ndarray]) -> list[str]:
    errors, name = samples["error"], sensor.name
    known = np.isfinite(errors)
    if 2 * known.sum() <= len(errors):
        return [f"{name} saw no target, as when it is dirty or does not know this kind of vehicle."]
    errors, gaps, found = errors[known], samples["gap"][known], []
    if np.std(errors + gaps) < EXPLAINED * np.std(gaps):
        found.append(f"{name} kept reading one value, as when its driver hangs or it is blocked.")
    elif np.std(errors) < EXPLAINED * _rms(errors):
        found.append(
            f"{name} was steadily {errors.mean():+.2f} m off, as when it follows another object "
            "or has been knocked out of place."
        )
    if np.median(np.abs(errors) / samples["bound"][known]) < 2:
        found.append(f"{name} was within twice its bound, which may be too narrow.")
    return found


def _rms(values: np.ndarray) -> float:
    return math.sqrt(np.mean(values**2)) if len(values) else 0.0
