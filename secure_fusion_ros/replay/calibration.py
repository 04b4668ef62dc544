"""A clean drive to the parameters of `fusion_node`."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig, SensorConfig
from secure_fusion_ros.fusion.readings import Kind, interpret
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.parameters.inputs import OdometryInput, RangeRateInput
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.replay import noise
from secure_fusion_ros.replay.replayer import replay

MAX_READINGS = 5_000_000
"""Only so many, from the start of the log, are measured."""
MIN_TIMEOUT = 0.1


@dataclass(frozen=True)
class Calibration:
    config: FusionConfig
    basis: str
    """What the sensors were compared with."""
    samples: int
    false_alarm_rate: float
    """Share of the drive's own samples that show a conflict with these parameters."""
    outvoted: Sequence[float]
    """The same for each sensor."""

    def text(self, source: str) -> str:
        """The parameter file."""
        shares = zip(self.config.sensors, self.outvoted, strict=True)
        notes = [
            f"From `secure-fusion calibrate` on {source!a}, against {self.basis}.",
            f"False alarms to expect: {self.false_alarm_rate:.2%} of {self.samples} samples.",
            "Outvoted: " + ", ".join(f"{name} {share:.2%}" for name, share in shares) + ".",
            "",
            "offset (m) is added to each reading.",
            "noise_bound (m) is the largest error of an honest reading, spikes aside. Widen it for",
            "  conditions that the drive did not have.",
            "timeout (s) is the age at which a reading is stale: some periods, plus latency.",
        ]
        values = self.config.changes()
        for sensor in self.config.sensor_configs:
            values |= {
                f"{sensor.name}.{n}": getattr(sensor, n)
                for n in ("offset", "noise_bound", "timeout")
            }
        return "".join(f"# {line}".rstrip() + "\n" for line in notes) + parameter_file(values)


def calibrate(
    log: Log,
    config: FusionConfig,
    reference: SensorConfig | None,
    warn: Warn,
    progress: Callable[[float], None] = lambda share: None,
) -> Calibration:
    """Reads the log twice: to measure, and to try the result on it."""
    sensors = [*config.sensor_configs, *([reference] if reference else [])]
    tracks, latencies = _tracks(log, sensors, warn, lambda share: progress(share / 2))
    try:
        if reference:
            estimates = noise.against_reference(tracks[:-1], tracks[-1])
        else:
            estimates = noise.against_consensus(tracks)
    except InputError as error:
        raise InputError(f"{log.path}: {error}") from None
    values: dict[str, Any] = config.changes()
    for sensor, track, latency, (offset, bound) in zip(
        config.sensor_configs, tracks, latencies, estimates, strict=False
    ):
        values[f"{sensor.name}.offset"] = round(sensor.offset + offset, 3) + 0.0
        values[f"{sensor.name}.noise_bound"] = _rounded_up(bound)
        values[f"{sensor.name}.timeout"] = _rounded_up(_timeout(track.times, latency))
    calibrated = FusionConfig.load(values)

    samples, conflicts, outvoted = 0, 0, np.zeros(len(config.sensors))
    for _, fused, _ in replay(log, calibrated, warn):
        samples += 1
        if fused.violation:
            conflicts += 1
            outvoted += fused.isolated
        if samples % 4096 == 0:
            progress(0.5 + log.progress / 2)
    basis = f"the reference {reference.topic!a}" if reference else "the sensors' consensus"
    return Calibration(
        calibrated, basis, samples, conflicts / samples, (outvoted / samples).tolist()
    )


def _tracks(
    log: Log, sensors: Sequence[SensorConfig], warn: Warn, progress: Callable[[float], None]
) -> tuple[list[noise.Track], list[float]]:
    """Each sensor's distances by measurement time, and its latency."""
    rows, judges = [array("d") for _ in sensors], [StampJudge() for _ in sensors]
    started, count = None, 0
    for index, moment in enumerate(log.moments(sensors, RangeRateInput(), OdometryInput())):
        now, readings = moment.time_ns, moment.readings
        started = now if started is None else started
        for reading in readings:
            sensor = sensors[reading.sensor]
            time = (
                judges[reading.sensor].time_of(reading.stamp_ns, now) if sensor.use_stamp else now
            )
            claim = interpret(reading, sensor)
            distance = claim.low if claim.kind is Kind.DISTANCE else math.nan
            rows[reading.sensor].fromlist(
                [(time - started) / SECOND, distance, (now - time) / SECOND]
            )
        count += len(readings)
        if count >= MAX_READINGS:
            warn(f"{log.path}: only its first {MAX_READINGS} readings are measured")
            break
        if index % 4096 == 0:
            progress(log.progress)
    tracks, latencies = [], []
    for sensor, row in zip(sensors, rows, strict=True):
        table = np.array(row).reshape(-1, 3)
        times, first = np.unique(table[:, 0], return_index=True)
        tracks.append(noise.Track(sensor.name, times, table[first, 1]))
        latencies.append(max(float(np.quantile(table[:, 2], 0.99)), 0.0) if len(table) else 0.0)
    return tracks, latencies


def _timeout(times: np.ndarray, latency: float) -> float:
    """Covers the usual jitter, but not the drive's outages."""
    steps = np.diff(times)
    period = float(np.median(steps))
    jitter = min(1.5 * float(np.quantile(steps, 0.99)), 10 * period)
    return max(max(3 * period, jitter) + latency, MIN_TIMEOUT)


def _rounded_up(value: float) -> float:
    return math.ceil(round(value * 1000, 3)) / 1000
