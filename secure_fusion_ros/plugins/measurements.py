"""Between what a sensor sends, and the `Measurement` that a plugin sees."""

import math

from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.fusion.inputs.config import SensorConfig, mounted
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent, as_list
from secure_fusion_ros.fusion.inputs.path import on_arc
from secure_fusion_ros.fusion.readings import Reading, interpret
from secure_fusion_ros.plugins.interface import Measurement

MADE_UP_WIDTH = 1.8
"""In m, of an object that a false `gap` puts on an empty road."""


def measurement_of(sent: Sent, sensor: SensorConfig, curvature: float) -> Measurement:
    objects = None
    if isinstance(sent, Reading):
        gap, rate = interpret(sent, sensor).value, sent.rate
    else:
        objects = tuple(
            each._replace(x=sensor.gap(each.x), y=each.y * sensor.scale) for each in sent.detections
        )
        nearest = _nearest(objects, sensor, curvature)
        gap, rate = (nearest.x, nearest.rate) if nearest else (math.inf, None)
    stamp = sent.stamp_ns - nanoseconds(sensor.latency)
    return Measurement(sensor.name, stamp, gap, rate, _noise_bound(gap, sensor), objects)


def as_sent(
    told: Measurement, honest: Measurement, sent: Sent, sensor: SensorConfig, curvature: float
) -> Sent:
    """The message that says `told`, where `sent` said `honest`."""
    stamp = told.stamp_ns + nanoseconds(sensor.latency)
    if isinstance(sent, Reading):
        placed = mounted(sensor, sent.mount) if sent.mount else sensor
        distance = sent.distance if told.gap == honest.gap else placed.reading(told.gap)
        rate = None if sent.rate is None else told.rate
        return sent._replace(stamp_ns=stamp, distance=distance, rate=rate)
    objects = told.objects or ()
    if told.objects == honest.objects and (told.gap, told.rate) != (honest.gap, honest.rate):
        objects = _with_false_lead(objects, told, sensor, curvature)
    raw = [each._replace(x=sensor.reading(each.x), y=each.y / sensor.scale) for each in objects]
    return as_list(sent.sensor, stamp, raw)


def _with_false_lead(
    objects: tuple[Detection, ...], told: Measurement, sensor: SensorConfig, curvature: float
) -> tuple[Detection, ...]:
    lead = _nearest(objects, sensor, curvature)
    others = tuple(each for each in objects if each is not lead)
    if told.gap == math.inf:
        return others
    lead = lead or Detection(told.gap, on_arc(told.gap, curvature), MADE_UP_WIDTH)
    return (*others, lead._replace(x=told.gap, rate=told.rate))


def _nearest(
    objects: tuple[Detection, ...], sensor: SensorConfig, curvature: float
) -> Detection | None:
    return ObjectList(0, 0, objects).nearest(curvature, sensor.half_lane)


def _noise_bound(gap: float, sensor: SensorConfig) -> float:
    if sensor.noise_bound is None:
        return math.nan
    if not math.isfinite(gap):
        return sensor.noise_bound
    low, high = sensor.gaps_for(gap, gap)
    return max(gap - low, high - gap)
