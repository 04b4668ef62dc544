"""Offsets and noise bounds from the readings of a clean drive. Spikes move neither."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.common.errors import InputError

MIN_SAMPLES = 30
MARGIN = 1.1
MIN_BOUND = 0.001
GAUSSIAN_SIGMAS = 3.5


class Track(NamedTuple):
    """One sensor's distances. NaN marks a reading that is none."""

    name: str
    times: np.ndarray
    values: np.ndarray


class Spread(NamedTuple):
    """Of the difference between two tracks, spikes aside."""

    centre: float
    edge: float
    deviation: float
    kurtosis: float


def _spread(one: Track, other: Track) -> Spread | None:
    """Of `one - other`, at the times of the slower. `None` if they seldom see a target together."""
    slow, fast = sorted([one, other], key=lambda track: len(track.times))
    if len(slow.times) < MIN_SAMPLES:
        return None
    after = np.clip(np.searchsorted(fast.times, slow.times), 1, len(fast.times) - 1)
    steps = np.diff(fast.times)
    between = (fast.times[0] <= slow.times) & (slow.times <= fast.times[-1])
    covered = between & (steps[after - 1] <= 3 * np.median(steps))
    difference = (slow.values - np.interp(slow.times, fast.times, fast.values))[covered]
    difference = difference[np.isfinite(difference)] * (1 if slow is one else -1)
    if len(difference) < MIN_SAMPLES:
        return None
    # 2.75 times the 80th percentile is 3.5 sigmas of Gaussian noise, and past all uniform noise.
    # Taken twice, so that the spikes no longer widen the percentile itself.
    inliers = difference
    for _ in range(2):
        centre = np.median(inliers)
        limit = max(2.75 * np.quantile(np.abs(inliers - centre), 0.8), MIN_BOUND)
        inliers = difference[np.abs(difference - centre) <= limit]
    centre, deviation = inliers.mean(), inliers.std()
    kurtosis = np.mean(((inliers - centre) / deviation) ** 4) - 3 if deviation else 0.0
    edge = np.quantile(np.abs(inliers - centre), 0.999)
    return Spread(*map(float, (centre, edge, deviation, kurtosis)))


def against_reference(tracks: Sequence[Track], reference: Track) -> list[tuple[float, float]]:
    """Each sensor's offset and noise bound."""
    results = []
    for track in tracks:
        spread = _spread(track, reference)
        if spread is None:
            raise InputError(
                f"{track.name}: fewer than {MIN_SAMPLES} distances beside the reference"
            )
        results.append((-spread.centre, max(MARGIN * spread.edge, MIN_BOUND)))
    return results


def against_consensus(tracks: Sequence[Track]) -> list[tuple[float, float]]:
    """Each sensor's offset from the median sensor, and its noise bound.

    Only differences can be seen. The variance of one is the sum of the two sensors' variances,
    which gives each sensor's share; the bounds are these deviations times the least factor that
    makes every pair agree.
    """
    count = len(tracks)
    pairs = {
        (i, j): spread
        for i, j in combinations(range(count), 2)
        if (spread := _spread(tracks[i], tracks[j]))
    }
    for index, track in enumerate(tracks):
        if not any(index in pair for pair in pairs):
            raise InputError(
                f"{track.name}: fewer than {MIN_SAMPLES} distances beside another sensor's; "
                "record a longer drive, or give --reference"
            )
    signs = np.zeros((len(pairs), count))
    for row, (i, j) in enumerate(pairs):
        signs[row, [i, j]] = 1, -1
    centres, edges, deviations, kurtoses = np.array(list(pairs.values())).T
    biases = np.linalg.lstsq(signs, centres, rcond=None)[0]
    variances = np.linalg.lstsq(np.abs(signs), deviations**2, rcond=None)[0]
    # A sensor far better than the rest cannot be told from a perfect one.
    floor = max(0.15 * float(np.median(deviations)), MIN_BOUND / 2)
    sigmas = np.sqrt(np.maximum(variances, floor**2))
    factor = max(MARGIN * float(np.max(edges / (np.abs(signs) @ sigmas))), MARGIN * math.sqrt(3))
    if np.mean(kurtoses) > -0.3:  # Tails like a Gaussian's rarely reach their extremes together.
        factor = max(factor, GAUSSIAN_SIGMAS)
    return list(zip((np.median(biases) - biases).tolist(), (factor * sigmas).tolist(), strict=True))
