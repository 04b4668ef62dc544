"""The sensors' half of the safety kernel, as the fusion and `Guard` run it.

It turns parameters into the kernel's limits, and readings into plain numbers.
"""

import math

from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent
from secure_fusion_ros.fusion.readings import Kind, interpret
from secure_fusion_ros.safety.limits import FASTEST_RATE, SensorLimits, SurveyLimits
from secure_fusion_ros.safety.path import Detected
from secure_fusion_ros.safety.survey import Survey

CRAWL = 2.0
"""Below this many m/s, a car's yaw rate says too little of its path."""
ROUNDING = 1e-4
"""In m and m/s: room for the trip of a detection, and of its piece, through float32."""


def survey_limits(config: FusionConfig) -> SurveyLimits:
    return SurveyLimits(
        sensors=tuple(map(_sensor_limits, config.sensor_configs)),
        quorum=config.quorum,
        fastest_rate=max(config.max_range_rate or 0.0, FASTEST_RATE),
        closing_acceleration=config.max_range_acceleration,
        odometry_timeout=config.odometry.timeout,
        crawl=CRAWL * min(sensor.size for sensor in config.sensor_configs),
    )


def report(survey: Survey, sent: Sent, sensor: SensorConfig, now: int) -> None:
    """Hand one message of a sensor to the kernel."""
    stamp = sent.stamp_ns if sensor.use_stamp else now
    if isinstance(sent, ObjectList):
        detections = [_as_numbers(each, sensor) for each in sent.detections]
        survey.add_list(sent.sensor, detections, stamp, now)
        return
    claim = interpret(sent, sensor)
    if claim.kind in (Kind.INVALID, Kind.IMPOSSIBLE):
        survey.fail(sent.sensor)
        return
    low = min(claim.high, 0.0) if claim.kind is Kind.TOO_CLOSE else claim.low
    gaps = low - claim.rounding, claim.high + claim.rounding
    survey.add_range(sent.sensor, gaps, claim.rate, stamp, now)


def _as_numbers(found: Detection, sensor: SensorConfig) -> Detected:
    width = found.width if found.width > 0.0 else 0.0
    rate = found.rate if found.rate is not None and math.isfinite(found.rate) else math.nan
    return sensor.gap(found.x), found.y * sensor.scale, width, rate


def _sensor_limits(sensor: SensorConfig) -> SensorLimits:
    """A range sensor has no blind zone: it must say so when the object is too near to measure."""
    nearest, farthest, half_view = 0.0, math.inf, None
    rounding = ROUNDING if sensor.lists_objects else 0.0  # A range's claim has its own.
    if sensor.lists_objects:  # A span may count from the mount or from the bumper: take the worse.
        if sensor.min_range:
            nearest = sensor.gap(sensor.min_range) + max(sensor.mount.x, 0.0)
        if sensor.max_range:
            farthest = sensor.gap(sensor.max_range) + min(sensor.mount.x, 0.0)
        if sensor.field_of_view:
            half_view = sensor.field_of_view / 2
    return SensorLimits(
        noise_bound=(sensor.noise_bound or 0.0) + rounding,
        noise_fraction=sensor.noise_fraction,
        rate_bound=sensor.rate_bound and sensor.rate_bound + ROUNDING,
        latency=sensor.latency,
        timeout=sensor.timeout,
        miss_time=sensor.longest_miss,
        side_bound=sensor.side_bound + rounding,
        side_fraction=sensor.side_fraction,
        min_range=nearest,
        max_range=farthest,
        half_view=half_view,
        half_path=OUR_SHARE * sensor.half_lane,
    )
