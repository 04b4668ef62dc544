"""What the controller does so that the kernel seldom has to. It only ever lowers the wish."""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.easing import Easing
from secure_fusion_ros.cacc.proof.price import speed_within_sight, with_slope
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.envelope import safe_command
from secure_fusion_ros.safety.limits import FARTHEST
from secure_fusion_ros.safety.monitor import Monitor


class Foresight:
    def __init__(self, config: CaccConfig) -> None:
        self._config, self._easing = config, Easing(config)

    def top_speed(self, monitor: Monitor, sight: Sight, disturbance: float) -> float:
        """From which we can stop for a car that stands just beyond the road that is seen."""
        spans = (
            polygon.extent(floor.polygons[-1], polygon.GAP) for floor in monitor.floors.present[:1]
        )
        # Sensors that have only just begun vouch for no free road at all, which will soon pass.
        free_road = next((near for near, far in spans if near > 0 and far > FARTHEST / 2), math.inf)
        return speed_within_sight(self._config, sight, free_road, disturbance)

    def lowered(
        self,
        wish: float,
        monitor: Monitor,
        sight: Sight,
        own: tuple[float, float],
        now: int,
        dt: float,
    ) -> float:
        """`own` is our speed and the measured disturbance."""
        floor, (speed, disturbance) = monitor.floors.in_force, own
        outlook = monitor.outlook(floor)
        if not (floor and outlook and monitor.vehicle):
            return wish
        assumed, previous = with_slope(self._config, disturbance), monitor.vehicle.previous
        self._easing.watch(floor, sight, now, dt)
        if stall := self._easing.stall_time(floor, speed, sight, now):
            wish = self._easing.command(outlook, wish, previous, stall, assumed, sight)
        if (steeper := assumed.push - monitor.limits.assumed.push) > 0.0:
            # The kernel knows only `max_slope`. The rest has acted on us since the last command.
            lead_time = self._config.actuator_delay + self._config.tau
            ours = outlook.ours._replace(speed=outlook.ours.speed + steeper * lead_time)
            outlook = outlook._replace(ours=ours)
            wish = safe_command(outlook, wish, previous, monitor.kept_margin, assumed)
        return wish
