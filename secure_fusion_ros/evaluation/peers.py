"""What one might use in place of a secure fusion, to compare it with. Offline only."""

import math
from collections.abc import Callable, Sequence

from secure_fusion_ros.bounds.kalman import Kalman, even_variance
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.alarm import Alarm
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.readings import Kind, Reading, interpret
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.sim.peer_config import PeerConfig

Deviation = Callable[[float], float]
"""A sensor's standard deviation at a gap."""
USUAL_GAP = 30.0


class _Peer:
    def __init__(self, config: FusionConfig) -> None:
        self.config, self.round = config, Round(NEVER, math.nan)
        self.path = OwnPath(config.odometry)
        self._alarm = Alarm()
        self._heard_at = [NEVER] * len(config.sensors)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """Not every peer has a use for one."""

    def add_own_speed(self, speed: float, now: int, yaw_rate: float = math.nan) -> None:
        """None has a use for one."""

    def _result(self, time: int, distance: float, rejected: Sequence[bool], new: set[int]) -> Fused:
        """The `new` sensors have just given a distance. The alarm is as patient as ours."""
        self.round = Round(time, distance)
        for sensor in new:
            self._heard_at[sensor] = time
        present = {
            index
            for index, sensor in enumerate(self.config.sensor_configs)
            if time - self._heard_at[index] <= sensor.timeout * SECOND
        }
        conflict = any(rejected[sensor] for sensor in present)
        self._alarm.update(self.config, conflict, new, present)
        return Fused(
            time_ns=time,
            distance=distance,
            lower=math.nan,
            upper=math.nan,
            status=Status.OK,
            violation=conflict,
            detected=self._alarm.is_on,
            isolated=rejected,
            health=[Health.OK] * len(rejected),
            readings=[math.nan] * len(rejected),
        )


class SingleSensor(_Peer):
    """Believes the most accurate sensor."""

    def __init__(self, config: FusionConfig, deviations: Sequence[Deviation]) -> None:
        usual = [deviation(USUAL_GAP) for deviation in deviations]
        super().__init__(config)
        self._chosen = usual.index(min(usual))
        self._waiting: Fused | None = None

    def add(self, reading: Reading, now: int) -> None:
        if reading.sensor == self._chosen:
            claim = interpret(reading, self.config.sensor_configs[self._chosen])
            nobody = [False] * len(self.config.sensors)
            self._waiting = self._result(now, claim.value, nobody, {self._chosen})

    def poll(self, now: int) -> Fused | None:
        result, self._waiting = self._waiting, None
        return result


class GatedKalman(_Peer):
    """A constant-velocity Kalman filter that rejects readings by their Mahalanobis distance.

    It is given what would help it most: each sensor's true standard deviation, the same relative
    speed as `tracking`, a start from the median, and a restart when all sensors stay rejected.
    """

    RESTART_AFTER = 0.5

    def __init__(
        self, config: FusionConfig, deviations: Sequence[Deviation], peer: PeerConfig
    ) -> None:
        super().__init__(config)
        self._peer = peer
        self._deviations = deviations
        self._readings: list[Reading] = []
        self._measured_rate = math.nan
        self._time = self._accepted_at = NEVER
        self._filter = Kalman(math.nan, math.nan, 0.0, 0.0)
        self._rejected = [False] * len(deviations)

    def add(self, reading: Reading, now: int) -> None:
        self._readings.append(reading)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        self._measured_rate = rate

    def poll(self, now: int) -> Fused | None:
        sensors = self.config.sensor_configs
        claims = [(r, interpret(r, sensors[r.sensor])) for r in self._readings]
        distances = [(r, claim.low) for r, claim in claims if claim.kind is Kind.DISTANCE]
        self._readings, new = [], {reading.sensor for reading, _ in distances}
        if now - self._accepted_at <= self.RESTART_AFTER * SECOND:
            dt = (now - self._time) / SECOND
            self._filter.predict(dt, self._peer.acceleration_noise**2 * dt)
        elif distances:
            gap = sorted(distance for _, distance in distances)[len(distances) // 2]
            widest = max(deviation(gap) for deviation in self._deviations)
            self._filter = Kalman(gap, widest**2, 0.0, 100.0)
        else:
            return self._result(now, math.nan, self._rejected, new)
        self._time, gap_filter = now, self._filter
        if not math.isnan(self._measured_rate):
            variance = even_variance(self.config.range_rate.noise_bound)
            gap_filter.correct_rate(self._measured_rate, variance)
        self._rejected = self._rejected.copy()
        for reading, distance in distances:
            age = (now - reading.stamp_ns) / SECOND + sensors[reading.sensor].latency
            carried = distance + (gap_filter.rate * age if 0 <= age < 1 else 0.0)
            variance = self._deviations[reading.sensor](max(gap_filter.value, 0.0)) ** 2
            gate = self._peer.gate**2 * (gap_filter.variance + variance)
            self._rejected[reading.sensor] = (carried - gap_filter.value) ** 2 > gate
            if not self._rejected[reading.sensor]:
                gap_filter.correct(carried, variance)
                self._accepted_at = now
        return self._result(now, gap_filter.value, self._rejected, new)
