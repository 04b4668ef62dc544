"""Long open-loop runs of the fusion at 20 Hz, reduced to a few figures."""

import math
import random

import numpy as np

from support.fusing import feed, make

EXAMPLE_2, EXAMPLE_3 = (0.1, 0.4, 0.5), (0.2, 0.4, 0.6)
SAMPLES = 8000


def moving(sigma):
    return lambda rng, progress: (rng.randrange(3), rng.gauss(0, sigma))


ATTACKS = {
    "gaussian": moving(5),
    "faint": moving(0.7),
    "third": lambda rng, progress: (2, rng.gauss(0, 10)),
    "bias": lambda rng, progress: (0, 0.5),
    "ramp": lambda rng, progress: (0, 2 * progress),
    "none": lambda rng, progress: (0, 0.0),
}


def run(attack, bounds=EXAMPLE_3, gaussian=False, rate_error=0.0, samples=SAMPLES, **settings):
    """RMS error, and the shares of samples detected, isolated exactly and accused wrongly."""
    rng = random.Random(7)
    fusion = make([2 * b for b in bounds] if gaussian else bounds, **settings)
    rows = []
    for step in range(samples):
        time = step / 20
        truth = 60 + 5 * math.sin(time / 2)
        values = [truth + (rng.gauss(0, b / 3) if gaussian else rng.uniform(-b, b)) for b in bounds]
        liar, size = ATTACKS[attack](rng, step / samples)
        values[liar] += size
        rate = 2.5 * math.cos(time / 2) + rng.uniform(-0.1, 0.1)
        fused = feed(fusion, values, time, None if rate_error is None else rate + rate_error)
        isolated = {i for i, flag in enumerate(fused.isolated) if flag}
        error = fused.distance - truth
        rows.append((error**2, fused.violation, isolated == {liar}, bool(isolated - {liar})))
    square, *shares = np.mean(rows, axis=0)
    return math.sqrt(square), *shares
