"""`supervisor: false`: the paper's controller, with no limits or fallbacks."""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.law import demand, spacing_error
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import approach


def bare_command(
    config: CaccConfig, inputs: Inputs, own: OwnMotion, previous: float, now: int, dt: float
) -> float:
    """A term whose input is missing is left out."""
    timeout, (commands, accelerations, speeds) = config.v2v.timeout, inputs.v2v
    gap = inputs.fused_gap(now, config.gap_timeout)
    error = spacing_error(gap, own.speed, config.headway, config.standstill_distance)
    relative_speed = inputs.relative_speed.get(now, config.relative_speed.timeout)
    if math.isnan(relative_speed):
        relative_speed = speeds.get(now, timeout) - own.speed
    wish = demand(
        config.gains,
        config.headway,
        error=_or_zero(error),
        relative_speed=_or_zero(relative_speed),
        acceleration=own.acceleration,
        jerk=own.jerk,
        lead_acceleration=_or_zero(accelerations.get(now, timeout)),
        feedforward=_or_zero(commands.get(now, timeout)),
    )
    return approach(previous, wish, config.headway, dt)


def _or_zero(value: float) -> float:
    return value if math.isfinite(value) else 0.0
