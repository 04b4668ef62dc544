"""From raw detections and the raw yaw rate to the pieces."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.boxes import Witness
from secure_fusion_ros.safety.intervals import Interval
from secure_fusion_ros.safety.kinematics import MAX_SPEED
from secure_fusion_ros.safety.limits import SurveyLimits
from secure_fusion_ros.safety.odometry import KEPT
from secure_fusion_ros.safety.path import Detected, blind_zone
from secure_fusion_ros.safety.vote import Piece, vote

SPEED_RESERVE = 10.0
"""The gap may close by so many m/s more than the odometry shows."""


class Tally(NamedTuple):
    """All that the controller's half of the kernel needs to know of the sensors."""

    time_ns: int
    pieces: tuple[Piece, ...]
    """The nearest comes first. There are none without a quorum."""
    reach: float = math.inf
    """If all known objects are farther than this, the pieces show a new one."""
    blind_zone: float = 0.0
    """The longest, in m. What is nearer may be in no piece."""


class _Steering(NamedTuple):
    arrival_ns: int
    speed: float
    curvature: float
    """Of our path, in 1/m to the left."""


class Survey:
    def __init__(self, limits: SurveyLimits) -> None:
        self._limits = limits
        self._witnesses = [Witness(sensor) for sensor in limits.sensors]
        self._steering: deque[_Steering] = deque(maxlen=KEPT)

    def reconfigure(self, limits: SurveyLimits) -> None:
        """The same sensors have other limits from their next reports on."""
        self._limits = limits
        for witness, sensor in zip(self._witnesses, limits.sensors, strict=True):
            witness.limits = sensor

    def add_odometry(self, speed: float, yaw_rate: float, now: int) -> None:
        """A speed that no vehicle has is left out. Without a yaw rate, our path is straight."""
        if abs(speed) <= MAX_SPEED:
            turn = yaw_rate if abs(yaw_rate) <= math.tau else 0.0
            self._steering.append(_Steering(now, speed, turn / max(speed, self._limits.crawl)))

    def add_range(self, sensor: int, gaps: Interval, rate: float, stamp_ns: int, now: int) -> None:
        witness = self._witnesses[sensor]
        witness.begin_report(stamp_ns, now)
        witness.add_range(*gaps, rate)

    def add_list(
        self, sensor: int, detections: Iterable[Detected], stamp_ns: int, now: int
    ) -> None:
        witness = self._witnesses[sensor]
        witness.begin_report(stamp_ns, now)
        curvature = self._steering_at(witness.time_ns).curvature
        witness.add_list(detections, curvature, self._limits.closing_acceleration, self._rates(now))

    def fail(self, sensor: int) -> None:
        """It has sent something that cannot be read."""
        self._witnesses[sensor].fail()

    def tally(self, now: int, earliest: int = NEVER) -> Tally:
        """For the time of the newest report, or for `earliest` if that is later."""
        limits, held = self._limits, [witness.boxes(now) for witness in self._witnesses]
        time_ns = max([earliest, *(each.time_ns for each in self._witnesses if each.boxes(now))])
        acceleration, rates = limits.closing_acceleration, self._rates(now)
        pieces, reach = vote(held, limits.quorum, time_ns, acceleration, rates)
        return Tally(time_ns, tuple(pieces), reach, max(map(blind_zone, limits.sensors)))

    def _steering_at(self, time_ns: int) -> _Steering:
        """The last that had arrived by then. Without one that is fresh, our path is straight."""
        last = next((each for each in reversed(self._steering) if each.arrival_ns <= time_ns), None)
        if last and time_ns - last.arrival_ns <= self._limits.odometry_timeout * SECOND:
            return last
        return _Steering(time_ns, 0.0, 0.0)

    def _rates(self, now: int) -> Interval:
        fastest = self._limits.fastest_rate
        return -max(fastest, self._steering_at(now).speed + SPEED_RESERVE), fastest
