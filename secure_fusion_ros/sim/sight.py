"""The gap that a simulated follower aims for, as its sensors' models tell it in advance."""

from bisect import bisect_right

from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.cacc.proof.price import provable_spacing
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.sight import Timing, forecast_sight
from secure_fusion_ros.sim.scenario import Follower, Scenario

_SPEEDS = (1.0, 2.0, 4.0, 7.0, 10.0, 15.0, 20.0, 30.0, 45.0, 70.0)
"""The wanted spacing is interpolated between these."""


class WantedGap:
    def __init__(self, scenario: Scenario, follower: Follower) -> None:
        self._spacings = [wanted_spacing(scenario, follower, speed) for speed in _SPEEDS]
        self._acc_headway = follower.controller.acc_headway

    def at(self, speed: float) -> tuple[float, float]:
        """With V2V, and without."""
        index = min(max(bisect_right(_SPEEDS, speed), 1), len(_SPEEDS) - 1)
        share = (speed - _SPEEDS[index - 1]) / (_SPEEDS[index] - _SPEEDS[index - 1])
        at_rest, headway = (
            slower + clamp(share, 0.0, 1.0) * (faster - slower)
            for slower, faster in zip(*self._spacings[index - 1 : index + 1], strict=True)
        )
        return at_rest + headway * speed, at_rest + max(headway, self._acc_headway) * speed


def initial_gaps(scenario: Scenario) -> list[float]:
    """On a shared channel, a vehicle begins without V2V, as it has yet to find its lead."""
    gaps, speed = [], scenario.initial_speed
    for follower in scenario.followers:
        at_rest, headway = wanted_spacing(scenario, follower, speed)
        if scenario.shares_radio:
            headway = max(headway, follower.controller.acc_headway)
        gaps.append(follower.initial_gap or at_rest + headway * speed)
    return gaps


def wanted_spacing(scenario: Scenario, follower: Follower, speed: float) -> tuple[float, float]:
    """The distance at rest and the headway, with V2V."""
    controller = follower.controller
    if controller.safety is not Safety.PROVEN:
        return controller.gap_at_rest, controller.headway
    step = 1 / scenario.settings.rate
    timings = [Timing(1 / m.rate if m.rate else step, m.latency) for m in follower.sensors.values()]
    gap = controller.standstill_distance + controller.acc_headway * speed
    sight = forecast_sight(follower.fusion, timings, gap)
    sight = sight._replace(age=sight.age - step)  # The controller steps right after the sensors.
    at_rest, headway = provable_spacing(controller, sight, speed)
    return at_rest, max(headway, controller.headway)
