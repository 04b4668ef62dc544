"""Each sensor's distances over one or more drives, on one time axis."""

import math
from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.readings import Kind, interpret
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.replay.calibration.matched import Matcher, Reach

MAX_READINGS = 5_000_000
"""Only so many, from the start of each log, are measured."""
PAUSE = 10.0
"""Seconds between two drives."""


class Track(NamedTuple):
    """One sensor's gaps by their stamps. NaN marks a reading that is none."""

    name: str
    times: np.ndarray
    values: np.ndarray
    delay: float = 0.0
    """How long after its stamp a reading arrives, at worst."""
    rates: np.ndarray = np.empty(0)
    asides: np.ndarray = np.empty(0)
    """For a list: how far to the left the lead is."""

    def at(self, times: np.ndarray) -> np.ndarray:
        """Interpolated; NaN where it has no two readings close around."""
        if len(self.times) < 2:
            return np.full(len(times), np.nan)
        steps = np.diff(self.times)
        after = np.clip(np.searchsorted(self.times, times), 1, len(steps))
        values = np.interp(times, self.times, self.values, left=np.nan, right=np.nan)
        return np.where(steps[after - 1] <= 3 * np.median(steps), values, np.nan)

    def only(self, kept: np.ndarray) -> "Track":
        return self._replace(values=np.where(kept, self.values, np.nan))


class Drive(NamedTuple):
    log: Log
    reference: SensorConfig | None


class Recording(NamedTuple):
    tracks: list[Track]
    """The sensors', and then the reference's if there is one."""
    origins: list[int]
    """For each drive, the log time that is zero on the common axis."""
    duration: float
    """Without the pauses between drives."""
    reaches: list[Reach]


def read_tracks(
    drives: Sequence[Drive], config: FusionConfig, warn: Warn, progress: Callable[[float], None]
) -> Recording:
    names = [*config.sensors, *(["reference"] if drives[0].reference else [])]
    rows, origins, start = [array("d") for _ in names], [], 0.0
    reaches = [Reach() for _ in config.sensors]
    for number, (log, reference) in enumerate(drives):
        sensors = [*config.sensor_configs, *([reference] if reference else [])]
        judges, origin, count, end = [StampJudge() for _ in sensors], None, 0, start
        matcher = Matcher(config, reaches)
        for index, moment in enumerate(
            log.moments(sensors, config.range_rate, config.odometry, config.bumper)
        ):
            now = moment.time_ns
            origin = now - round(start * SECOND) if origin is None else origin
            for reading in matcher.readings(moment):
                sensor, judge = sensors[reading.sensor], judges[reading.sensor]
                time = judge.time_of(reading.stamp_ns, now) if sensor.use_stamp else now
                claim = interpret(reading, sensor)
                gap = claim.low if claim.kind is Kind.DISTANCE else math.nan
                rows[reading.sensor].extend([(time - origin) / SECOND, gap, (now - time) / SECOND])
                aside = matcher.asides.get(reading.sensor, math.nan)
                rows[reading.sensor].extend([claim.rate, aside])
            count, end = count + len(moment.readings), (now - origin) / SECOND
            if count >= MAX_READINGS:
                warn(f"{log.path}: only its first {MAX_READINGS} readings are measured")
                break
            if index % 4096 == 0:
                progress((number + log.progress) / len(drives))
        origins.append(origin or 0)
        start = end + PAUSE
    tracks = []
    for name, row in zip(names, rows, strict=True):
        table = np.array(row).reshape(-1, 5)
        times, first = np.unique(table[:, 0], return_index=True)
        delay = max(float(np.quantile(table[:, 2], 0.99)), 0.0) if len(table) else 0.0
        tracks.append(Track(name, times, table[first, 1], delay, *table[first, 3:].T))
    return Recording(tracks, origins, start - PAUSE * len(drives), reaches)
