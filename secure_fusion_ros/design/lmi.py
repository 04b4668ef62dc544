"""The paper's problem by iterative linear matrix inequalities, as a check on the direct solver.

The bounded-real lemma is bilinear in the gains and the Lyapunov matrix. Each step keeps the part
that is linear in their changes and bounds the product of the changes from above. So every step is
an LMI, its gains are stable, and gamma never rises. The two solvers share no model.
"""

import warnings
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.response import Reals
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.optional import require
from secure_fusion_ros.design.model import Setting
from secure_fusion_ros.design.requirements import LEAST_KDD, Requirements

MAX_STEPS = 400
PATIENCE, PROGRESS = 10, 1e-5
"""It ends when that many steps have lowered gamma by less than this share."""
DISTURBANCES, OUTPUTS = 4, 2


class Plant(NamedTuple):
    """A linear system in state space."""

    A: Reals
    B: Reals
    C: Reals
    D: Reals


def paper_plant(headway: float, tau: float) -> Plant:
    """The paper's open loop, derived from the vehicle model because its matrices are misprinted.

    States: spacing error, speed, acceleration, command. Inputs: the fusion's error, the
    predecessor's speed, acceleration and command, and then the feedback. Outputs: spacing error and
    speed, and then the measured spacing error with its two derivatives.
    """
    dynamics = [
        [0, -1, -headway, 0],
        [0, 0, 1, 0],
        [0, 0, -1 / tau, 1 / tau],
        [0, 0, 0, -1 / headway],
    ]
    inputs = np.zeros((4, DISTURBANCES + 1))
    inputs[0, 1] = 1
    inputs[3, 3:] = 1 / headway
    outputs = [
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [1, 0, 0, 0],
        [0, -1, -headway, 0],
        [0, 0, headway / tau - 1, -headway / tau],
    ]
    feedthrough = np.zeros((OUTPUTS + 3, DISTURBANCES + 1))
    feedthrough[OUTPUTS:, :3] = np.eye(3)
    return Plant(np.array(dynamics), inputs, np.array(outputs), feedthrough)


def iterate_lmis(setting: Setting, requirements: Requirements) -> Gains:
    """Rounded gains at a local minimum of gamma. Without delay, every string is stable."""
    if setting.actuator_delay or setting.v2v_delay or setting.rate or requirements.delay_margin:
        raise InputError(
            "the lmi solver solves the paper's problem, which has no delay, delay margin or rate; "
            "use the direct solver for these"
        )
    require("the lmi solver", "cvxpy")
    import cvxpy

    step = _Step(cvxpy, setting, requirements.max_gain)
    kd = min(1.0, requirements.max_gain)
    gains = np.array([[kd / (2 + 2 * setting.tau), kd, LEAST_KDD]])
    lyapunov, balance = step.certificate(gains), 1.0
    gammas: list[float] = []
    while lyapunov is not None and len(gammas) < MAX_STEPS:
        if (taken := step.take(gains, lyapunov, balance)) is None:
            break
        gains, lyapunov, balance, gamma = taken
        gammas.append(gamma)
        if len(gammas) > PATIENCE and gammas[-PATIENCE - 1] - gamma < PROGRESS * gamma:
            break
    result = requirements.rounded(Gains(*map(float, gains[0])))
    if not gammas or not requirements.met_by(result, setting):
        raise InputError("the lmi solver failed on these values; use the direct solver")
    return result


class _Step:
    """One step's LMI, compiled once with the point that it starts from as parameters."""

    def __init__(self, cvxpy: ModuleType, setting: Setting, max_gain: float) -> None:
        self._cvxpy = cvxpy
        self._plant = plant = paper_plant(setting.headway, setting.tau)
        self._size = size = len(plant.A) + DISTURBANCES + OUTPUTS
        self._feedback = plant.B[:, DISTURBANCES:]
        self._measured = np.hstack([plant.C, plant.D[:, :DISTURBANCES], np.zeros((5, OUTPUTS))])
        self._measured = self._measured[OUTPUTS:]
        self._states = np.eye(size, len(plant.A))

        self._lyapunov = cvxpy.Variable((len(plant.A), len(plant.A)), symmetric=True)
        self._gains, self._gamma = cvxpy.Variable((1, 3)), cvxpy.Variable()
        self._from_gains, self._from_push = cvxpy.Parameter((1, 3)), cvxpy.Parameter((4, 1))
        self._balance = cvxpy.Parameter(pos=True)
        self._inverse_balance = cvxpy.Parameter(pos=True)
        # A change is a variable of its own, so that no parameter multiplies another.
        change = cvxpy.Variable((1, 3))
        push = self._lyapunov @ self._feedback
        product = push @ self._from_gains + self._from_push @ change
        left, right = self._states @ (push - self._from_push), change @ self._measured
        zero, one = np.zeros((1, 1)), np.ones((1, 1))
        bounded = cvxpy.bmat(
            [
                [self._lemma(product), left, right.T],
                [left.T, -self._balance * one, zero],
                [right, zero, -self._inverse_balance * one],
            ]
        )
        kp, kd = self._gains[0, 0], self._gains[0, 1]
        self._problem = cvxpy.Problem(
            cvxpy.Minimize(self._gamma),
            [
                bounded << 0,
                self._lyapunov >> 0,
                self._gains == self._from_gains + change,
                self._gains >= LEAST_KDD,
                self._gains <= max_gain,
                kd >= 1.002 * setting.tau * kp,  # Strictly above, also after rounding.
            ],
        )

    def _lemma(self, product: Any) -> Any:
        """The bounded-real lemma's matrix, given the Lyapunov matrix × feedback × gains."""
        plant, size = self._plant, self._size
        open_loop = np.hstack([plant.A, plant.B[:, :DISTURBANCES], np.zeros((4, OUTPUTS))])
        half = self._states @ (self._lyapunov @ open_loop + product @ self._measured)
        half = half + np.eye(size)[:, -OUTPUTS:] @ plant.C[:OUTPUTS] @ self._states.T
        return half + half.T - self._gamma * (np.eye(size) - self._states @ self._states.T)

    def certificate(self, gains: Reals) -> Reals | None:
        """The Lyapunov matrix that proves the least gamma for fixed `gains`."""
        lemma = self._lemma(self._lyapunov @ self._feedback @ gains)
        problem = self._cvxpy.Problem(self._problem.objective, [lemma << 0, self._lyapunov >> 0])
        return self._lyapunov.value if self._solve(problem) else None

    def take(
        self, gains: Reals, lyapunov: Reals, balance: float
    ) -> tuple[Reals, Reals, float, float] | None:
        """The next gains, Lyapunov matrix and balance, and their gamma."""
        self._from_gains.value, self._from_push.value = gains, lyapunov @ self._feedback
        self._balance.value, self._inverse_balance.value = balance, 1 / balance
        if not self._solve(self._problem):
            return None
        # The bound is tightest if it weighs the two changes by their sizes.
        left = np.linalg.norm((self._lyapunov.value - lyapunov) @ self._feedback)
        right = np.linalg.norm((self._gains.value - gains) @ self._measured)
        balance = float(np.clip(left / (right + 1e-12), balance / 2, balance * 2))
        return self._gains.value, self._lyapunov.value, balance, float(self._gamma.value)

    def _solve(self, problem: Any) -> bool:
        with warnings.catch_warnings():
            # An inaccurate step does no harm, as the final gains are checked.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                problem.solve(solver=self._cvxpy.CLARABEL)
            except self._cvxpy.SolverError:
                return False
        return problem.status in (self._cvxpy.OPTIMAL, self._cvxpy.OPTIMAL_INACCURATE)
