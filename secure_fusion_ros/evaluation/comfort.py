"""The comfort limits of ISO 15622, taken from second-hand accounts of the standard.

`comfortable_share` is the share of time within ISO 15622's limits, by second-hand accounts. From 5
to 20 m/s, they fall linearly from 4 to 2 m/s² of acceleration, and from 5 to 2.5 m/s³ of braking
jerk. Deceleration, as a mean over 2 s, may be 3.5 m/s².

Two values are unconfirmed and left out: the limit on deceleration at low speed, and the time over
which jerk is averaged. So deceleration is scored from 20 m/s up, and jerk in every step.
"""

import numpy as np

SPEEDS = (5.0, 20.0)
"""In m/s. Each pair of limits holds at these speeds, is linear between them and level outside."""
ACCELERATION, BRAKING_JERK = (4.0, 2.0), (5.0, 2.5)
DECELERATION, DECELERATION_WINDOW = 3.5, 2.0
"""In m/s², as a mean over so many s."""
ROUNDING = 1e-6


def comfortable_share(speed: np.ndarray, acceleration: np.ndarray, dt: float) -> float:
    """The share of the steps that keep all limits."""
    earlier = np.maximum(np.arange(len(speed)) - round(DECELERATION_WINDOW / dt), 0)
    mean_deceleration = (speed[earlier] - speed) / DECELERATION_WINDOW
    jerk = np.diff(acceleration, prepend=acceleration[0]) / dt
    ratios = [
        acceleration / np.interp(speed, SPEEDS, ACCELERATION),
        np.where(acceleration < 0, -jerk, 0.0) / np.interp(speed, SPEEDS, BRAKING_JERK),
        np.where(speed >= SPEEDS[1], mean_deceleration, 0.0) / DECELERATION,
    ]
    return float(np.mean(np.max(ratios, axis=0) <= 1 + ROUNDING))
