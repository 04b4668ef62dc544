"""An analysis as plain data: its numbers, and the curves behind them."""

from typing import Any

from secure_fusion_ros import __version__
from secure_fusion_ros.design.analysis import NOISE_RATE, Analysis
from secure_fusion_ros.design.model import Follower, Sensing, frequency_grid


def summary(analysis: Analysis) -> dict[str, Any]:
    """What `design --json` prints. A figure that does not exist is infinite."""
    setting = analysis.setting
    return {
        "version": __version__,
        **analysis.gains._asdict(),
        "stable": analysis.stable,
        "gamma": analysis.gamma,
        "tolerated_delay": analysis.tolerated_delay,
        "delay_margin": analysis.delay_margin,
        "string_stable": analysis.string.stable,
        "string_peak": analysis.string.peak,
        "least_headway": analysis.string.least_headway,
        "strings": {sensing.value: dict(vars(each)) for sensing, each in analysis.strings.items()},
        "noise": analysis.noise,
        "noise_rate": setting.rate or NOISE_RATE,
        "setting": {name: value for name, _, value in setting.entries()},
    }


def curves(analysis: Analysis) -> dict[str, Any]:
    """Arrays over `frequencies`, in rad/s. Only `loop` means anything if the loop is unstable."""
    frequencies = frequency_grid(analysis.gains, analysis.setting)
    follower = Follower(analysis.gains, analysis.setting, frequencies)
    return {
        "frequencies": frequencies,
        "loop": follower.loop,
        "disturbance": follower.disturbance_gain(),
        "strings": {sensing.value: follower.string_gain(sensing) for sensing in Sensing},
        "noise": follower.noise_gains(),
    }
