"""Cars that keep to the scenario's script."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.sim.leader import Points
from secure_fusion_ros.sim.traffic.bodies import Body, Surroundings
from secure_fusion_ros.sim.traffic.config import CarModel, Direction, RoadModel, Steering


class Scripted:
    def __init__(self, road: RoadModel, ours: Steering, cars: Mapping[str, CarModel]) -> None:
        self._lane_width, self._ours, self._cars = road.lane_width, ours, cars

    def at(self, time: float, ours: Sequence[Body]) -> Surroundings:
        others = [body for name in self._cars for body in self._row(name, time)]
        return Surroundings(others, [sideways(self._ours, self._lane_width, time)[0]] * len(ours))

    def _row(self, name: str, time: float) -> Iterator[Body]:
        car = self._cars[name]
        travel, speed, acceleration = _travel(car.speeds or ((0.0, car.speed),), time)
        left, side_speed = sideways(car, self._lane_width, time)
        if car.side_speeds:
            drift, drift_speed, _ = _travel(car.side_speeds, time)
            left, side_speed = left + drift, side_speed + drift_speed
        start, end = car.lost_during or (0.0, math.inf)
        body = Body(
            name, car.gap, left, car.length, car.width, side_speed=side_speed, solid=car.solid
        )
        body = body._replace(
            lost_by=car.lost_by if start <= time < end else (), equipped=car.solid and car.equipped
        )
        sign = -1 if car.direction in (Direction.ONCOMING, Direction.TO_THE_RIGHT) else 1
        for index in range(car.count):
            one = body._replace(name=f"{name} {index + 1}") if car.count > 1 else body
            if car.direction in (Direction.OURS, Direction.ONCOMING):
                rear = car.gap + index * car.spacing + sign * travel
                yield one._replace(rear=rear, speed=sign * speed, acceleration=sign * acceleration)
            else:
                yield one._replace(
                    left=left + sign * (travel - index * car.spacing),
                    side_speed=side_speed + sign * speed,
                    length=car.width,
                    width=car.length,
                )


def sideways(steering: Steering, lane_width: float, time: float) -> tuple[float, float]:
    """The place to the left, and its rate. A lane change is half a cosine."""
    lane, rate = steering.lane, 0.0
    for start, target, duration in steering.lane_changes:
        phase, way = math.pi * clamp((time - start) / duration, 0.0, 1.0), target - lane
        if time <= start:
            break
        lane, rate = lane + way * (1 - math.cos(phase)) / 2, way * math.sin(phase) / 2
        rate *= math.pi / duration
    return steering.offset + lane * lane_width, rate * lane_width


def _travel(speeds: Points, time: float) -> tuple[float, float, float]:
    """Distance, speed and acceleration.

    >>> _travel(((1.0, 10.0), (3.0, 0.0)), 2.0)
    (17.5, 5.0, -5.0)
    """
    points = [(0.0, speeds[0][1]), *speeds, (math.inf, speeds[-1][1])]
    travel = 0.0
    for (start, first), (end, last) in pairwise(points):
        if time < end:
            acceleration = (last - first) / (end - start)
            speed = first + acceleration * (time - start)
            return travel + (first + speed) / 2 * (time - start), speed, acceleration
        travel += (first + last) / 2 * (end - start)
    raise AssertionError("the last point is at infinity")
