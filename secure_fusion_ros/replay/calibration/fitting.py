"""One sensor against a better one: scale, offset, latency and the envelope of what is left.

A term is kept only if the drive really shows it. Real errors change slowly, so a long drive may
hold few independent samples, and it is those that count.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import nnls
from scipy.special import ndtr, stdtrit

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.replay.calibration.tracks import Track

MIN_SAMPLES = 30
MIN_BOUND = 0.001
MARGIN = 1.1
SIGNIFICANT = 3.0
"""Standard errors."""
GROWTH = 1.5
"""The error must grow by this factor from the nearest gaps to the farthest, to get a fraction."""
RATE_BASELINE = 0.25
"""The gap's rate is taken over this many s to either side."""
ROUNDS = 6
_RIDGE = 1e-3
"""Gives a term that the drive cannot show a large doubt, in place of a singular matrix."""
_SCALE, _LATENCY = 1, 2


class Shape(NamedTuple):
    """A size that grows with the gap."""

    base: float
    fraction: float

    def at(self, gaps: np.ndarray) -> np.ndarray:
        return self.base + self.fraction * np.maximum(gaps, 0.0)

    def times(self, factor: float) -> "Shape":
        return Shape(self.base * factor, self.fraction * factor)


@dataclass(frozen=True)
class Fit:
    """The gap at `latency` before a stamp is `scale` times the track's value, plus `offset`."""

    scale: float = 1.0
    offset: float = 0.0
    latency: float = 0.0
    deviation: Shape = Shape(1.0, 0.0)  # noqa: RUF009
    """Of the error, spikes aside."""
    edge: float = 0.0
    """The largest error, in deviations."""
    kurtosis: float = 0.0
    independent: float = math.inf
    """How many independent samples it rests on."""
    is_slow: bool = False
    latency_doubt: float = 0.0

    def corrected(self, track: Track) -> Track:
        values = track.values * self.scale + self.offset
        return track._replace(times=track.times - self.latency, values=values)

    @property
    def reach(self) -> float:
        """The bound, in deviations. A slow error has shown only a part of what it can do."""
        unseen = SIGNIFICANT * (1 + 1 / math.sqrt(self.independent)) if self.is_slow else 0.0
        return max(MARGIN * self.edge, unseen)


def without_spikes(errors: np.ndarray) -> np.ndarray:
    """Which errors count. This works while under a fifth of them are spikes."""
    # 2.75 times the 80th percentile is 3.5 sigmas of Gaussian noise, and past all uniform noise.
    # Taken twice, so that the spikes no longer widen the percentile itself.
    kept = np.ones(len(errors), bool)
    for _ in range(2):
        sizes = np.abs(errors - np.median(errors[kept]))
        limit = max(2.75 * np.quantile(sizes[kept], 0.8), 1e-9)
        kept = sizes <= limit
    lasting = median_filter(sizes, size=15) > limit / 2  # A slow error is no spike.
    return kept | (lasting & (sizes <= 2 * limit))


def independent_samples(errors: np.ndarray) -> float:
    """By the autocorrelation, summed up to where it first fades."""
    spectrum = np.fft.rfft(errors - errors.mean(), 2 * len(errors))
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[: len(errors)]
    if covariance[0] <= 0:
        return len(errors)
    correlation = covariance / covariance[0]
    return len(errors) / (1 + 2 * correlation[1 : np.argmax(correlation < 0.1)].sum())


def fit(track: Track, reference: Track) -> Fit:
    """Fit all terms, and then drop the doubtful ones, one at a time."""
    terms = [0] + [_LATENCY] * _accelerates(reference) + [_SCALE] * _varies(reference)
    doubt = math.inf
    while True:
        result, errors = _fit_terms(track, reference, terms)
        doubt = errors.get(_LATENCY, doubt)
        sizes = {_SCALE: abs(result.scale - 1), _LATENCY: abs(result.latency)}
        shown = {term: sizes[term] / max(errors[term], 1e-4) for term in terms[1:]}
        # The errors are themselves estimated, and a few cars may feign a term together.
        significant = stdtrit(max(result.independent - 1, 1), ndtr(SIGNIFICANT))
        if not shown or min(shown.values()) >= significant:
            return replace(result, latency_doubt=doubt)
        terms.remove(min(shown, key=shown.__getitem__))


