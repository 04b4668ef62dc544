"""Whether one vehicle's loop is stable, and with how much delay. Quick enough for start-up."""

import cmath
import math

import numpy as np

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.response import Phasors, Reals, loop_gain, respond

POINTS_PER_DECADE = 400
POINTS_PER_RADIAN = 3
"""Of the phase by which the delay turns the Nyquist curve."""


def crossovers(gains: Gains, tau: float) -> list[float]:
    """The frequencies, in rad/s, at which the continuous loop has a gain of 1."""
    kp, kd, kdd = gains
    squares = np.roots([tau**2, 1 - kdd**2, 2 * kp * kdd - kd**2, -(kp**2)])
    return sorted(math.sqrt(root.real) for root in squares if root.imag == 0 and root.real > 0)


def delay_margin(gains: Gains, tau: float) -> float:
    """The dead time, in s, at which the continuous loop turns unstable; 0 if it is so without any.

    The headway has no part in it: its filter cancels the spacing policy's zero.

    >>> round(delay_margin(Gains(0.2, 0.7, 0.0), tau=0.1), 2)
    1.51
    """
    kp, kd, kdd = gains
    if not (kp > 0 and kd > 0 and (1 + kdd) * kd > tau * kp):  # Routh and Hurwitz.
        return 0.0

    def delay_at(frequency: float) -> float:
        s = 1j * frequency
        loop = (kp + kd * s + kdd * s**2) / (s**2 * (tau * s + 1))
        return cmath.phase(-loop) % math.tau / frequency

    return min(map(delay_at, crossovers(gains, tau)), default=0.0)


def is_stable(gains: Gains, headway: float, tau: float, actuator_delay: float, rate: float) -> bool:
    """Whether the loop is stable as the node runs it, `rate` times a second. Times are in s.

    This is Nyquist's criterion. Eigenvalues would take seconds, as each step of delay is a state.
    """
    if not gains.kp > 0:
        return False
    highest = math.pi * rate
    # Low enough for the two integrators to be all that shows.
    lowest = 1e-2 * min(math.sqrt(gains.kp), gains.kp / (1 + abs(gains.kd) + abs(gains.kdd)))
    lowest = max(min(lowest, 1e-2 / (headway + tau + actuator_delay + 1 / rate)), 1e-100)

    def loop_at(frequencies: Reals) -> Phasors:
        return loop_gain(gains, headway, respond(frequencies, headway, tau, actuator_delay, rate))

    wide = np.geomspace(lowest, highest, int(POINTS_PER_DECADE * math.log10(highest / lowest)))
    # The delay's turns need following only where the gain is enough to reach around -1.
    reach = wide[np.abs(loop_at(wide)) > 0.5].max(initial=lowest)
    turns = np.linspace(lowest, reach, int(POINTS_PER_RADIAN * actuator_delay * reach) + 2)
    loop = loop_at(np.sort(np.concatenate([wide, turns])))
    # -(1 + loop) starts on the positive real axis, and turns by half a circle if all is stable.
    turn = np.unwrap(np.angle(-1 - loop))[-1]
    return bool(abs(turn - math.pi) < math.pi / 2)


def sampled_delay_margin(gains: Gains, headway: float, tau: float, rate: float) -> float:
    """As `delay_margin`, for the loop as the node runs it. Right to a millionth of its size."""
    if not is_stable(gains, headway, tau, 0.0, rate):
        return 0.0
    # Steps, and not one bisection, so that the first loss of stability is the one found.
    step = max(delay_margin(gains, tau), 1 / rate) / 4
    stable = 0.0
    while is_stable(gains, headway, tau, stable + step, rate):
        stable += step
    for _ in range(20):
        step /= 2
        if is_stable(gains, headway, tau, stable + step, rate):
            stable += step
    return stable
