"""What only lists show of a sensor: its span, its misses, its errors in rate and to the side."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.replay.calibration.fitting import MARGIN, MIN_SAMPLES, without_spikes
from secure_fusion_ros.replay.calibration.matched import Reach
from secure_fusion_ros.replay.calibration.tracks import Track

AT_THE_EDGE = 0.85
"""Of the span."""
LONGEST_MISS = 1.0
"""In s. A sensor that lacks a car for longer has lost it."""
RATE_WINDOW, SMOOTHING = 2.0, 7
"""A rate's slow error shows against the gap over so many s, its noise against so many readings."""
WORST_RATE = 3.0
"""In m/s. A larger error is one of meaning."""
SIDE_FRACTIONS = np.arange(51) / 1000
"""Those that are tried."""


def list_findings(
    sensor: SensorConfig, track: Track, best: Track, reach: Reach, warn: Warn
) -> dict[str, Any]:
    """`best` has the truest gaps. `None` unsets a parameter."""
    found: dict[str, Any] = {"rate_bound": _rate_bound(track, best)}
    if found["rate_bound"] is None and np.isfinite(track.rates).any():
        warn(
            f"{sensor.name}: the drive does not bear out its rates; check rate_scale and "
            "rate_over_ground"
        )
    span = sensor.max_range or _span(reach)
    if span is None:
        warn(f"{sensor.name}: no object came or went at the end of its span; set its max_range")
    misses = [each for each in reach.misses if each.gap < AT_THE_EDGE * (span or math.inf)]
    if short := [each.seconds for each in misses if each.seconds <= LONGEST_MISS]:
        found["miss_time"] = math.ceil(100 * min(MARGIN * max(short), LONGEST_MISS)) / 100
    if lost := sum(each.is_of_lead and each.seconds > LONGEST_MISS for each in misses):
        warn(f"{sensor.name}: it lost the lead for more than {LONGEST_MISS:g} s, {lost} times")
    return found | {"max_range": span}


def side_findings(track: Track, tracks: Sequence[Track], warn: Warn) -> dict[str, float]:
    """Against the list that agrees with it best, whose own error so counts too."""
    others = [other._replace(values=other.asides) for other in tracks if other is not track]
    comparisons = []
    for other in others:
        errors = track.asides - other.at(track.times)
        known = np.isfinite(errors + track.values)
        if known.sum() >= MIN_SAMPLES:
            comparisons.append(_side_bound(errors[known], track.values[known]))
    if not comparisons:
        warn(f"{track.name}: no other list shares a lead with it; set its side_bound yourself")
        return {}
    _, bound, fraction = min(comparisons)
    return {"side_bound": math.ceil(100 * bound) / 100, "side_fraction": round(fraction, 4)}


def _side_bound(errors: np.ndarray, gaps: np.ndarray) -> tuple[float, float, float]:
    """The bound that is least on the whole: its mean, its base and its share of the gap."""
    bounds = []
    kept = without_spikes(errors / (1 + gaps / gaps.mean()))
    for fraction in SIDE_FRACTIONS:
        base = max(float(np.quantile((np.abs(errors) - fraction * gaps)[kept], 0.999)), 0.0)
        mean = base + fraction * float(gaps.mean())
        bounds.append((mean, MARGIN * base, MARGIN * float(fraction)))
    return min(bounds)


def _span(reach: Reach) -> float | None:
    if not reach.listed:
        return None
    farthest = float(np.quantile(reach.listed, 0.998))
    return round(farthest, 1) if max(reach.ends, default=0.0) >= AT_THE_EDGE * farthest else None


def _rate_bound(track: Track, best: Track) -> float | None:
    known = np.isfinite(track.rates)
    if known.sum() < MIN_SAMPLES:
        return None
    times, rates = track.times[known], track.rates[known]
    noise = rates - uniform_filter1d(rates, SMOOTHING)
    travel = np.append(0.0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(times)))
    later = times + RATE_WINDOW
    slow = (np.interp(later, times, travel, right=np.nan) - travel) - (
        best.at(later) - best.at(times)
    )
    slow = slow[np.isfinite(slow)] / RATE_WINDOW
    if len(slow) < MIN_SAMPLES:
        return None
    bound = MARGIN * _usual(noise, 0.999) + _usual(slow, 0.9)
    return math.ceil(100 * max(bound, 0.01)) / 100 if bound <= WORST_RATE else None


def _usual(errors: np.ndarray, quantile: float) -> float:
    return float(np.quantile(np.abs(errors[without_spikes(errors)]), quantile))
