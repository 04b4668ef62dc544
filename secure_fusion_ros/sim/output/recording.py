"""The simulated sensors as a bag."""

import math
from collections.abc import Sequence
from typing import Protocol

from secure_fusion_ros.fusion.inputs.config import InputType
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.sim.car import Car, Sensed
from secure_fusion_ros.sim.told import RANGE_RATE_TOPIC

TRUE_GAP_TOPIC = "truth/gap"


class Bag(Protocol):
    def write_range(
        self,
        topic: str,
        time_ns: int,
        stamp_ns: int,
        distance: float,
        min_range: float = ...,
        max_range: float = ...,
    ) -> None: ...

    def write_range_and_rate(
        self, topic: str, time_ns: int, stamp_ns: int, distance: float, rate: float
    ) -> None: ...

    def write_rate(self, topic: str, time_ns: int, stamp_ns: int, value: float) -> None: ...

    def write_odometry(self, topic: str, time_ns: int, speed: float, yaw_rate: float) -> None: ...


def record(bag: Bag, car: Car, now: int, readings: Sequence[Reading], sensed: Sensed) -> None:
    """Write what one follower was given in one step, attacks included, and the truth."""
    follower = car.follower
    prefix = f"/{follower.namespace}/"
    bag.write_rate(prefix + RANGE_RATE_TOPIC, now, now, sensed.range_rate)
    bag.write_odometry(prefix + (follower.fusion.odometry.topic or "odom"), now, sensed.speed, 0.0)
    for reading in readings:
        sensor = follower.fusion.sensor_configs[reading.sensor]
        topic = prefix + sensor.input_topic
        if sensor.type is InputType.RANGE_AND_RATE:
            rate = math.nan if reading.rate is None else reading.rate
            bag.write_range_and_rate(topic, now, reading.stamp_ns, reading.distance, rate)
        else:
            bag.write_range(topic, now, *reading[1:])
    bag.write_range(prefix + TRUE_GAP_TOPIC, now, now, car.gap)
