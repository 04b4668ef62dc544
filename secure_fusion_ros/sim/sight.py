"""The gap that a simulated follower aims for, as its sensors' models tell it in advance."""

import numpy as np

from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.cacc.proof.price import provable_spacing
from secure_fusion_ros.fusion.sight import Timing, forecast_sight
from secure_fusion_ros.sim.scenario import Follower, Scenario

_SPEEDS = (1.0, 2.0, 4.0, 7.0, 10.0, 15.0, 20.0, 30.0, 45.0, 70.0)
"""The wanted spacing is interpolated between these."""


def spacing_at(
    scenario: Scenario, follower: Follower, speeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`wanted_spacing` for many speeds."""
    at_rest, headways = np.array([wanted_spacing(scenario, follower, v) for v in _SPEEDS]).T
    return np.interp(speeds, _SPEEDS, at_rest), np.interp(speeds, _SPEEDS, headways)


def wanted_spacing(scenario: Scenario, follower: Follower, speed: float) -> tuple[float, float]:
    """The distance at rest and the headway, with V2V."""
    controller = follower.controller
    if controller.safety is not Safety.PROVEN:
        return controller.gap_at_rest, controller.headway
    step = 1 / scenario.settings.rate
    timings = [Timing(1 / m.rate if m.rate else step, m.latency) for m in scenario.sensors.values()]
    gap = controller.standstill_distance + controller.acc_headway * speed
    sight = forecast_sight(follower.fusion, timings, gap)
    sight = sight._replace(age=sight.age - step)  # The controller steps right after the sensors.
    at_rest, headway = provable_spacing(controller, sight, speed)
    return at_rest, max(headway, controller.headway)
