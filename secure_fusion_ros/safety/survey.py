"""From raw detections and the raw yaw rate to the pieces."""

import math
from collections import deque
from itertools import takewhile
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety import path
from secure_fusion_ros.safety.boxes import Witness
from secure_fusion_ros.safety.intervals import Interval
from secure_fusion_ros.safety.kinematics import MAX_SPEED
from secure_fusion_ros.safety.limits import SurveyLimits
from secure_fusion_ros.safety.odometry import KEPT
from secure_fusion_ros.safety.vote import Piece, Reach, vote

SPEED_RESERVE = 10.0
"""The gap may close by so many m/s more than the odometry shows."""
BAND_EDGES = (-20.0, -10.0, 0.0, 10.0)
STANDING_RESERVE = 1.06
"""Any edges are safe. One more lies at this times the rate of what stands, so that the unseen road
comes towards us hardly faster than we drive."""
STEADY_NS, STEADY_CURVATURE = 2 * SECOND, 0.001
"""We are in a steady bend once our curvature has kept within so many 1/m for so long."""


class Tally(NamedTuple):
    """All that the controller's half of the kernel needs to know of the sensors."""

    time_ns: int
    pieces: tuple[Piece, ...]
    """The nearest comes first. There are none without a quorum."""
    reach: Reach = Reach()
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
        self, sensor: int, detections: list[path.Detected], stamp_ns: int, now: int
    ) -> None:
        witness = self._witnesses[sensor]
        witness.begin_report(stamp_ns, now)
        curvature, limits = self._steering_at(witness.time_ns).curvature, witness.limits
        near = path.that_matter(detections, limits, curvature)
        listed = [path.sighting(*each, limits, curvature) for each in near]
        # A swerve sweeps our path behind other cars. What it finds there is a cut-in.
        hiders = listed if self._is_steady(now) else []
        sight = path.sight(limits, hiders, curvature)
        witness.add_list(listed, sight, self._limits.closing_acceleration, self._rates(now))

    def fail(self, sensor: int) -> None:
        """It has sent something that cannot be read."""
        self._witnesses[sensor].fail()

    def tally(self, now: int, earliest: int = NEVER) -> Tally:
        """For the time of the newest report, or for `earliest` if that is later."""
        limits, held = self._limits, [witness.boxes(now) for witness in self._witnesses]
        voting = (witness for witness, own in zip(self._witnesses, held, strict=True) if own)
        time_ns = max([earliest, *(witness.time_ns for witness in voting)])
        acceleration, (least, most) = limits.closing_acceleration, self._rates(now)
        standing = -STANDING_RESERVE * self._steering_at(time_ns).speed
        edges = sorted({least, *BAND_EDGES, clamp(standing, least, 0.0), most})
        pieces, reach = vote(held, limits.quorum, time_ns, acceleration, edges)
        return Tally(time_ns, tuple(pieces), reach, max(map(path.blind_zone, limits.sensors)))

    def _steering_at(self, time_ns: int) -> _Steering:
        """The last that had arrived by then. Without one that is fresh, our path is straight."""
        last = next((each for each in reversed(self._steering) if each.arrival_ns <= time_ns), None)
        if last and time_ns - last.arrival_ns <= self._limits.odometry_timeout * SECOND:
            return last
        return _Steering(time_ns, 0.0, 0.0)

    def _is_steady(self, now: int) -> bool:
        recent = takewhile(
            lambda each: now - each.arrival_ns <= STEADY_NS, reversed(self._steering)
        )
        curvatures = [each.curvature for each in recent] or [0.0]
        return max(curvatures) - min(curvatures) <= STEADY_CURVATURE

    def _rates(self, now: int) -> Interval:
        fastest = self._limits.fastest_rate
        return -max(fastest, self._steering_at(now).speed + SPEED_RESERVE), fastest
