"""One follower behind a vehicle like itself: its closed loop, frequency by frequency."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from secure_fusion_ros.cacc import stability
from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.response import Phasors, Reals, loop_gain, respond
from secure_fusion_ros.parameters.groups import REQUIRED, Group, parameter

MIN_HEADWAY, MAX_HEADWAY = 0.01, 10.0


class Sensing(Enum):
    """Which of the predecessor's signals come over V2V, and so are late."""

    V2V = "v2v"
    """Command, acceleration and speed: the node's default."""
    ON_BOARD_SPEED = "on_board_speed"
    """Command and acceleration: the node with an on-board relative speed."""
    FEEDFORWARD_ONLY = "feedforward_only"
    """Only the command, as in the paper."""


@dataclass(frozen=True)
class Setting(Group):
    """All that the loop depends on besides the gains."""

    headway: float = parameter(
        REQUIRED, "Time gap (h in the paper).", "s", minimum=MIN_HEADWAY, maximum=MAX_HEADWAY
    )
    tau: float = parameter(REQUIRED, "Lag of the driveline.", "s", minimum=0.001, maximum=10)
    actuator_delay: float = parameter(0.0, "Dead time before it.", "s", minimum=0, maximum=2)
    v2v_delay: float = parameter(
        0.0, "Age of the predecessor's messages when they are used.", "s", minimum=0, maximum=2
    )
    rate: float | None = parameter(
        None, "Commands per second. Unset: continuous time.", "Hz", minimum=1, maximum=1000
    )
    sensing: Sensing = parameter(Sensing.V2V, "What comes over V2V.")


def is_stable(gains: Gains, setting: Setting) -> bool:
    if setting.rate is None:
        return setting.actuator_delay < stability.delay_margin(gains, setting.tau)
    return stability.is_stable(
        gains, setting.headway, setting.tau, setting.actuator_delay, setting.rate
    )


def tolerated_delay(gains: Gains, setting: Setting) -> float:
    """The dead time, in s and the actuator's included, at which the loop turns unstable."""
    if setting.rate is None:
        return stability.delay_margin(gains, setting.tau)
    return stability.sampled_delay_margin(gains, setting.headway, setting.tau, setting.rate)


class Follower:
    """The closed loop at `frequencies`, in rad/s. It means something only if the loop is stable.

    Each gain may be a column of candidates, which gives a row of results for each.
    """

    def __init__(self, gains: Gains, setting: Setting, frequencies: Reals) -> None:
        self._gains, self._setting, self._s = gains, setting, 1j * frequencies
        self._own = respond(
            frequencies, setting.headway, setting.tau, setting.actuator_delay, setting.rate
        )
        self._late = np.exp(-self._s * setting.v2v_delay)
        self.loop = loop_gain(gains, setting.headway, self._own)
        self._command = self._own.headway_filter / (1 + self.loop)
        """For each m/s² that is added to the law's demand."""

    def string_gain(self, sensing: Sensing) -> Reals:
        """Our motion over the predecessor's. Where it is above 1, waves grow down the string."""
        (kp, kd, kdd), own, late = self._gains, self._own, self._late
        speed = own.speed * (late if sensing is Sensing.V2V else 1)
        acceleration = own.acceleration * (1 if sensing is Sensing.FEEDFORWARD_ONLY else late)
        return np.abs(self._command * (kp * own.position + kd * speed + kdd * acceleration + late))

    def disturbance_gain(self) -> Reals:
        """The largest singular value of the paper's closed loop, whose peak is gamma.

        Its inputs are the fusion's error and the predecessor's speed, acceleration and command.
        Its outputs are the spacing error and our speed.
        """
        (kp, kd, kdd), own, setting = self._gains, self._own, self._setting
        error = -(own.position + setting.headway * own.speed) * self._command
        speed = own.speed * self._command
        by_speed = kp / self._s + kd * (self._late if setting.sensing is Sensing.V2V else 1)
        # The other three inputs only add to the demand, so they act as a single one.
        by_others = np.sqrt(kp**2 + kdd**2 + 1)
        return _largest_singular_value(
            (error * by_others, error * by_speed + 1 / self._s),
            (speed * by_others, speed * by_speed),
        )

    def noise_gains(self) -> dict[str, Reals]:
        """The command, in m/s², for each SI unit of error in each of the law's inputs."""
        (kp, kd, kdd), headway = self._gains, self._setting.headway
        # An on-board relative speed does not depend on the measurement of our own.
        in_relative_speed = kd if self._setting.sensing is Sensing.V2V else 0.0
        demands: dict[str, float | Reals | Phasors] = {
            "gap": kp,
            "lead_speed": kd,
            "lead_acceleration": kdd,
            "lead_command": 1.0,
            "own_speed": kp * headway + in_relative_speed,
            "own_acceleration": kd * headway + kdd * (1 + headway * self._own.derivative),
        }
        return {name: np.abs(self._command * demand) for name, demand in demands.items()}


def _largest_singular_value(top: tuple[Phasors, Phasors], low: tuple[Phasors, Phasors]) -> Reals:
    """Of 2 × 2 matrices given by their rows; many times quicker than a decomposition of each."""
    first, second = (np.abs(row[0]) ** 2 + np.abs(row[1]) ** 2 for row in (top, low))
    mixed = np.abs(top[0] * low[0].conj() + top[1] * low[1].conj())
    return np.sqrt((first + second) / 2 + np.hypot((first - second) / 2, mixed))


def frequency_grid(gains: Gains, setting: Setting, per_decade: int = 200) -> Reals:
    """From far below the loop's slowest motion to far above its fastest, or to half the rate."""
    kp, kd, kdd = gains
    lowest = 1e-3 * min(1.0, kp / (1 + kd), 1 / setting.headway)
    highest = 100 * max(1.0, (1 + kdd) / setting.tau, math.sqrt((kp + kd) / setting.tau))
    if setting.rate is not None:
        highest = math.pi * setting.rate
    return np.geomspace(lowest, highest, int(per_decade * math.log10(highest / lowest)))


def peak(curve: Callable[[Reals], Reals], frequencies: Reals) -> float:
    """The largest value of `curve`, also where a resonance is narrower than the grid."""
    values = curve(frequencies)
    inner = values[1:-1]
    tops = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]))
    highest = float(values.max())
    for top in tops[np.argsort(values[tops])[-3:]]:
        around = frequencies
        for _ in range(3):
            around = np.linspace(around[max(top - 1, 0)], around[min(top + 1, len(around) - 1)], 41)
            closer = curve(around)
            top = closer.argmax()
        highest = max(highest, float(closer[top]))
    return highest


def gamma(gains: Gains, setting: Setting) -> float:
    """The H-infinity gain from the paper's disturbances to its outputs; infinite if unstable."""
    if not is_stable(gains, setting):
        return math.inf
    return peak(
        lambda frequencies: Follower(gains, setting, frequencies).disturbance_gain(),
        frequency_grid(gains, setting),
    )


def paper_gamma(gains: Gains, headway: float, tau: float) -> float:
    """Gamma as the paper has it: in continuous time and with no delay.

    >>> round(paper_gamma(Gains(0.87, 11.1683, 0.0009), headway=0.5, tau=0.1), 4)
    1.5235
    """
    return gamma(gains, Setting(headway, tau))
