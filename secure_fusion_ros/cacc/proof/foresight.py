"""What the controller does so that the kernel seldom has to. It only ever lowers the wish."""

import math

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.cacc.braking.caps import FIRM
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.easing import Easing
from secure_fusion_ros.cacc.proof.kernel import Kernel
from secure_fusion_ros.cacc.proof.neighbours import is_at_the_edge, sight_past_neighbours
from secure_fusion_ros.cacc.proof.price import provable_gap, speed_within_sight, with_slope
from secure_fusion_ros.cacc.proof.sight import UsualSight
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.envelope import hardest_command, safe_command
from secure_fusion_ros.safety.floor import Floor, is_open
from secure_fusion_ros.safety.kinematics import Motion
from secure_fusion_ros.safety.monitor import Monitor

GENTLE_TIME, FIRM_TIME = 2.5, 1.0
"""In about so many s, we slow down to the speed that our sight allows."""
RECOVERY_TIME = 5.0
"""Once our sight has held us back, full acceleration returns only over so many s."""
PULLING_AWAY = 1.0
"""A lead that is faster by so many m/s makes room by itself, while it stays in our path."""
LEAVING_SHARE = 0.5
"""As it leaves, so much of the usual reserve keeps the kernel to ordinary braking."""
LONGEST_STAND = 1.0
"""A floor that has stood for a while is expected to stand for as long again, up to so many s."""
USUAL_STALL = 0.5
"""In s. Behind a car that crawls, noise alone makes the floor stand for so long."""
SAME_PLACE = 0.05
"""A floor stands until it has moved on by as much as we drive in so many s."""


class Foresight:
    def __init__(self, config: CaccConfig) -> None:
        self._config, self._easing = config, Easing(config)
        self._floor_at, self._floor_stood_for = -math.inf, 0.0
        """On the scale of our odometer, and in s."""
        self._lead_may_leave = False
        self.within_sight = math.inf
        """The acceleration that lets us stop for a car just beyond the road that is seen."""

    def watch(
        self,
        inputs: Inputs,
        kernel: Kernel,
        sight: Sight | None,
        own: OwnMotion,
        now: int,
        dt: float,
    ) -> None:
        """Call this in each step. A liar makes our sight come and go, and we must not surge."""
        if sight is None:
            self.within_sight = math.inf
            return
        config = self._config
        objects = inputs.round.objects if inputs.age(now) <= config.gap_timeout else ()
        yaw_rate = inputs.yaw_rate.get(now, config.speed_input.timeout)
        self._lead_may_leave = any(
            each.is_lead and is_at_the_edge(each, own.speed, yaw_rate, config.size)
            for each in objects
        )
        past_neighbours = sight_past_neighbours(objects, own.speed, yaw_rate, config.size)
        recovered = max(self.within_sight, 0.0) + config.limits.acceleration * dt / RECOVERY_TIME
        self.within_sight = min(recovered, self._for_sight(kernel, sight, own, past_neighbours))

    def _for_sight(
        self, kernel: Kernel, sight: Sight, own: OwnMotion, past_neighbours: float
    ) -> float:
        """One round may see little because of a lie, so we slow gently for it.

        We slow firmly once the floor of the unseen road comes too near.
        """
        limits, floors = self._config.limits, kernel.monitor.floors.present
        unseen = (p for p in kernel.pieces if p.high == math.inf and p.most_rate >= -own.speed)
        seen = min((piece.low for piece in unseen), default=math.inf)
        wish = self._slowing(min(seen, past_neighbours), sight, own, GENTLE_TIME, limits.gentle)
        if floors and is_open(last := floors[0].polygons[-1]):
            firm = FIRM * limits.deceleration
            wish = min(wish, self._slowing(polygon.nearest(last), sight, own, FIRM_TIME, firm))
        return wish

    def _slowing(
        self, free_road: float, sight: Sight, own: OwnMotion, time: float, hardest: float
    ) -> float:
        """Sensors that have only just begun vouch for no free road at all, which will soon pass."""
        if not 0.0 < free_road < math.inf:
            return math.inf
        top_speed = speed_within_sight(self._config, sight, free_road, own.disturbance)
        return max((top_speed - own.speed) / max(time, self._config.speed_time), -hardest)

    def lowered(
        self,
        wish: float,
        monitor: Monitor,
        usual: UsualSight,
        own: OwnMotion,
        lead: Lead | None,
        now: int,
        dt: float,
    ) -> float:
        """For feigned braking, a gap that is still short, a floor that stands, a steep slope."""
        config, floor, sight = self._config, monitor.floors.in_force, usual.value
        if not (floor and sight and monitor.vehicle):
            return wish
        self._easing.watch(floor, own.speed, sight, now, dt)
        if not (outlook := monitor.outlook(floor)):
            return wish
        assumed, previous = with_slope(config, own.disturbance), monitor.vehicle.previous
        margin = monitor.kept_margin
        if stall := self._easing.stall_time(floor, own.speed, sight, now):
            wish = self._easing.command(outlook, wish, previous, stall, assumed, margin)
        standing = self._standing_time(outlook.theirs, own, dt)
        if usual.is_settled and (
            reserve := max(self._lacking_time(floor, sight, own, lead), standing)
        ):
            patient = assumed._replace(period=assumed.period + reserve)
            firm = -FIRM * config.limits.deceleration
            eased = safe_command(outlook, wish, firm, margin, patient)
            wish = min(wish, max(eased, firm, hardest_command(previous, assumed)))
        if (steeper := assumed.push - monitor.limits.assumed.push) > 0.0:
            # The kernel's outlook lacks what the rest of the slope does until a new command acts.
            gained = steeper * (config.actuator_delay + config.tau)
            ours = outlook.ours._replace(speed=outlook.ours.speed + gained)
            wish = safe_command(outlook._replace(ours=ours), wish, previous, margin, assumed)
        return wish

    def _standing_time(self, floor: Motion, own: OwnMotion, dt: float) -> float:
        """The kernel stops for a floor that stands, even if we know of no car there."""
        place = own.odometer + floor.position
        self._floor_stood_for += dt
        if floor.speed > 0.0 or place > self._floor_at + SAME_PLACE * max(own.speed, 0.0):
            self._floor_at, self._floor_stood_for = place, 0.0
        self._floor_at = min(self._floor_at, place)
        stood_for = min(self._floor_stood_for, LONGEST_STAND)
        return stood_for if stood_for > USUAL_STALL else 0.0

    def _lacking_time(self, floor: Floor, sight: Sight, own: OwnMotion, lead: Lead | None) -> float:
        """The provable gap has time for a round in which a sensor misses. A shorter lacks it."""
        config = self._config
        most = sight.age
        if lead and lead.speed > own.speed + PULLING_AWAY * config.size:
            if not self._lead_may_leave:
                return 0.0
            most *= LEAVING_SHARE
        shortfall = provable_gap(config, sight, own.speed) - floor.motion.position - sight.width
        return clamp(shortfall / max(own.speed, config.size), 0.0, most)
