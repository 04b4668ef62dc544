"""The controller's parameters, as the safety kernel takes them."""

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.safety.envelope import Assumptions
from secure_fusion_ros.safety.kinematics import GRAVITY
from secure_fusion_ros.safety.limits import VehicleLimits


def vehicle_limits(config: CaccConfig) -> VehicleLimits:
    return VehicleLimits(
        assumed=assumptions(config),
        margin=config.margin,
        acceleration=config.limits.acceleration,
        ordinary_deceleration=config.limits.deceleration,
        delay=config.actuator_delay,
        lag=config.tau,
        odometry_error=config.odometry_error,
        odometry_timeout=config.speed_input.timeout,
        pieces_timeout=config.gap_timeout,
    )


def assumptions(config: CaccConfig) -> Assumptions:
    limits, output = config.limits, config.command_output
    return Assumptions(
        lead_deceleration=config.lead_deceleration,
        deceleration=limits.emergency_deceleration,
        jerk=limits.emergency_jerk,
        push=GRAVITY * config.max_slope,
        period=1 / config.rate,
        speed_loop=output.speed_preview if output.is_speed_only else 0.0,
    )
