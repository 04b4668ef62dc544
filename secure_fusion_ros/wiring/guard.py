"""The safety kernel around any planner: it loads the limits, and decodes what the sensors send."""

import math
from collections.abc import Mapping
from typing import Any

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.price import assumptions
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import NEVER
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent
from secure_fusion_ros.fusion.readings import Kind, interpret
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.safety.limits import FARTHEST, SensorLimits, VehicleLimits
from secure_fusion_ros.safety.monitor import Monitor, Verdict
from secure_fusion_ros.wiring.intake import Intake, as_number, as_stamp, as_time, load_configs

CRAWL = 2.0
"""Below this many m/s, a car's yaw rate says too little of its path."""


class Guard(Intake):
    """Lowers a planner's acceleration so that the vehicle keeps its margin. See docs/guard.md.

    Add what the sensors send, as for `Pipeline`, and call `limit` at the `rate` of the parameters.
    If `now` goes back, all starts afresh.

    >>> sensors = {name: {"noise_bound": 0.5} for name in "abc"}
    >>> guard = Guard.load({"sensors": ["a", "b", "c"], **sensors})
    >>> guard.add_odometry(10.0, 0.0, 1000, now=1000)
    >>> for name, distance in zip("abc", [40.0, 3.0, 40.5]):
    ...     guard.add_range(name, distance, 1000, now=1000)
    >>> guard.limit(1.5, now=1000)
    Verdict(acceleration=1.5, proof='holds')
    """

    def __init__(self, fusion: FusionConfig, controller: CaccConfig) -> None:
        """`load` builds one from parameters."""
        if not fusion.has_bounds:
            raise InputError(f"{fusion.sensors[0]}.noise_bound: a Guard needs it for each sensor")
        if controller.command_output.is_speed_only:
            raise InputError("command_output: a Guard needs a vehicle that takes an acceleration")
        super().__init__(fusion)
        self._fusion, self._vehicle = fusion, _vehicle_limits(controller)
        self._monitor, self._now = self._new_monitor(), NEVER
        self.enabled = controller.enabled
        """False: wishes pass unchanged."""
        self.override = False
        """True while a driver has the pedals: wishes pass unchanged."""

    @classmethod
    def load(cls, parameters: Mapping[str, Any]) -> "Guard":
        """From the same parameters as `Pipeline.load`."""
        return cls(*load_configs(parameters))

    def limit(self, wish: float, now: int) -> Verdict:
        """The acceleration to send in place of `wish`, in m/s², and whether the proof holds."""
        now = self._move_to(now)
        return self._monitor.limit(as_number(wish), self.enabled and not self.override, now)

    def add_odometry(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """Our speed in m/s and our yaw rate to the left in rad/s."""
        now, ego = self._move_to(now), EgoMotion(as_number(speed), as_number(yaw_rate))
        self._readers.path.add(ego, now)
        self._monitor.odometry.add(ego.speed, ego.yaw_rate, as_stamp(stamp_ns), now)

    def add(self, sent: Sent, now: int) -> None:
        now = self._move_to(now)
        sensor = self._fusion.sensor_configs[sent.sensor]
        witness = self._monitor.witnesses[sent.sensor]
        stamp = sent.stamp_ns if sensor.use_stamp else now
        if isinstance(sent, ObjectList):
            detections = [_as_numbers(each, sensor) for each in sent.detections]
            witness.add_list(detections, stamp, now)
            return
        claim = interpret(sent, sensor)
        if claim.kind in (Kind.INVALID, Kind.IMPOSSIBLE):
            witness.fail()
            return
        low = min(claim.high, 0.0) if claim.kind is Kind.TOO_CLOSE else claim.low
        low, high = low - claim.rounding, claim.high + claim.rounding
        witness.add_range(low, high, claim.rate, stamp, now)

    def _move_to(self, now: int) -> int:
        now = as_time(now)
        if now < self._now:
            self._monitor = self._new_monitor()
        self._now = now
        return now

    def _new_monitor(self) -> Monitor:
        sensors = [_sensor_limits(each) for each in self._fusion.sensor_configs]
        return Monitor(self._vehicle, sensors, self._fusion.quorum)


def _as_numbers(found: Detection, sensor: SensorConfig) -> tuple[float, float, float, float]:
    width = found.width if found.width > 0.0 else 0.0
    rate = math.nan if found.rate is None else found.rate
    return sensor.gap(found.x), found.y * sensor.scale, width, rate


def _sensor_limits(sensor: SensorConfig) -> SensorLimits:
    # Of points and objects, a span may count from the mount or from the bumper: take the worse.
    mount = sensor.mount.x if sensor.sees_shapes else 0.0
    nearest = sensor.gap(sensor.min_range) + max(mount, 0.0) if sensor.min_range else 0.0
    farthest = sensor.gap(sensor.max_range) + min(mount, 0.0) if sensor.max_range else FARTHEST
    has_view = sensor.lists_objects and sensor.field_of_view
    return SensorLimits(
        noise_bound=sensor.noise_bound or 0.0,
        noise_fraction=sensor.noise_fraction,
        rate_bound=sensor.rate_bound,
        latency=sensor.latency,
        timeout=sensor.timeout,
        miss_time=sensor.longest_miss,
        side_bound=sensor.side_bound,
        side_fraction=sensor.side_fraction,
        min_range=nearest,
        max_range=farthest,
        half_view=(sensor.field_of_view or 0.0) / 2 if has_view else None,
        half_path=OUR_SHARE * sensor.half_lane,
    )


def _vehicle_limits(config: CaccConfig) -> VehicleLimits:
    return VehicleLimits(
        assumed=assumptions(config),
        margin=config.margin,
        acceleration=config.limits.acceleration,
        ordinary_deceleration=config.limits.deceleration,
        delay=config.actuator_delay,
        lag=config.tau,
        odometry_error=config.odometry_error,
        odometry_timeout=config.speed_input.timeout,
        crawl=CRAWL * config.size,
    )
