"""The paper's control law, for one vehicle, in discrete time."""

from typing import NamedTuple


class Gains(NamedTuple):
    """Gains on the spacing error (1/s²), on its rate (1/s) and on its second derivative."""

    kp: float
    kd: float
    kdd: float


def spacing_error(gap: float, speed: float, headway: float, standstill_distance: float) -> float:
    """How far the gap exceeds that of the constant-time-headway policy, in m."""
    return gap - standstill_distance - headway * speed


def demand(
    gains: Gains,
    headway: float,
    error: float,
    relative_speed: float,
    acceleration: float,
    jerk: float,
    lead_acceleration: float,
    feedforward: float,
) -> float:
    """The input of the headway filter (xi in the paper), in m/s².

    The next command is `approach(command, demand(...), headway, dt)`, held until the next step.

    `relative_speed` is the predecessor's speed less our own. `jerk` is the change of our measured
    `acceleration` over the last step: taken from the driveline model instead, as in the paper, it
    would be wrong on a vehicle with actuator delay.
    """
    kp, kd, kdd = gains
    error_rate = relative_speed - headway * acceleration
    error_acceleration = lead_acceleration - acceleration - headway * jerk
    return kp * error + kd * error_rate + kdd * error_acceleration + feedforward
