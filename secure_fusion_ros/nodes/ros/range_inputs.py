"""Subscribing to range sensors of any input type."""

import math
from collections.abc import Callable

from secure_fusion_ros.common.cdr import read_range
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.fusion.config import FusionConfig, InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.extraction import MESSAGE_TYPES, extractor
from secure_fusion_ros.fusion.inputs.messages import Measurement
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import Handler
from secure_fusion_ros.nodes.ros.ports import Ports

OnReading = Callable[[Reading, int], None]


def subscribe_ranges(ports: Ports, config: FusionConfig, take: OnReading, prefix: str = "") -> None:
    for index, sensor in enumerate(config.sensor_configs):
        kind = MESSAGE_TYPES.get(sensor.type, sensor.message_type)
        topic = topics.prefixed(prefix, sensor.input_topic)
        if sensor.type is InputType.RANGE:
            ports.subscribe(kind, topic, _range_handler(index, take), raw=True)
        else:
            ports.subscribe(kind, topic, _extracting_handler(ports, index, sensor, take))


def _range_handler(index: int, take: OnReading) -> Handler[bytes]:
    return lambda data, now: take(Reading(index, *read_range(data)), now)


def _extracting_handler(
    ports: Ports, index: int, sensor: SensorConfig, take: OnReading
) -> Handler[object]:
    extract = extractor(sensor)

    def handle(message: object, now: int) -> None:
        try:
            measurement = extract(message)
        except InputError as error:
            ports.warn_once(str(error))
            measurement = Measurement(math.nan)
        take(Reading(index, stamp_of(message), *measurement), now)

    return handle
