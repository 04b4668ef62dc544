"""The direct solver: a coarse grid of gains, then SLSQP from its best points.

The problem is not convex, which the grid answers. Its peaks are not smooth, so each frequency is
a constraint of its own.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import minimize

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.response import Reals, loop_gain, respond
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.design import model
from secure_fusion_ros.design.model import MAX_HEADWAY, MIN_HEADWAY, Follower, Sensing, Setting
from secure_fusion_ros.design.requirements import LEAST_KDD, Requirements

STARTS = 3
COARSE, FINE = 20, 80
"""Frequencies per decade."""
HEADROOMS = (1e-3, 4e-3, 2e-2)
"""Slack left for rounding and for peaks between frequencies. The least that suffices is used."""


def least_gamma(
    setting: Setting, requirements: Requirements, starts: Sequence[Gains] = ()
) -> Gains | None:
    """The best rounded gains found that meet the requirements. `starts` add to the grid's."""
    grid, frequencies = _grid(setting, requirements)
    shortfall = np.maximum(-_slack(grid, setting, requirements, frequencies).min(axis=-1), 0.0)
    gammas = Follower(grid, setting, frequencies).disturbance_gain().max(axis=-1)
    starts = [*_best(grid, np.lexsort((gammas, shortfall))), *starts]
    met = partial(requirements.met_by, setting=setting)
    found = []
    for start in starts:
        for headroom in HEADROOMS:
            gains = _lower_gamma(start, setting, requirements, headroom)
            if gains is None:
                break
            if met(gains := requirements.rounded(gains)):
                found.append(gains)
                break
    if not found:  # A start that keeps the promises is better than no answer.
        found = [gains for gains in map(requirements.rounded, starts) if met(gains)]
    return min(found, key=lambda gains: model.gamma(gains, setting), default=None)


def shortest_headway(setting: Setting, requirements: Requirements) -> tuple[float, Gains] | None:
    """The shortest headway found, in s, at which some gains meet the requirements, and those."""
    setting = replace(setting, headway=1.0)  # The answer must not depend on the headway asked for.
    grid, frequencies = _grid(setting, requirements)
    shortfall = np.maximum(-_loop_slack(grid, setting, requirements, frequencies).min(axis=-1), 0.0)
    # In continuous time the headway only divides the string gain by |1 + headway s|.
    follower = Follower(grid, setting, frequencies)
    unfiltered = np.max([follower.string_gain(each) for each in Sensing], axis=0) ** 2
    squares = ((unfiltered * (1 + frequencies**2) - 1 - 1e-9) / frequencies**2).max(axis=-1)
    order = np.lexsort((squares, shortfall))
    found = [
        _shorten(start, math.sqrt(max(square, 0.0)), setting, requirements)
        for start, square in zip(_best(grid, order), squares[order], strict=False)
    ]
    return min(filter(None, found), default=None)


def _lower_gamma(
    start: Gains, setting: Setting, requirements: Requirements, headroom: float
) -> Gains | None:
    frequencies = model.frequency_grid(start, setting, FINE)

    def slack(gains: Gains, gamma: float) -> Reals:
        below_gamma = np.log(gamma / Follower(gains, setting, frequencies).disturbance_gain())
        return np.append(_slack(gains, setting, requirements, frequencies) - headroom, below_gamma)

    first = Follower(start, setting, frequencies).disturbance_gain().max()
    result = _minimise(slack, start, first, (1.0, 1e12), _bounds(setting, requirements))
    return result[1] if result else None


def _shorten(
    start: Gains, headway: float, setting: Setting, requirements: Requirements
) -> tuple[float, Gains] | None:
    frequencies = model.frequency_grid(start, setting, FINE)

    def slack(gains: Gains, headway: float) -> Reals:
        shorter = replace(setting, headway=clamp(headway, MIN_HEADWAY, MAX_HEADWAY))
        return _slack(gains, shorter, requirements, frequencies) - HEADROOMS[0]

    span = (MIN_HEADWAY, MAX_HEADWAY)
    return _minimise(slack, start, headway, span, _bounds(setting, requirements))


