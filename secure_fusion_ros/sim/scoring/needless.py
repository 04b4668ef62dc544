"""Braking and distrust that the true motion did not call for.

In a platoon, the deceleration that is called for is that of the car ahead, plus the larger of:

- the deceleration that matches that car's speed before the gap is down to `standstill_distance`;
- the deceleration that restores the wanted gap, or the set speed, in 3 s, up to
  `limits.deceleration`. The wanted gap uses `acc_headway` only if V2V is really false, lost or
  late.

The *allowance* is 1.5 times the most that was called for from 2 s before to 1 s after, plus 1 m/s².
Braking beyond it is needless, and counts as a new event after 1 s without any. An entry into
`emergency` is needless if the allowance is below `limits.deceleration`.

V2V is honest if it comes from the car ahead, and has not been falsified for `v2v.recovery_time`
plus 2 s.
"""

import numpy as np

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.scoring.truth import Truth
from secure_fusion_ros.sim.sight import spacing_at
from secure_fusion_ros.sim.trace import Series

MEMORY, PREVIEW = 2.0, 1.0
"""A reason to brake counts for so many s after it, and before it, since V2V announces braking."""
SETTLING_TIME = 3.0
"""Braking is called for if it restores the wanted gap, or the set speed, in so many s."""
FACTOR, MARGIN = 1.5, 1.0
"""Braking is needless beyond FACTOR times what was called for, plus MARGIN m/s²."""
PAUSE = 1.0
"""Needless braking counts as a new event after so many s without any."""
LEAST_ROOM = 0.1
"""In m. Keeps the deceleration finite inside the standstill distance."""


def score_needless(
    columns: Series, truth: Truth, scenario: Scenario, follower: Follower
) -> dict[str, float]:
    dt = 1 / scenario.settings.rate
    controller = follower.controller
    memory, preview = round(MEMORY / dt), round(PREVIEW / dt)
    recovery = memory + round(controller.v2v.recovery_time / dt)

    without_v2v = _recent_max(truth.v2v_unusable, recovery)
    with np.errstate(over="ignore", invalid="ignore"):  # An unstable run may diverge.
        called_for = _called_for(columns, truth, scenario, follower, without_v2v)
        padded = np.append(called_for, np.zeros(preview))
        allowed = FACTOR * _recent_max(padded, memory + preview)[preview:] + MARGIN
    braking = -columns["acceleration"] - max(follower.model.slope_deceleration, 0.0)
    needless = braking > allowed
    emergencies = onsets(columns["mode"] == Mode.EMERGENCY.value)
    disbelieved = (columns["v2v_mismatch"] > 0) & ~_recent_max(truth.v2v_false, recovery)
    return {
        "needless_brakings": int(onsets(_recent_max(needless, round(PAUSE / dt))).sum()),
        "max_needless_deceleration": float(braking[needless].max(initial=0.0)),
        "needless_emergencies": int(
            np.sum(emergencies & (allowed < controller.limits.deceleration))
        ),
        "v2v_disbelieved_time": float(disbelieved.sum()) * dt,
    }


def onsets(flags: np.ndarray) -> np.ndarray:
    return np.diff(flags.astype(int), prepend=0) > 0


def _called_for(
    columns: Series, truth: Truth, scenario: Scenario, follower: Follower, without_v2v: np.ndarray
) -> np.ndarray:
    """The deceleration, in m/s², that each step gave reason for."""
    controller, speed = follower.controller, columns["speed"]
    at_rest, headway = spacing_at(scenario, follower, speed)
    room = columns["gap"] - at_rest
    closing = speed - truth.lead_speed
    to_match_speed = np.maximum(closing, 0.0) ** 2 / (2 * np.maximum(room, LEAST_ROOM))

    headway = np.where(without_v2v, np.maximum(headway, controller.acc_headway), headway)
    shortfall = headway * speed - (room - closing * SETTLING_TIME)
    to_restore_gap = 2 * shortfall / SETTLING_TIME**2
    to_set_speed = (speed - controller.set_speed) / SETTLING_TIME
    to_settle = np.minimum(np.maximum(to_restore_gap, to_set_speed), controller.limits.deceleration)
    return np.maximum(-truth.lead_acceleration, 0.0) + np.maximum(to_match_speed, to_settle)


def _recent_max(values: np.ndarray, steps: int) -> np.ndarray:
    """The maximum of each value and the `steps` before it.

    >>> _recent_max(np.array([0, 5, 0, 0, 0, 0, 1]), 3).tolist()
    [0, 5, 5, 5, 5, 0, 1]
    """
    result, covered = values.copy(), 0
    while covered < steps:
        shift = min(covered + 1, steps - covered)
        result[shift:] = np.maximum(result[shift:], result[:-shift])
        covered += shift
    return result
