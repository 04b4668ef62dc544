"""Which cars we touch, and whether we could have helped it.

We collide if we touch a car, or come within 0.4 m behind it. The collision is *ours* if, at some
moment while that car was in our way, full braking after 0.5 s would have avoided it, had the car
kept its acceleration. So any collision with a car that we have followed is ours.
"""

from collections.abc import Collection, Iterator

from secure_fusion_ros.cacc.braking.needed import needed_deceleration
from secure_fusion_ros.common.events import Event
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.traffic.bodies import Body

COLLISION_GAP = 0.4
"""In m."""
OURS, UNAVOIDABLE = "collision, ours", "collision, not avoidable"
REACTION_TIME = 0.5
"""In s."""


class Collisions:
    def __init__(self, car: Car, behind: Collection[str] = ()) -> None:
        """`behind` are the names of our later vehicles, which count it if they run into us."""
        self._car = car
        self._avoidable: set[str] = set()
        self._counted = set(behind)
        self.first_at: float | None = None

    def new(self, time: float) -> Iterator[Event]:
        """Call this in every step. Each car counts once."""
        car, ours = self._car, self._car.body
        self._avoidable = {
            body.name
            for body in car.in_our_way
            if body.name in self._avoidable or self._can_stop_for(body)
        }
        for body in car.others:
            if _touches(ours, body) and body.name not in self._counted:
                self._counted.add(body.name)
                self.first_at = time if self.first_at is None else self.first_at
                kind = OURS if body.name in self._avoidable else UNAVOIDABLE
                yield Event(
                    time, kind, f"with {body.name}, at {abs(ours.speed - body.speed):.1f} m/s"
                )

    def _can_stop_for(self, body: Body) -> bool:
        follower, ours = self._car.follower, self._car.body
        room, braking = body.rear - ours.front - COLLISION_GAP, max(-body.acceleration, 0.0)
        if room <= 0.0 or body.speed < 0.0:
            return False
        reaction = REACTION_TIME + follower.model.actuator_delay + follower.model.tau
        speed = max(ours.speed, 0.0)
        needed = needed_deceleration(room, speed, 0.0, body.speed, braking, reaction)
        return needed <= follower.controller.limits.emergency_deceleration


def _touches(ours: Body, other: Body) -> bool:
    is_level = other.rear < ours.front + COLLISION_GAP and other.front > ours.rear
    return is_level and ours.clearance(other) < 0.0
