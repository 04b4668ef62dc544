"""Which cars we touch, and whether we could have helped it."""

from collections.abc import Iterator

from secure_fusion_ros.cacc.braking.needed import needed_deceleration
from secure_fusion_ros.common.events import Event
from secure_fusion_ros.sim.metrics import COLLISION_GAP
from secure_fusion_ros.sim.scenario import Follower
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.world import TrafficWorld

OURS, UNAVOIDABLE = "collision, ours", "collision, not avoidable"
REACTION_TIME = 0.5
"""A collision is ours if full braking, this many s after the danger began, avoids it."""


class Collisions:
    def __init__(self, follower: Follower, world: TrafficWorld) -> None:
        self._follower, self._world = follower, world
        self._avoidable: set[str] = set()
        self._touching: set[str] = set()

    def new(self) -> Iterator[Event]:
        """Call this in every step."""
        world, ours = self._world, self._world.ours
        self._avoidable = {
            body.name
            for body in world.in_our_way
            if body.name in self._avoidable or self._can_stop_for(body)
        }
        touching = [body for body in world.others if _touches(ours, body)]
        for body in touching:
            if body.name not in self._touching:
                kind = OURS if body.name in self._avoidable else UNAVOIDABLE
                speed = abs(ours.speed - body.speed)
                yield Event(world.time, kind, f"with {body.name}, at {speed:.1f} m/s")
        self._touching = {body.name for body in touching}

    def _can_stop_for(self, body: Body) -> bool:
        model, ours = self._follower.model, self._world.ours
        room, braking = body.rear - ours.front - COLLISION_GAP, max(-body.acceleration, 0.0)
        if room <= 0.0 or body.speed < 0.0:
            return False
        reaction = REACTION_TIME + model.actuator_delay + model.tau
        needed = needed_deceleration(room, ours.speed, 0.0, body.speed, braking, reaction)
        return needed <= self._follower.controller.limits.emergency_deceleration


def _touches(ours: Body, other: Body) -> bool:
    is_level = other.rear < ours.front + COLLISION_GAP and other.front > ours.rear
    return is_level and ours.clearance(other) < 0.0
