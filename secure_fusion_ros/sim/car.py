"""One of our vehicles: its plant, its steering and its honest sensors."""

import dataclasses
import math
from collections.abc import Sequence
from functools import cache, partial

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.sim.radio.channel import Reception
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.sensors import Sensor
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.list_sensor import ListModel, ListSensor
from secure_fusion_ros.sim.traffic.outlook import Viewpoint
from secure_fusion_ros.sim.traffic.road import Road
from secure_fusion_ros.sim.vehicle import Vehicle

STEERING_TIME, LEAST_AIM = 0.6, 5.0
"""We steer for a point that is so many s ahead, and at least so many m."""
BEHIND = 40.0
"""Cars that are further behind than this many m are of no interest."""


@dataclasses.dataclass(slots=True)
class Sensed:
    """What reaches one of our vehicles in one step, before any attack."""

    readings: list[Reading]
    lists: list[ObjectList]
    range_rate: float
    speed: float
    acceleration: float
    yaw_rate: float
    radio: Reception = dataclasses.field(default_factory=Reception)
    driver_acts: bool = False


class Car:
    def __init__(
        self, scenario: Scenario, follower: Follower, road: Road, rear: float, speed: float
    ) -> None:
        settings, model = scenario.settings, follower.model
        self.follower, self._settings, self._road = follower, settings, road
        self._dt, self._is_in_traffic = scenario.step_ns / SECOND, scenario.is_traffic
        left = settings.ours.offset + settings.ours.lane * settings.road.lane_width
        self.body = Body(follower.name, rear, left, model.length, model.width, speed, equipped=True)
        self.vehicle = Vehicle(
            model, self.body.front if scenario.is_traffic else rear, speed, self._dt
        )
        """Its position is its odometer, which begins at its front in traffic, else at its rear."""
        self.others: list[Body] = []
        """Those that are near enough to matter."""
        self.in_our_way: list[Body] = []
        """Those of them that we would hit if all kept their lanes, nearest first."""
        self.steer_to = left
        self._heading = self._yaw_rate = 0.0
        """The first is to the left of the road's direction."""

        rng = partial(scenario.rng, follower)
        self._ranges, self._lists, self._reach = [], [], 0.0
        for index, (name, sensor) in enumerate(follower.sensors.items()):
            self._reach = max(self._reach, (sensor.max_range or math.inf) + BEHIND)
            if isinstance(sensor, ListModel):
                self._lists.append(ListSensor(index, name, sensor, rng(f"sensor {name}")))
            else:
                self._ranges.append(Sensor(index, sensor, rng(f"sensor {name}")))
        self._odometry_rng, self._rate_rng = rng("odometry"), rng("range rate")

    @property
    def lead(self) -> Body | None:
        return self.in_our_way[0] if self.in_our_way else None

    @property
    def gap(self) -> float:
        return self.in_our_way[0].rear - self.body.front if self.in_our_way else math.inf

    @property
    def viewpoint(self) -> Viewpoint:
        return Viewpoint(self._road, self.body, self._heading, self.vehicle.speed)

    def look_around(self, bodies: Sequence[Body]) -> None:
        ours, front = self.body, self.body.front
        self.others = [
            each
            for each in bodies
            if -BEHIND < each.rear - front < self._reach and each is not ours
        ]
        in_our_way = (b for b in self.others if b.front > front and ours.clearance(b) < 0.0)
        self.in_our_way = sorted(in_our_way, key=lambda body: body.rear)

    def follow(self, lead: Body) -> None:
        """In single file, a car stays behind its lead even if it runs into it."""
        self.others = self.in_our_way = [lead]

    def sense(self, now: int) -> Sensed:
        """Call this once in each step. A sensor with no list is handed the right car."""
        vehicle, settings, gap = self.vehicle, self._settings, self.gap
        rate = self.lead.speed - vehicle.speed if self.lead else 0.0
        ahead = cache(lambda: self.viewpoint.ahead(self.others)) if self._lists else list
        sensed = Sensed(
            readings=[each for sensor in self._ranges if (each := sensor.read(gap, rate, now))],
            lists=[listed for s in self._lists if (listed := s.read(ahead, vehicle.speed, now))],
            range_rate=math.nan,
            speed=vehicle.measured_speed(self._odometry_rng),
            acceleration=vehicle.measured_acceleration(),
            yaw_rate=0.0,
        )
        if self._is_in_traffic:
            noise = vehicle.model.yaw_rate_noise * self._odometry_rng.uniform(-1, 1)
            sensed.yaw_rate = self._yaw_rate + vehicle.model.yaw_rate_bias + noise
        else:
            noise = settings.range_rate_noise * (2.0 * self._rate_rng.random() - 1.0)
            sensed.range_rate = rate + (settings.range_rate_error + noise)
        return sensed

    def step(self, command: float | None) -> None:
        """`None`: no command came."""
        vehicle, before = self.vehicle, self.vehicle.position
        vehicle.step(command)
        if self._is_in_traffic:
            rear, left = self._steered(vehicle.position - before)
        else:
            rear, left = vehicle.position, 0.0
        self.body = self.body._replace(
            rear=rear,
            left=left,
            speed=vehicle.speed * math.cos(self._heading) / self._lane_scale(left),
            side_speed=vehicle.speed * math.sin(self._heading),
            acceleration=vehicle.acceleration,
        )

    def take_over(self, driven: Body) -> None:
        """Someone else has moved it."""
        self.body, vehicle = driven._replace(equipped=True), self.vehicle
        vehicle.position, vehicle.speed = driven.front, driven.speed
        vehicle.acceleration = driven.acceleration

    def _lane_scale(self, left: float) -> float:
        """The length of our lane, for each m along the middle of lane 0."""
        return 1 - self._road.curvature(self.body.front) * left if left else 1.0

    def _steered(self, travel: float) -> tuple[float, float]:
        """Follow the road, and close in on the place across it without overshoot worth the name."""
        ours = self.body
        aim = max(STEERING_TIME * self.vehicle.speed, LEAST_AIM)
        turn = 2 * (math.atan2(self.steer_to - ours.left, aim) - self._heading) / aim * travel
        heading, self._heading = self._heading + turn / 2, self._heading + turn
        curvature = self._road.curvature(ours.front + travel / 2)
        along = travel * math.cos(heading) / (1 - curvature * ours.left)
        self._yaw_rate = (turn + curvature * along) / self._dt
        return ours.rear + along, ours.left + travel * math.sin(heading)
