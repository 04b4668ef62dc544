"""Our car on the road among the others. It alone knows the truth."""

import math
import random
from functools import cache, partial

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.sensors import Sensor
from secure_fusion_ros.sim.traffic.bodies import Body, Others
from secure_fusion_ros.sim.traffic.list_sensor import ListModel, ListSensor
from secure_fusion_ros.sim.traffic.outlook import Viewpoint
from secure_fusion_ros.sim.traffic.road import Road
from secure_fusion_ros.sim.vehicle import Vehicle
from secure_fusion_ros.sim.world import Sensed

STEERING_TIME, LEAST_AIM = 0.6, 5.0
"""We steer for a point that is so many s ahead, and at least so many m."""
BEHIND = 40.0
"""Cars that are further behind than this many m are of no interest."""


class TrafficWorld:
    def __init__(self, scenario: Scenario, others: Others) -> None:
        settings, self._model = scenario.settings, scenario.followers[0].model
        self.road, self._others, self._step_ns = Road(settings.road), others, scenario.step_ns
        self.now, self._dt = 0, scenario.step_ns / SECOND
        self.vehicle = Vehicle(self._model, 0.0, settings.initial_speed or 0.0, self._dt)
        """Its position is the distance driven."""
        left = settings.ours.offset + settings.ours.lane * settings.road.lane_width
        length, width = self._model.length, self._model.width
        self.ours = Body("ours", -length, left, length, width, self.vehicle.speed)
        self._heading = self._yaw_rate = 0.0
        """The first is to the left of the road's direction."""

        def rng(part: str) -> random.Random:
            return random.Random(f"{settings.seed} {part}")

        self._ranges, self._lists, self._reach = [], [], 0.0
        for index, (name, model) in enumerate(scenario.sensors.items()):
            self._reach = max(self._reach, (model.max_range or math.inf) + BEHIND)
            if isinstance(model, ListModel):
                self._lists.append(ListSensor(index, name, model, rng(f"sensor {name}")))
            else:
                self._ranges.append(Sensor(index, model, rng(f"sensor {name}")))
        self._odometry_rng = rng("odometry")
        self._look_around()

    @property
    def time(self) -> float:
        return self.now / SECOND

    @property
    def viewpoint(self) -> Viewpoint:
        return Viewpoint(self.road, self.ours, self._heading, self.vehicle.speed)

    @property
    def lead(self) -> Body | None:
        """The nearest car that we would hit if all kept their lanes."""
        return self.in_our_way[0] if self.in_our_way else None

    @property
    def gap(self) -> float:
        return self.lead.rear - self.ours.front if self.lead else math.inf

    def sense(self) -> Sensed:
        """Call this once in each step. A sensor with no list is handed the right car."""
        vehicle, model, rng, now = self.vehicle, self._model, self._odometry_rng, self.now
        rate = self.lead.speed - vehicle.speed if self.lead else 0.0
        ahead = cache(partial(self.viewpoint.ahead, self.others))
        return Sensed(
            readings=[each for s in self._ranges if (each := s.read(self.gap, rate, now))],
            range_rate=math.nan,
            speed=vehicle.measured_speed(rng),
            acceleration=vehicle.measured_acceleration(),
            v2v=[],
            lists=[listed for s in self._lists if (listed := s.read(ahead, vehicle.speed, now))],
            yaw_rate=self._yaw_rate
            + model.yaw_rate_bias
            + model.yaw_rate_noise * rng.uniform(-1, 1),
        )

    def advance(self, command: float | None) -> None:
        """`None`: no command came."""
        before = self.vehicle.position
        self.vehicle.step(command)
        self._steer(self.vehicle.position - before)
        self.now += self._step_ns
        self._look_around()

    def _steer(self, travel: float) -> None:
        """Follow the road, and close in on the place across it without overshoot worth the name."""
        ours, speed = self.ours, self.vehicle.speed
        aim = max(STEERING_TIME * speed, LEAST_AIM)
        turn = 2 * (math.atan2(self._steer_to - ours.left, aim) - self._heading) / aim * travel
        heading, self._heading = self._heading + turn / 2, self._heading + turn
        curvature = self.road.curvature(ours.front + travel / 2)
        along = travel * math.cos(heading) / (1 - curvature * ours.left)
        self._yaw_rate = (turn + curvature * along) / self._dt
        left = ours.left + travel * math.sin(heading)
        self.ours = ours._replace(rear=ours.rear + along, left=left, speed=speed)

    def _look_around(self) -> None:
        others, self._steer_to, driven = self._others.at(self.time, self.ours)
        if driven:
            self.ours, vehicle = driven, self.vehicle
            vehicle.position, vehicle.speed = driven.front, driven.speed
            vehicle.acceleration = driven.acceleration
        ours = self.ours
        self.others = [b for b in others if -BEHIND < b.rear - ours.front < self._reach]
        in_our_way = (b for b in self.others if b.front > ours.front and ours.clearance(b) < 0.0)
        self.in_our_way = sorted(in_our_way, key=lambda body: body.rear)
