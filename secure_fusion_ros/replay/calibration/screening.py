"""Before the fit: which tracks are distances at all, and which of their readings count."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.replay.calibration.fitting import MIN_SAMPLES
from secure_fusion_ros.replay.calibration.tracks import Track

MAX_RATIO = 2.0
"""Two range sensors read within this factor of each other."""
OPPOSITE = -0.5
"""A correlation below this shows two things that move in opposite directions."""


def mismatch(track: Track, other: Track) -> str:
    """Why the two cannot be measuring one gap in one unit; empty if they can."""
    theirs = other.at(track.times)
    paired = np.isfinite(track.values + theirs)
    if paired.sum() < MIN_SAMPLES:
        return ""
    ours, theirs = track.values[paired], theirs[paired]
    moves = min(ours.std(), theirs.std()) > 0 and _trend(ours) and _trend(theirs)
    if moves and np.corrcoef(ours, theirs)[0, 1] < OPPOSITE:
        return f"it falls as {other.name} rises, as a raw voltage would"
    low, high = sorted(abs(np.median(values)) for values in (ours, theirs))
    slow, fast = sorted(np.subtract(*np.quantile(v, [0.9, 0.1])) for v in (ours, theirs))
    # An offset alone is no mismatch, if the two then move alike.
    if high > MAX_RATIO * low and not (moves and fast <= MAX_RATIO * slow):
        return (
            f"it reads {np.median(ours):.3g} where {other.name} reads {np.median(theirs):.3g}, "
            "so it is in another unit, or no distance"
        )
    return ""


def _trend(values: np.ndarray) -> bool:
    return bool(values.std() > np.median(np.abs(np.diff(values))) * 2)


def refuse_mismatches(tracks: Sequence[Track]) -> None:
    for other, track in combinations(tracks, 2):
        if reason := mismatch(track, other):
            raise InputError(
                f"{track.name}: {reason}. Name the true gap with --reference, or the range "
                "sensors with --config"
            )


def within_span(track: Track, sensor: SensorConfig, others: Sequence[Track]) -> Track:
    """Without the readings taken while the `others` put the gap outside the sensor's span."""
    if (sensor.min_range is None and sensor.max_range is None) or not others:
        return track
    seen = np.ma.masked_invalid([other.at(track.times) for other in others])
    gaps = np.ma.median(seen, axis=0).filled(np.nan)
    nearest, farthest = sensor.min_range or -np.inf, sensor.max_range or np.inf
    return track.only(~((gaps < sensor.gap(nearest)) | (gaps > sensor.gap(farthest))))