def _minimise(
    slack: Callable[[Gains, float], Reals],
    start: Gains,
    first: float,
    span: tuple[float, float],
    bounds: tuple[Gains, Gains],
) -> tuple[float, Gains] | None:
    """The least value within `span`, and its gains, for which no `slack` is negative."""

    # Logarithms suit gains of any size, but would hide the slope at a kdd of nearly 0.
    def packed(gains: Gains, value: float) -> Reals:
        return np.log([gains.kp, gains.kd, 1 + gains.kdd, value])

    def unpacked(point: Reals) -> tuple[Gains, float]:
        kp, kd, kdd, value = map(float, np.exp(point))
        return Gains(kp, kd, kdd - 1), value

    low, high = map(packed, bounds, span)
    result = minimize(
        lambda point: point[3],
        np.clip(packed(start, max(first, span[0])), low, high),
        jac=lambda point: np.array([0.0, 0.0, 0.0, 1.0]),
        method="SLSQP",
        # As constraints, since older SciPy warns whenever SLSQP oversteps a bound by rounding.
        constraints=[
            {"type": "ineq", "fun": lambda point: np.append(point - low, high - point)},
            {
                "type": "ineq",
                "fun": lambda point: slack(*unpacked(point.clip(low - 1e-5, high + 1))),
            },
        ],
        options={"maxiter": 50, "ftol": 1e-8, "eps": 1e-6},
    )
    gains, value = unpacked(np.clip(result.x, low, high))
    return (value, gains) if slack(gains, value).min() > -HEADROOMS[0] / 2 else None


def _slack(gains: Gains, setting: Setting, requirements: Requirements, frequencies: Reals) -> Reals:
    """A number of about unit scale for each requirement, negative where it is not met."""
    follower = Follower(gains, setting, frequencies)
    string_gain = np.max([follower.string_gain(each) for each in Sensing], axis=0)
    # Every string gain tends to 1 at low frequencies, so it is held against the room that the
    # headway filter alone would leave. The floor hides rounding errors.
    room = 1 - 1 / (1 + (setting.headway * frequencies) ** 2)
    string = (1e-9 - 2 * np.log(string_gain)) / (1e-9 + room)
    return np.concatenate([_loop_slack(gains, setting, requirements, frequencies), string], axis=-1)


def _loop_slack(
    gains: Gains, setting: Setting, requirements: Requirements, frequencies: Reals
) -> Reals:
    """The phase margin, in rad, that is left with all the delay; and the paper's kd > kp tau."""
    delay = setting.actuator_delay + requirements.delay_margin
    response = respond(frequencies, setting.headway, setting.tau, delay, setting.rate)
    loop = loop_gain(gains, setting.headway, response)
    # The delay's own phase turns too fast to be unwrapped.
    phase = np.unwrap(np.angle(-loop * np.exp(1j * frequencies * delay))) - frequencies * delay
    level = np.log(np.abs(loop) + 1e-300)
    crosses = (level[..., :-1] > 0) != (level[..., 1:] > 0)
    share = -level[..., :-1] / np.where(crosses, np.diff(level), 1.0)
    at_crossings = np.where(crosses, phase[..., :-1] + share * np.diff(phase), math.pi)
    at_end = np.where(level[..., -1:] > 0, phase[..., -1:] - level[..., -1:], math.pi)
    margin = np.minimum(at_crossings.min(axis=-1, keepdims=True), at_end)
    damping = np.atleast_1d(np.log(gains.kd / (gains.kp * setting.tau)))
    folded = _half_rate_slack(gains, setting, delay)
    return np.concatenate([margin, damping, *folded], axis=-1)


def _half_rate_slack(gains: Gains, setting: Setting, delay: float) -> list[Reals]:
    """How far the loop's gain at half the rate is below 1, for any dead time up to `delay`.

    On a driveline that is quicker than a step, it depends on where in the step the delay ends.
    """
    if setting.rate is None:
        return []
    half_rate = np.array([math.pi * setting.rate])
    responses = [
        respond(half_rate, setting.headway, setting.tau, part, setting.rate)
        for part in np.linspace(0.0, min(delay, 1 / setting.rate), 7)
    ]
    return [1 - np.abs(loop_gain(gains, setting.headway, each)) for each in responses]


def _bounds(setting: Setting, requirements: Requirements) -> tuple[Gains, Gains]:
    """The lower ones lie well below the gains that this much lag and delay call for."""
    most = requirements.max_gain
    lag = setting.tau + setting.actuator_delay + requirements.delay_margin + setting.v2v_delay
    kd = 0.03 * min(most, 1 / (1 + lag))
    return Gains(kd**2, kd, LEAST_KDD), Gains(most, most, most)


def _grid(setting: Setting, requirements: Requirements) -> tuple[Gains, Reals]:
    """Candidates as columns of gains, and frequencies that cover them all."""
    low, high = _bounds(setting, requirements)
    kdds = [low.kdd, *(kdd for kdd in (0.15, 0.4, 0.8, 2.0, 5.0) if kdd < high.kdd)]
    kps, kds = np.geomspace(low.kp, high.kp, 18), np.geomspace(low.kd, high.kd, 14)
    columns = np.array(list(itertools.product(kps, kds, kdds))).T[..., np.newaxis]
    frequencies = model.frequency_grid(Gains(100 * low.kp, 1.0, kdds[-1]), setting, COARSE)
    return Gains(*columns), frequencies


def _best(grid: Gains, order: np.ndarray) -> list[Gains]:
    return [Gains(*map(float, row)) for row in np.column_stack(grid)[order[:STARTS]]]
