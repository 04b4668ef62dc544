"""Fit the sensors, and check the method on a part of the drives that it did not fit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import MAX_NOISE_FRACTION, InputType, SensorConfig
from secure_fusion_ros.replay.calibration.checking import Check, check, is_held_out
from secure_fusion_ros.replay.calibration.consensus import against_consensus
from secure_fusion_ros.replay.calibration.fitting import MIN_BOUND, Fit, Shape, fit, rates_of
from secure_fusion_ros.replay.calibration.lists import list_findings, side_findings
from secure_fusion_ros.replay.calibration.matched import Reach
from secure_fusion_ros.replay.calibration.screening import mismatch, refuse_mismatches, within_span
from secure_fusion_ros.replay.calibration.tracks import PAUSE, Drive, Track, read_tracks

MIN_TIMEOUT = 0.1
SHORT_DRIVE, FEW_SAMPLES = 30.0, 10
NARROW_GAPS = 1.5
LATENCY_RESOLUTION = 0.02
ROBOT_GAP, RATE_MARGIN = 5.0, 2.0
"""A vehicle that never has more than so many m ahead is no car. Its gap is taken to change no more
than so many times as fast as in the drives."""


@dataclass(frozen=True)
class Calibration:
    config: FusionConfig
    basis: str
    """What the sensors were compared with."""
    check: Check
    gaps: tuple[float, ...]
    """A near, a usual and a far gap of the drives."""


def calibrate(
    drives: Sequence[Drive],
    config: FusionConfig,
    is_proposed: bool,
    warn: Warn,
    progress: Callable[[float], None] = lambda share: None,
) -> Calibration:
    """Reads each log twice: to measure, and to check. Proposed sensors may be left out."""
    recording = read_tracks(drives, config, warn, lambda share: progress(share / 2))
    tracks = recording.tracks[: len(config.sensors)]
    reaches = dict(zip(config.sensors, recording.reaches, strict=True))
    reference = recording.tracks[-1] if drives[0].reference else None
    tracks = _in_span(tracks, config, reference, warn)
    if reference:
        config, tracks = _only_distances(config, tracks, reference, is_proposed, warn)
    else:
        refuse_mismatches(tracks)
    fits, bounds = _fit_all(tracks, reference)
    gap = np.nanmedian(tracks[0].values)
    best = (
        reference
        or min(zip(bounds, tracks, strict=True), key=lambda each: float(each[0].at(gap)))[1]
    )
    config = _with_list_findings(config, tracks, best, reaches, warn)
    config = _with_rate_limit(config, best, warn)
    calibrated = _applied(config, tracks, fits, bounds)

    end = max(track.times[-1] for track in tracks)
    try:
        parts = [track.only(~is_held_out(track.times, end)) for track in tracks]
        trial = _applied(config, parts, *_fit_all(parts, reference))
    except InputError:
        warn("the drive is too short to hold a part back, so the check is of what was fitted")
        trial = calibrated
    result = check(drives, recording.origins, end, trial, reference, warn, progress)

    gaps = (reference or fits[0].corrected(tracks[0])).values
    near, usual, far = np.nanquantile(gaps, [0.05, 0.5, 0.95]).tolist()
    _warn_of_limits(tracks, fits, recording.duration, near, far, warn)
    named = drives[0].reference
    basis = f"the reference {named.topic!a}" if named else "the sensors' consensus"
    return Calibration(calibrated, basis, result, (near, usual, far))


def _in_span(
    tracks: list[Track], config: FusionConfig, reference: Track | None, warn: Warn
) -> list[Track]:
    result = []
    for track, sensor in zip(tracks, config.sensor_configs, strict=True):
        others = [reference] if reference else [other for other in tracks if other is not track]
        result.append(within_span(track, sensor, others))
        if dropped := np.isfinite(track.values).sum() - np.isfinite(result[-1].values).sum():
            warn(f"{track.name}: {dropped} readings are left out, as the gap was outside its span")
    return result


def _only_distances(
    config: FusionConfig, tracks: list[Track], reference: Track, is_proposed: bool, warn: Warn
) -> tuple[FusionConfig, list[Track]]:
    reasons = {track.name: reason for track in tracks if (reason := mismatch(track, reference))}
    for name, reason in reasons.items():
        if not is_proposed or len(reasons) == len(tracks):
            raise InputError(f"{name}: {reason}")
        warn(f"{name} is left out: {reason}")
    kept = [track for track in tracks if track.name not in reasons]
    values = {k: v for k, v in config.changes().items() if k.split(".")[0] not in reasons}
    return FusionConfig.load(values | {"sensors": [track.name for track in kept]}), kept


def _with_list_findings(
    config: FusionConfig,
    tracks: Sequence[Track],
    best: Track,
    reaches: Mapping[str, Reach],
    warn: Warn,
) -> FusionConfig:
    values = config.changes()
    for sensor, track in zip(config.sensor_configs, tracks, strict=True):
        if sensor.lists_objects:
            found = list_findings(sensor, track, best, reaches[sensor.name], warn)
            if found["rate_bound"] is None and sensor.rate_field:
                del found["rate_bound"]  # The file is of no use without one.
            found |= side_findings(track, tracks, warn)
            values |= {f"{sensor.name}.{name}": value for name, value in found.items()}
    return FusionConfig.load(values)


def _with_rate_limit(config: FusionConfig, best: Track, warn: Warn) -> FusionConfig:
    """Without one, an ageing reading widens at a car's pace, which swamps a robot's gaps."""
    rates = np.abs(rates_of(best, best.times))
    is_robot = np.isfinite(rates).any() and np.nanquantile(best.values, 0.99) < ROBOT_GAP
    if config.max_range_rate is not None or not is_robot:
        return config
    limit = math.ceil(10 * RATE_MARGIN * max(float(np.nanquantile(rates, 0.99)), 0.05)) / 10
    warn(
        f"the gaps are those of a small robot, so max_range_rate is set to {limit:g} m/s; raise it "
        "if a gap can change faster"
    )
    return FusionConfig.load(config.changes() | {"max_range_rate": limit})


def _fit_all(tracks: Sequence[Track], reference: Track | None) -> tuple[list[Fit], list[Shape]]:
    if reference is None:
        return against_consensus(tracks)
    fits = [fit(track, reference) for track in tracks]
    return fits, [each.deviation.times(each.reach) for each in fits]


def _applied(
    config: FusionConfig, tracks: Sequence[Track], fits: Sequence[Fit], bounds: Sequence[Shape]
) -> FusionConfig:
    values = config.changes()
    for sensor, track, each, bound in zip(config.sensor_configs, tracks, fits, bounds, strict=True):
        if each.scale <= 0 or bound.fraction > MAX_NOISE_FRACTION:
            raise InputError(f"{sensor.name}: it does not follow the gap, so it is no range sensor")
        found = {
            **_scaled(sensor, each.scale),
            "offset": round(sensor.offset * each.scale + each.offset, 3) + 0.0,
            "latency": round(max(each.latency, 0.0), 3),
            "noise_bound": _rounded_up(max(bound.base, MIN_BOUND)),
            "noise_fraction": math.ceil(bound.fraction * 1e4) / 1e4,
            "timeout": _rounded_up(_timeout(track)),
        }
        values |= {f"{sensor.name}.{name}": value for name, value in found.items()}
    return FusionConfig.load(values)


def _scaled(sensor: SensorConfig, factor: float) -> dict[str, Any]:
    """The span and the markers of a `field` come after its scale, and must move with it."""
    scale = float(f"{sensor.scale * factor:.5g}")
    values: dict[str, Any] = {"scale": scale}
    if sensor.type is InputType.FIELD:
        factor = scale / sensor.scale
        values["no_target_values"] = [value * factor for value in sensor.no_target_values]
        for name in ("min_range", "max_range"):
            values[name] = getattr(sensor, name) and getattr(sensor, name) * factor
    return values


def _timeout(track: Track) -> float:
    """Covers the usual jitter, but neither a drive's outages nor the pauses between drives."""
    steps = np.diff(track.times)
    steps = steps[steps < PAUSE] if (steps < PAUSE).any() else steps
    period = float(np.median(steps))
    jitter = min(1.5 * float(np.quantile(steps, 0.99)), 10 * period)
    return max(max(3 * period, jitter) + track.delay, MIN_TIMEOUT)


def _rounded_up(value: float) -> float:
    return math.ceil(round(value * 1000, 3)) / 1000


def _warn_of_limits(
    tracks: Sequence[Track],
    fits: Sequence[Fit],
    duration: float,
    near: float,
    far: float,
    warn: Warn,
) -> None:
    if duration < SHORT_DRIVE:
        warn(f"the drive is short ({duration:.0f} s), and may not show the sensors at their worst")
    if far < NARROW_GAPS * near:
        warn(
            f"the gap stayed between {near:.3g} and {far:.3g} m: too narrow a range to show how "
            "the errors grow with distance"
        )
    named = list(zip(tracks, fits, strict=True))
    if slow := [track.name for track, each in named if each.latency_doubt > LATENCY_RESOLUTION]:
        warn(f"the gap changed too slowly to show the latency of {', '.join(slow)}")
    if few := [track.name for track, each in named if each.independent < FEW_SAMPLES]:
        warn(
            f"the error of {', '.join(few)} changes so slowly that the drive is too short to show "
            "all of it; add drives behind other vehicles"
        )
