"""A `FusionMethod` in the place of `SecureFusion`, in simulations and replays."""

import math
from collections.abc import Callable, Mapping
from contextlib import nullcontext

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import NEVER, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.alarm import Alarm
from secure_fusion_ros.fusion.detection.health import Health, Record
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.plugins.baselines import GatedKalman, SingleSensor
from secure_fusion_ros.plugins.checks import checked_estimate
from secure_fusion_ros.plugins.interface import Estimate, FusionMethod, Inputs, Measurement
from secure_fusion_ros.plugins.measurements import measurement_of
from secure_fusion_ros.plugins.peer_config import PeerConfig, PeerKind

Deviations = Mapping[str, Callable[[float], float]]
SIGMAS_IN_A_BOUND = 3.0


def make_fusion(
    config: FusionConfig, peer: PeerConfig, deviations: Deviations | None = None
) -> "SecureFusion | Peer":
    """Without `deviations`, a peer is told a third of each sensor's bound."""
    if not peer.name:
        return SecureFusion(config)
    if deviations is None and peer.kind is not PeerKind.NONE and not config.has_bounds:
        raise InputError(f"method: {peer.name} needs noise bounds, which `calibrate` finds")
    return Peer(config, peer, deviations or _by_the_bounds(config))


def _by_the_bounds(config: FusionConfig) -> Deviations:
    def deviation(bound_at: Callable[[float], float]) -> Callable[[float], float]:
        return lambda gap: bound_at(gap) / SIGMAS_IN_A_BOUND if config.has_bounds else math.nan

    return {each.name: deviation(each.bound_at) for each in config.sensor_configs}


def _method(peer: PeerConfig) -> FusionMethod:
    if peer.plugin:
        method: FusionMethod = peer.plugin.make()
        return method
    if peer.kind is PeerKind.KALMAN:
        return GatedKalman(peer.gate, peer.acceleration_noise)
    return SingleSensor()


class Peer:
    """It has the calls of `SecureFusion`, and an alarm and healths that are as patient as ours."""

    range_rate = math.nan
    """It estimates none."""

    def __init__(self, config: FusionConfig, peer: PeerConfig, deviations: Deviations) -> None:
        self.config, self.round = config, Round(NEVER, math.nan)
        self.path = OwnPath(config.odometry, config.sensor_configs)
        self._method, self._deviations = _method(peer), deviations
        self._running = peer.plugin.running if peer.plugin else nullcontext
        self._alarm, self._estimate = Alarm(), Estimate(math.nan)
        self._new: list[Measurement] = []
        self._newest: dict[str, Measurement] = {}
        self._stale_at: dict[str, int] = {}
        self._records = {name: Record() for name in config.sensors}
        self._measured_rate = math.nan

    @property
    def deadline(self) -> int:
        """When all sensors will have timed out."""
        return max(self._stale_at.values(), default=NEVER)

    def add(self, sent: Sent, now: int) -> None:
        sensor = self.config.sensor_configs[sent.sensor]
        self._new.append(measurement_of(sent, sensor, self.path.curvature(now)))
        self._newest[sensor.name] = self._new[-1]
        self._stale_at[sensor.name] = now + nanoseconds(sensor.timeout) + 1

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        self._measured_rate = rate

    def add_own_speed(self, speed: float, now: int, yaw_rate: float = math.nan) -> None:
        self.path.add(EgoMotion(speed, yaw_rate), now)

    def poll(self, now: int) -> Fused | None:
        """`None` if the method has nothing new."""
        inputs = Inputs(
            now=now,
            new=self._new,
            latest=list(self._latest(now).values()),
            tolerated=self.config.tolerated,
            deviations=self._deviations,
            speed=self.path.speed(now) if self.path.is_fresh(now) else math.nan,
            range_rate=self._measured_rate,
            range_rate_bound=self.config.range_rate.noise_bound,
        )
        new, self._new = {each.sensor for each in self._new}, []
        with self._running():
            if (returned := self._method.fuse(inputs)) is None:
                return None
            self._estimate = checked_estimate(returned, self.config.sensors)
        return self._result(now, new)

    def fuse(self, now: int) -> Fused:
        """A result in any case. The last estimate stands until all sensors have timed out."""
        if now >= self.deadline:
            self._estimate = Estimate(math.nan)
        return self.poll(now) or self._result(now, set())

    def _latest(self, now: int) -> dict[str, Measurement]:
        fresh = (name for name in self.config.sensors if now < self._stale_at.get(name, NEVER))
        return {name: self._newest[name] for name in fresh}

    def _result(self, now: int, new: set[str]) -> Fused:
        names, latest, estimate = self.config.sensors, self._latest(now), self._estimate
        conflict = any(name in estimate.accused for name in latest)
        heard, present = ({names.index(name) for name in each} for each in (new, latest))
        self._alarm.update(self.config, conflict, heard, present)
        for name in new:
            is_accused = name in estimate.accused
            self._records[name].add(now, is_accused, is_accused, self.config.health_time)
        self.round = Round(now, estimate.gap)
        return Fused(
            time_ns=now,
            distance=estimate.gap,
            lower=estimate.lower,
            upper=estimate.upper,
            status=Status.OK if latest else Status.TOO_FEW,
            violation=conflict,
            detected=self._alarm.is_on,
            isolated=[name in estimate.accused for name in names],
            health=[self._health(name, latest.get(name)) for name in names],
            readings=[latest[name].gap if name in latest else math.nan for name in names],
        )

    def _health(self, name: str, latest: Measurement | None) -> Health:
        if latest is None:
            return Health.STALE if name in self._newest else Health.NEVER_HEARD
        return Health.INVALID if math.isnan(latest.gap) else self._records[name].state
