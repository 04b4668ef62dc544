"""How good the fusion's bounds will be, from the sensors' data sheets alone."""

from collections.abc import Sequence
from typing import NamedTuple

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.motion import USUAL_RATE


class Timing(NamedTuple):
    """Of one sensor, in s."""

    period: float
    latency: float
    """From measuring to delivering."""


def forecast(config: FusionConfig, timings: Sequence[Timing], gap: float) -> tuple[float, float]:
    """The mean of `SecureFusion.widest_bounds` in steady following, and their greatest age."""
    ages = [timing.latency + timing.period / 2 for timing in timings]
    rate = USUAL_RATE if config.max_range_rate is None else config.max_range_rate
    bounds = sorted(
        (sensor.noise_bound or 0.0) + sensor.noise_fraction * gap + rate * (age - min(ages))
        for sensor, age in zip(config.sensor_configs, ages, strict=True)
    )
    return 2 * bounds[2 * config.tolerated], min(sum(timing) for timing in timings)
