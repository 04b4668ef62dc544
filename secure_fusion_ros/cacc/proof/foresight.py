"""What the controller does so that the kernel seldom has to. It only ever lowers the wish."""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.obstacles import ORDINARY
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.easing import Easing
from secure_fusion_ros.cacc.proof.price import speed_within_sight, with_slope
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.envelope import safe_command
from secure_fusion_ros.safety.floor import is_open
from secure_fusion_ros.safety.monitor import Monitor

SIGHT_TIME = 1.0
"""In about so many s, we slow down to the speed that our sight allows."""


class Foresight:
    def __init__(self, config: CaccConfig) -> None:
        self._config, self._easing = config, Easing(config)

    def within_sight(self, monitor: Monitor, sight: Sight, own: OwnMotion) -> float:
        """The acceleration that keeps us able to stop for a car just beyond the road that is seen.

        Sensors that have only just begun vouch for no free road at all, which will soon pass.
        """
        last = next((floor.polygons[-1] for floor in monitor.floors.present), None)
        if not (last and is_open(last) and polygon.nearest(last) > 0.0):
            return math.inf
        config = self._config
        top_speed = speed_within_sight(config, sight, polygon.nearest(last), own.disturbance)
        wish = (top_speed - own.speed) / max(SIGHT_TIME, config.speed_time)
        return max(wish, -ORDINARY * config.limits.deceleration)

    def lowered(
        self,
        wish: float,
        monitor: Monitor,
        sight: Sight,
        own: OwnMotion,
        now: int,
        dt: float,
    ) -> float:
        """For a liar that feigns braking, and for a slope that is steeper than `max_slope`."""
        config, floor = self._config, monitor.floors.in_force
        if not (floor and monitor.vehicle):
            return wish
        assumed, previous = with_slope(config, own.disturbance), monitor.vehicle.previous
        self._easing.watch(floor, sight, now, dt)
        stall = self._easing.stall_time(floor, own.speed, sight, now)
        if stall and (outlook := monitor.outlook(floor)):
            wish = self._easing.command(outlook, wish, previous, stall, assumed, sight)
        steeper = assumed.push - monitor.limits.assumed.push
        if steeper > 0.0 and (outlook := monitor.outlook(floor)):
            # The kernel's outlook lacks what the rest of the slope does until a new command acts.
            gained = steeper * (config.actuator_delay + config.tau)
            ours = outlook.ours._replace(speed=outlook.ours.speed + gained)
            outlook = outlook._replace(ours=ours)
            wish = safe_command(outlook, wish, previous, monitor.kept_margin, assumed)
        return wish
