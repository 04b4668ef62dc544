"""Our own motion over the ground. A point is a complex number: m forwards + i m to the left."""

import cmath
import math
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.parameters.inputs import EgoMotion

MAX_SPEED, KEPT = 200.0, 256
MAX_BIAS = 0.02
"""Of the yaw rate, in rad/s."""
FIRST_BIAS_TIME, BIAS_TIME = 1.5, 30.0
"""The bias is a mean over all evidence so far, as if that were between so many s."""


class Pose(NamedTuple):
    time: int
    point: complex
    direction: complex
    speed: float
    curvature: float

    def seen_from(self, other: "Pose") -> tuple[complex, complex]:
        """A point in our axes is `point * turn + shift` in the other's. Gives these two."""
        return self.direction / other.direction, (self.point - other.point) / other.direction


class Ego:
    """Without fresh odometry we seem to stand, and so all speeds are relative to us."""

    def __init__(self, path: OwnPath) -> None:
        self.path = path
        self._past = deque([(Pose(NEVER, 0j, 1 + 0j, 0.0, 0.0), 0.0)], maxlen=KEPT)
        """Each with its yaw rate."""
        self.bias = self._evidence = 0.0

    def is_known(self, now: int) -> bool:
        return self.path.is_fresh(now)

    def add(self, motion: EgoMotion, now: int) -> None:
        if not abs(motion.speed) <= MAX_SPEED:
            return
        pose, last = self.at(now, now), self._past[-1][0]
        yaw_rate = motion.yaw_rate - self.bias if math.isfinite(motion.yaw_rate) else 0.0
        if not self.is_known(now):
            self._past.clear()
        elif motion.speed == 0.0 and abs(yaw_rate) < MAX_BIAS:
            self.learn(yaw_rate, (now - last.time) / SECOND)
        yaw_rate = self.path.possible(yaw_rate, motion.speed)
        self.path.add(EgoMotion(motion.speed, yaw_rate), now)
        pose = pose._replace(speed=motion.speed, curvature=self.path.curvature(now))
        self._past.append((pose, yaw_rate))

    def at(self, time: int, now: int) -> Pose:
        """At an instant that is near `now`."""
        if not self.is_known(now):
            return self._past[-1][0]._replace(time=time, speed=0.0, curvature=0.0)
        earlier = (each for each in reversed(self._past) if each[0].time <= time)
        last, yaw_rate = next(earlier, self._past[0])
        elapsed = (time - last.time) / SECOND
        half = cmath.rect(1.0, yaw_rate * elapsed / 2)
        point = last.point + last.speed * elapsed * last.direction * half
        return Pose(time, point, last.direction * half * half, last.speed, last.curvature)

    def learn(self, error: float, duration: float) -> None:
        """For so many s, the yaw rate has seemed `error` too high."""
        self._evidence = min(self._evidence + duration, BIAS_TIME)
        share = min(duration / max(self._evidence, FIRST_BIAS_TIME), 1.0)
        self.bias = clamp(
            self.bias + share * clamp(error, -MAX_BIAS, MAX_BIAS), -MAX_BIAS, MAX_BIAS
        )
