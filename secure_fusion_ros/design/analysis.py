"""What given gains do on a given vehicle. Stability comes first: all else needs it.

`design --json` prints:

- `stable`: whether one vehicle's loop is stable. If not, gamma and the string peak are `null` and
  `noise` is empty. The exit code is still 0.
- `gamma`: the paper's H-infinity gain, from the fusion's error and the predecessor's speed,
  acceleration and command, to the spacing error and speed.
- `tolerated_delay`: the dead time at which the loop turns unstable, in s. `delay_margin`: the same,
  less the actuator's delay.
- `string_stable`, `string_peak`: the peak of our motion over the predecessor's. It is 1 if no wave
  grows down the string.
- `least_headway`: the shortest string-stable headway with these gains, from 0.01 to 10 s.
- `strings`: those three, for each choice of delayed signals: `v2v`, `on_board_speed`, and the
  paper's `feedforward_only`.
- `noise`: the RMS of the command, in m/s², for white noise of RMS 1 on each input, sampled at
  `noise_rate`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design import model
from secure_fusion_ros.design.model import MAX_HEADWAY, MIN_HEADWAY, Follower, Sensing, Setting

STRING_TOLERANCE = 1e-9
"""For rounding only. The string gain is 1 at frequency 0, so no peak is lower than that."""
NOISE_RATE = 50.0
"""Samples per second of the noise on a loop in continuous time."""


@dataclass(frozen=True)
class StringStability:
    stable: bool
    peak: float
    """Of our motion over the predecessor's; infinite if the loop is unstable."""
    least_headway: float
    """In s, with the same gains; infinite if no headway up to `MAX_HEADWAY` will do."""


@dataclass(frozen=True)
class Analysis:
    gains: Gains
    setting: Setting
    stable: bool
    gamma: float
    tolerated_delay: float
    """The dead time at which the loop turns unstable, in s."""
    strings: dict[Sensing, StringStability]
    noise: dict[str, float]
    """RMS of the command, in m/s², for white noise of RMS 1 on the samples of each input."""

    @property
    def delay_margin(self) -> float:
        """Spare delay beyond the actuator's, in s; negative if there is too much already."""
        return self.tolerated_delay - self.setting.actuator_delay

    @property
    def string(self) -> StringStability:
        return self.strings[self.setting.sensing]


def analyse(gains: Gains, setting: Setting) -> Analysis:
    strings = {}
    for sensing in Sensing:
        variant = replace(setting, sensing=sensing)
        peak = string_peak(gains, variant)
        strings[sensing] = StringStability(
            peak <= 1 + STRING_TOLERANCE, peak, least_headway(gains, variant)
        )
    return Analysis(
        gains,
        setting,
        model.is_stable(gains, setting),
        model.gamma(gains, setting),
        model.tolerated_delay(gains, setting),
        strings,
        command_noise(gains, setting),
    )


def string_peak(gains: Gains, setting: Setting) -> float:
    """Infinite for an unstable loop, whose frequency response may well peak at a harmless 1."""
    if not model.is_stable(gains, setting):
        return math.inf
    peak = model.peak(
        lambda frequencies: Follower(gains, setting, frequencies).string_gain(setting.sensing),
        model.frequency_grid(gains, setting),
    )
    return max(peak, 1.0)


def is_string_stable(gains: Gains, setting: Setting) -> bool:
    return string_peak(gains, setting) <= 1 + STRING_TOLERANCE


def least_headway(gains: Gains, setting: Setting) -> float:
    """The shortest string-stable headway in s, rounded up to a ms and at least `MIN_HEADWAY`."""

    def works(milliseconds: int) -> bool:
        return is_string_stable(gains, replace(setting, headway=milliseconds / 1000))

    short, long = round(MIN_HEADWAY * 1000) - 1, round(MAX_HEADWAY * 1000)
    if is_string_stable(gains, setting):
        long = math.ceil(setting.headway * 1000)
    elif not works(long):
        return math.inf
    while long - short > 1:
        middle = (short + long) // 2
        short, long = (short, middle) if works(middle) else (middle, long)
    return long / 1000


def command_noise(gains: Gains, setting: Setting) -> dict[str, float]:
    """See `Analysis.noise`. Empty for an unstable loop."""
    if not model.is_stable(gains, setting):
        return {}
    highest = math.pi * (setting.rate or NOISE_RATE)
    frequencies = np.geomspace(model.frequency_grid(gains, setting)[0], highest, 20_000)
    shares = np.gradient(frequencies) / highest
    shares[[0, -1]] /= 2
    return {
        name: math.sqrt(shares @ gain**2)
        for name, gain in Follower(gains, setting, frequencies).noise_gains().items()
    }
