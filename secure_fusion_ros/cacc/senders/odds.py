"""How likely is it that a sender is the lead?

An explanation says of each sender which object it is, or that it is a car that we do not see. No
two senders are one object, and any object may have no radio. All explanations are weighed.

A position's error lasts for many seconds, so it is one piece of evidence however long we look.
Our own error shifts all senders alike, which is why two cars abreast can be told apart.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from secure_fusion_ros.cacc.senders.fit import Fit

LEAD = 0
"""The lead's key among the objects."""
Fits = Mapping[int, Fit]
"""One sender's, by object."""

UNSEEN_SHARE = 0.15
"""Of the cars around the lead, our sensors are taken to miss this share."""
LANE_WIDTH = 3.5
"""In m."""
SPACING_AT_REST = 7.0
"""In m. Cars follow each other by so much, plus `TIME_GAP`."""
TIME_GAP = 1.5
"""In s."""
SPEED_SPREAD = 0.2
"""Their speeds differ by this share, and by at least `LEAST_SPREAD`."""
LEAST_SPREAD = 0.75
"""In m/s."""


def unseen_density(speed: float, size: float) -> float:
    """Of cars that we do not see, for each m² of road and each m/s of speed."""
    area = (SPACING_AT_REST * size + TIME_GAP * speed) * LANE_WIDTH * size
    return UNSEEN_SHARE / area / max(SPEED_SPREAD * speed, LEAST_SPREAD * size)


def lead_weights(
    senders: Sequence[Fits], own_errors: complex, unseen: float
) -> tuple[list[float], float]:
    """For each sender, the weight of the explanations in which it is the lead; and of the rest."""
    weights, without_lead = [0.0] * len(senders), 0.0
    for objects in product(*([None, *fits] for fits in senders)):
        chosen = [fits[key] for fits, key in zip(senders, objects, strict=True) if key is not None]
        if len(chosen) > len(set(objects) - {None}):
            continue
        weight = _likelihood(chosen, own_errors) / unseen ** len(chosen)
        if LEAD in objects:
            weights[objects.index(LEAD)] += weight
        else:
            without_lead += weight
    return weights, without_lead


def _likelihood(fits: Sequence[Fit], own_errors: complex) -> float:
    ahead = [(each.point.real, each.ahead_variance) for each in fits]
    aside = [(each.point.imag, each.aside_variance) for each in fits]
    places = _density(ahead, own_errors.real**2) * _density(aside, own_errors.imag**2)
    return places * math.prod(each.speed_likelihood for each in fits)


def _density(errors: Sequence[tuple[float, float]], shared_variance: float) -> float:
    """Of Gaussian errors, each with its own variance, to which one shared error is added."""
    squares = weighted = precision = 0.0
    scale = 1.0
    for error, variance in errors:
        squares += error * error / variance
        weighted += error / variance
        precision += 1 / variance
        scale *= math.tau * variance
    spread = 1 + shared_variance * precision
    squares -= shared_variance * weighted * weighted / spread
    return math.exp(-squares / 2) / math.sqrt(scale * spread)
