"""How the vehicle and the law answer a sinusoid, in continuous time or sampled as in the node.

Frequencies are in rad/s. Delays are exact, and need not be whole steps. Only NumPy is imported,
because `cacc_node` loads this at start-up.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from secure_fusion_ros.cacc.law import Gains

Reals = NDArray[np.float64]
Phasors = NDArray[np.complexfloating]


class Response(NamedTuple):
    """The parts of the loop that do not depend on the gains."""

    position: Phasors
    """Like `speed` and `acceleration`: for each m/s² of command."""
    speed: Phasors
    acceleration: Phasors
    derivative: Phasors
    """What makes the law's jerk of the acceleration."""
    headway_filter: Phasors
    """From the law's demand to the command."""


def respond(
    frequencies: Reals, headway: float, tau: float, delay: float, rate: float | None
) -> Response:
    """A lag `tau` behind a dead time `delay`, commanded at `rate` Hz, or continuously if `None`."""
    s = 1j * frequencies
    if rate is None:
        acceleration = np.exp(-s * delay) / (tau * s + 1)
        return Response(
            acceleration / s**2, acceleration / s, acceleration, s, 1 / (headway * s + 1)
        )

    # The z-transforms of the sampled responses to a held command. They are written in z - 1, as
    # polynomials in z lose all their digits near the double pole at 1 when the rate is high.
    dt = 1 / rate
    steps = math.floor(delay * rate) + 1
    acting = steps * dt - delay  # How long a command has acted when a sample first shows it.
    change = np.expm1(s * dt)
    shift = np.exp(-s * dt * steps)
    acceleration = 1 - math.exp(-acting / tau) * change / (change - math.expm1(-dt / tau))
    speed = acting + dt / change - tau * acceleration
    position = acting**2 / 2 + dt * (acting + dt / 2 + dt / change) / change - tau * speed
    difference = change / (change + 1)
    return Response(
        shift * position,
        shift * speed,
        shift * acceleration,
        difference / dt,
        1 / (1 + difference / math.expm1(dt / headway)),
    )


def loop_gain(gains: Gains, headway: float, response: Response) -> Phasors:
    """From the command, through our own motion and the law, to minus the command."""
    position, speed, acceleration, derivative, headway_filter = response
    return headway_filter * (
        gains.kp * (position + headway * speed)
        + gains.kd * (speed + headway * acceleration)
        + gains.kdd * acceleration * (1 + headway * derivative)
    )
