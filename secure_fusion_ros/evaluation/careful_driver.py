"""UN R157's careful and competent driver, along the lane only.

The careful driver holds the speed until there is a hazard, takes 0.4 s to perceive and 0.75 s to
react, and then reaches 0.774 g of braking in 0.6 s. R157 names two hazards: a lead that brakes
beyond 5 m/s², and a cut-in with under 2 s to collision. In every other case this driver reacts as
soon as the gap shrinks, which makes it a stricter peer. A car that changes lanes appears at once,
to the driver and the sensors alike.
"""

import numpy as np

from secure_fusion_ros.sim.vehicle import GRAVITY

PERCEPTION_TIME, REACTION_TIME, RISE_TIME = 0.4, 0.75, 0.6
DECELERATION = 0.774 * GRAVITY
HARD_BRAKING = 5.0
"""A lead's deceleration, in m/s², beyond which it is a hazard."""
CUT_IN_TTC = 2.0
"""The time to collision, in s, below which a cut-in is a hazard."""
ROUNDING = 1e-6


def travel(time: np.ndarray, speed: float, hazard_at: float) -> np.ndarray:
    """How far the driver has come at each `time`, in m."""
    jerk = DECELERATION / RISE_TIME
    rise = min(RISE_TIME, (2 * speed / jerk) ** 0.5)
    speed_left = speed - jerk * rise**2 / 2
    brakes_at = hazard_at + PERCEPTION_TIME + REACTION_TIME
    rising = np.clip(time - brakes_at, 0.0, rise)
    full = np.clip(time - brakes_at - rise, 0.0, speed_left / DECELERATION)
    return (
        speed * np.minimum(time, brakes_at)
        + (speed * rising - jerk * rising**3 / 6)
        + (speed_left * full - DECELERATION * full**2 / 2)
    )


def least_gap(time: np.ndarray, lead_position: np.ndarray, speed: float, cut_in: bool) -> float:
    """The driver's least gap, in m; negative after a collision.

    The driver starts at time 0 and position 0 with `speed`. `lead_position` is the rear bumper's.
    """
    if len(time) < 2:
        return float(lead_position[0])
    lead_speed = np.gradient(lead_position, time)
    closing = speed - lead_speed
    hazard = -np.gradient(lead_speed, time) > HARD_BRAKING
    if cut_in:
        hazard |= lead_position - speed * time < CUT_IN_TTC * closing
    elif not hazard.any():
        hazard = closing > ROUNDING
    elif closing[0] > ROUNDING:
        hazard[0] = True
    hazard_at = time[hazard][0] if hazard.any() else time[-1]
    return float(np.min(lead_position - travel(time, speed, hazard_at)))
