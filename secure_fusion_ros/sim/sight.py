"""The gap that a simulated follower aims for, as its sensors' models tell it in advance."""

from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.cacc.proof.price import provable_spacing
from secure_fusion_ros.fusion.sight import Timing, forecast_sight
from secure_fusion_ros.sim.scenario import Follower, Scenario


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
