"""The gap that a simulated follower aims for, as its sensors' models tell it in advance."""

from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.cacc.proof.price import Sight, provable_spacing
from secure_fusion_ros.fusion.forecast import Timing, forecast
from secure_fusion_ros.sim.scenario import Follower, Scenario


def wanted_spacing(scenario: Scenario, follower: Follower, speed: float) -> tuple[float, float]:
    """The distance at rest and the headway, with V2V."""
    controller = follower.controller
    if controller.safety is not Safety.PROVEN:
        return controller.standstill_distance, controller.headway
    step = 1 / scenario.settings.rate
    timings = [Timing(1 / m.rate if m.rate else step, m.latency) for m in scenario.sensors.values()]
    gap = controller.standstill_distance + controller.acc_headway * speed
    width, age = forecast(follower.fusion, timings, gap)
    sight = Sight(width, age - step)  # The controller steps right after the sensors.
    at_rest, headway = provable_spacing(controller, sight, speed)
    return at_rest, max(headway, controller.headway)
