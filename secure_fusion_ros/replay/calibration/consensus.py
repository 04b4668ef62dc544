"""Fitting the sensors with no reference. Only their differences can be seen."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.replay.calibration.fitting import (
    MARGIN,
    MIN_BOUND,
    MIN_SAMPLES,
    Fit,
    Shape,
    fit,
    without_spikes,
)
from secure_fusion_ros.replay.calibration.tracks import Track

GAUSSIAN_SIGMAS = 3.5
COMPARABLE = 4.0
"""Sensors within this factor of the best one's noise have a say in what the true gap is."""
INCREMENT = 0.5
"""In s. Two cameras share slow errors, so noise is judged by its change over this time."""


def against_consensus(tracks: Sequence[Track]) -> tuple[list[Fit], list[Shape]]:
    """Each sensor's fit and its bound. The best sensor stands in for the reference."""
    if len(tracks) < 2:
        raise InputError(f"{tracks[0].name}: one sensor alone needs a --reference to compare with")
    busiest = max(range(len(tracks)), key=lambda i: np.isfinite(tracks[i].values).sum())
    fits = _against(tracks, busiest)
    noises = _noises([each.corrected(track) for each, track in zip(fits, tracks, strict=True)])
    best = int(np.argmin(noises))
    fits = _against(tracks, best)

    usual_gap = np.nanmedian(tracks[best].values)
    own, factors, bounds = noises[best], {}, []
    for index, each in enumerate(fits):
        # The variance of a difference is the sum of the two sensors' variances.
        total = float(each.deviation.at(usual_gap))
        alone = math.sqrt(max(total**2 - own**2, own**2))
        # The least factor at which the two agree, and no less than their kind of noise needs.
        factor = max(each.reach * total / (alone + own), MARGIN * math.sqrt(3))
        if each.kurtosis > -0.3:  # Tails like a Gaussian's rarely reach their extremes together.
            factor = max(factor, GAUSSIAN_SIGMAS)
        bounds.append(each.deviation.times(factor * alone / total))
        if index != best:
            factors[alone, index] = factor
    bounds[best] = Shape(factors[min(factors)] * own, 0.0)
    peers = [best, *(index for alone, index in factors if alone <= COMPARABLE * own)]
    return _regauged(fits, peers, float(usual_gap)), bounds


def _against(tracks: Sequence[Track], anchor: int) -> list[Fit]:
    return [Fit() if i == anchor else fit(track, tracks[anchor]) for i, track in enumerate(tracks)]


def _noises(tracks: Sequence[Track]) -> list[float]:
    """Each sensor's standard deviation, from those of all pairs' differences."""
    pairs, deviations = [], []
    for i, j in combinations(range(len(tracks)), 2):
        slow, fast = sorted([tracks[i], tracks[j]], key=lambda track: len(track.times))
        difference = slow.values - fast.at(slow.times)
        lag = max(round(INCREMENT / np.median(np.diff(slow.times))), 1)
        changes = difference[lag:] - difference[:-lag]
        changes = changes[np.isfinite(changes)]
        if len(changes) >= MIN_SAMPLES // 2:
            pairs.append([sensor in (i, j) for sensor in range(len(tracks))])
            deviations.append(changes[without_spikes(changes)].std() / math.sqrt(2))
    if not pairs:
        raise InputError("the sensors seldom see a target together; record a longer drive")
    variances = np.linalg.lstsq(np.array(pairs, float), np.square(deviations), rcond=None)[0]
    # A sensor far better than the rest cannot be told from a perfect one.
    floor = max(0.15 * float(np.median(deviations)), MIN_BOUND / 2)
    return np.sqrt(np.maximum(variances, floor**2)).tolist()


def _regauged(fits: Sequence[Fit], peers: Sequence[int], gap: float) -> list[Fit]:
    """Take the median of the `peers` as true, and the earliest sensor as on time."""
    slope = float(np.median([1 / fits[i].scale for i in peers]))
    level = float(np.median([(gap - fits[i].offset) / fits[i].scale for i in peers]))
    earliest = min(each.latency for each in fits)
    return [
        replace(
            each,
            scale=each.scale * slope,
            offset=(each.offset - gap) * slope + level,
            latency=each.latency - earliest,
        )
        for each in fits
    ]