def _varies(track: Track) -> bool:
    """Whether the gap changes by far more than this track's noise, which would feign a scale."""
    values = track.values[np.isfinite(track.values)]
    if len(values) < MIN_SAMPLES:
        return False
    steps, bends = (np.median(np.abs(np.diff(values, order))) for order in (1, 2))
    return bool(values.std() > max(5 * steps, 10 * bends))


def _accelerates(track: Track) -> bool:
    """Whether the gap's rate changes by far more than this track's noise would make it."""
    rates = rates_of(track, track.times)
    steps = np.abs(np.diff(rates))
    if np.isfinite(steps).sum() < MIN_SAMPLES:
        return False
    return bool(np.nanstd(rates) > 3 * np.nanmedian(steps))


def _fit_terms(track: Track, reference: Track, terms: list[int]) -> tuple[Fit, dict[int, float]]:
    """Gauss-Newton on `value = slope * gap(time - latency) + bias`; and each term's doubt."""
    bias, slope, latency, shape = 0.0, 1.0, 0.0, Shape(1.0, 0.0)
    for _ in range(ROUNDS):
        times = track.times - latency
        gaps = reference.at(times)
        paired = np.isfinite(gaps + track.values)
        if paired.sum() < MIN_SAMPLES:
            raise InputError(
                f"{track.name}: fewer than {MIN_SAMPLES} distances beside those of "
                f"{reference.name}; record a longer drive"
            )
        times, gaps, values = times[paired], gaps[paired], track.values[paired]
        errors, weights = values - slope * gaps - bias, 1 / shape.at(gaps)
        kept = without_spikes(errors * weights)
        columns = np.column_stack([np.ones(len(gaps)), gaps, -slope * rates_of(reference, times)])
        if _LATENCY in terms:
            kept &= np.isfinite(columns[:, _LATENCY])
        if kept.sum() < MIN_SAMPLES // 2:
            return Fit(), dict.fromkeys(terms, math.inf)
        columns = np.nan_to_num(columns)
        design = (columns[:, terms] * weights[:, None])[kept]
        inverse = np.linalg.inv(design.T @ design + _RIDGE * np.eye(len(terms)))
        step = np.zeros(3)
        step[terms] = inverse @ design.T @ (errors * weights)[kept]
        errors -= columns @ step
        bias, slope, latency = bias + step[0], slope + step[1], latency + np.clip(step[2], -1, 1)
        shape = _shape(gaps[kept], np.abs(errors[kept]))

    standard = (errors / shape.at(gaps))[kept]
    deviation = max(float(standard.std()), 1e-9)
    independent = independent_samples(standard)
    doubts = (
        np.sqrt(np.diag(inverse) * len(standard) / independent) * (errors * weights)[kept].std()
    )
    slope = slope or 1e-9
    result = Fit(
        scale=float(1 / slope),
        offset=float(-bias / slope),
        latency=float(latency),
        deviation=shape.times(float(deviation / abs(slope))),
        edge=float(np.quantile(np.abs(standard), 0.999)) / deviation,
        kurtosis=float(np.mean((standard / deviation) ** 4)) - 3,
        independent=independent,
        is_slow=independent < len(standard) / 3,
    )
    return result, dict(zip(terms, doubts.tolist(), strict=True))


def rates_of(track: Track, times: np.ndarray) -> np.ndarray:
    """d(gap)/dt; NaN where it is unknown, or where the target changes."""
    before, now, after = (track.at(times + shift * RATE_BASELINE) for shift in (-1, 0, 1))
    rates, bends = (after - before) / (2 * RATE_BASELINE), np.abs(after - 2 * now + before)
    known = np.isfinite(bends)
    limit = 10 * np.quantile(bends[known], 0.9) if known.any() else 0.0
    return np.where(known & (np.nan_to_num(bends) <= limit + 1e-9), rates, np.nan)


def _shape(gaps: np.ndarray, sizes: np.ndarray) -> Shape:
    """The mean size of an error at each gap."""
    mean, ends = max(float(sizes.mean()), MIN_BOUND / 10), np.quantile(gaps, [0.05, 0.95])
    (base, fraction), _ = nnls(np.column_stack([np.ones(len(gaps)), gaps]), sizes)
    base = max(base, mean / 5)  # No sensor is perfect at close range.
    near, far = Shape(base, fraction).at(ends)
    is_shown = fraction * gaps.std() * math.sqrt(len(gaps)) > SIGNIFICANT * sizes.std()
    return (
        Shape(float(base), float(fraction))
        if is_shown and far > GROWTH * near
        else Shape(mean, 0.0)
    )
