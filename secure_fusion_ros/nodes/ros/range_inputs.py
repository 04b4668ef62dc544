"""Subscribing to range sensors of any input type, and to the odometry that bends their path."""

import math
from collections.abc import Callable

from secure_fusion_ros.common.budget import POINTS_PER_ITEM, Budget
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import MESSAGE_TYPES, Readers, SensorReader
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.inlet import skip_if_out_of_time
from secure_fusion_ros.nodes.ros.messages import Handler
from secure_fusion_ros.nodes.ros.ports import DEPTH, Ports
from secure_fusion_ros.nodes.ros.transforms import subscribe_transforms
from secure_fusion_ros.parameters.inputs import EgoMotion

OnReading = Callable[[Sent, int], None]
CYCLE_DEPTH = 128
"""A sensor that sends a message for each object sends a whole cycle of them at once."""


def subscribe_ranges(
    ports: Ports,
    config: FusionConfig,
    take: OnReading,
    prefix: str = "",
    take_motion: Callable[[EgoMotion, int], None] | None = None,
) -> Readers:
    """If there is `take_motion`, it must give the odometry to the readers' `path`."""
    source = config.odometry
    path = OwnPath(source, config.sensor_configs)
    readers = Readers(config.sensor_configs, path, config.bumper)

    def on_odometry(message: object, now: int) -> None:
        ego = source.read(message)
        if math.isnan(ego.speed):
            ports.warn_once("odometry.speed_field: the message has no number there")
        (take_motion or path.add)(ego, now)

    if source.topic and (take_motion or any(s.sees_shapes for s in config.sensor_configs)):
        ports.subscribe(source.message_type, source.topic, on_odometry)
    if config.bumper.frame:
        subscribe_transforms(ports, readers.frames)
    for index, (sensor, reader) in enumerate(zip(config.sensor_configs, readers.all, strict=True)):
        kind = MESSAGE_TYPES.get(sensor.type, sensor.message_type)
        topic = topics.prefixed(prefix, sensor.input_topic)
        may_have_rates = sensor.type in (InputType.RANGE_AND_RATE, InputType.OBJECTS)
        if sensor.rate_bound and not (sensor.rate_field or may_have_rates):
            ports.warn_once(
                f"{sensor.name}: it has a rate_bound but no rate_field, and so no rates"
            )
        items_per_point = 1.0 if sensor.lists_objects else 1 / POINTS_PER_ITEM
        share = max(sensor.budget, 1.0) / (config.tolerated + 1)
        budget = Budget(sensor.name, sensor.allowance, items_per_point, share)
        depth = _depth(sensor)
        if sensor.type is InputType.RANGE and not sensor.rate_field:
            ports.subscribe(kind, topic, _range_handler(reader, take), raw=True, budget=budget)
        elif sensor.object_id and not ports.lockstep:
            handle = _reading_handler(ports, index, reader, _skipping_whole_lists(budget, take))
            ports.subscribe(kind, topic, handle, budget=budget, depth=depth, may_skip=False)
        else:
            handle = _reading_handler(ports, index, reader, take)
            ports.subscribe(kind, topic, handle, budget=budget, depth=depth)
    return readers


def _depth(sensor: SensorConfig) -> int:
    """A list, a scan or a cloud is of no use once the next one has come."""
    if sensor.object_id:
        return CYCLE_DEPTH
    return 1 if sensor.sees_shapes else DEPTH


def _skipping_whole_lists(budget: Budget, take: OnReading) -> OnReading:
    """To skip a message with a single object would leave that object out of an honest list."""

    def take_in_time(reading: Sent, now: int) -> None:
        skip_if_out_of_time(budget)
        take(reading, now)

    return take_in_time


def _range_handler(reader: SensorReader, take: OnReading) -> Handler[bytes]:
    def handle(data: bytes, now: int) -> None:
        if reading := reader.read_range(data):
            take(reading, now)

    return handle


def _reading_handler(
    ports: Ports, index: int, reader: SensorReader, take: OnReading
) -> Handler[object]:
    def handle(message: object, now: int) -> None:
        try:
            reading = reader.read(message, now)
        except InputError as error:
            ports.warn_once(str(error))
            reading = Reading(index, stamp_of(message), math.nan)
        if reading:
            take(reading, now)

    return handle
