"""Two-sided 95 % confidence limits."""

import math
import statistics
from collections.abc import Sequence

from scipy import special

TAIL = 0.025
Limits = tuple[float, float]


def of_mean(values: Sequence[float]) -> Limits:
    """By Student's t, for a quantity that cannot be negative. One value says nothing.

    >>> [round(limit, 2) for limit in of_mean([1.0, 1.2, 1.4])], of_mean([1.0])
    ([0.7, 1.7], (0.0, inf))
    """
    if len(values) < 2 or not all(map(math.isfinite, values)):
        return 0.0, math.inf
    error = statistics.stdev(values) / math.sqrt(len(values))
    mean, half = statistics.fmean(values), float(special.stdtrit(len(values) - 1, 1 - TAIL)) * error
    return max(mean - half, 0.0), mean + half


def of_rate(events: float, exposure: float) -> Limits:
    """Exact, for events that come independently of each other (Poisson).

    >>> [round(limit, 2) for limit in (*of_rate(0, 1), *of_rate(3, 1))]
    [0.0, 3.69, 0.62, 8.77]
    """
    if not exposure:
        return 0.0, math.inf
    least = float(special.gammaincinv(events, TAIL)) if events else 0.0
    return least / exposure, float(special.gammaincinv(events + 1, 1 - TAIL)) / exposure


def of_share(hits: int, trials: int) -> Limits:
    """Exact, for independent trials (Clopper and Pearson).

    >>> [round(limit, 4) for limit in (*of_share(0, 100), *of_share(5, 100))]
    [0.0, 0.0362, 0.0164, 0.1128]
    """
    misses = trials - hits
    least = float(special.betaincinv(hits, misses + 1, TAIL)) if hits else 0.0
    return least, float(special.betaincinv(hits + 1, misses, 1 - TAIL)) if misses else 1.0


def in_words(limits: Limits, digits: int = 2) -> str:
    """Rounded to so many significant digits.

    >>> in_words((0.0, 368.9)), in_words((0.0617, 8.77))
    ('0 to 370', '0.062 to 8.8')
    """
    return " to ".join(f"{float(f'{limit:.{digits}g}'):g}" for limit in limits)
