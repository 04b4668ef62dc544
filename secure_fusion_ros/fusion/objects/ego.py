"""Our own motion over the ground, and the path ahead as we estimate it.

A point is a complex number: m forwards + i m to the left.
"""

import cmath
import math
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.inputs.path import OwnPath, beside
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.safety.kinematics import MAX_SPEED

MAX_BIAS = 0.02
"""Of the yaw rate, in rad/s."""
YAW_NOISE = 0.002
"""In rad/s. So much of it makes far objects seem to move sideways."""
FIRST_BIAS_TIME = 1.5
"""In s. The bias is a mean over all evidence so far, but never over less than this."""
BIAS_TIME = 30.0
"""In s. Older evidence of the bias fades."""
SWERVE_TIME = 3.0
"""Steering that has lasted so many s is taken for a bend. Until then it may be a swerve."""
MAX_POSES = 4096
"""Enough for `SWERVE_TIME` at over 1,000 Hz."""


class Pose(NamedTuple):
    time: int
    point: complex
    direction: complex
    speed: float
    yaw_rate: float
    curvature: float
    """Of our path, in 1/m to the left."""

    def seen_from(self, other: "Pose") -> tuple[complex, complex]:
        """A point in our axes is `point * turn + shift` in the other's. Gives these two."""
        return self.direction / other.direction, (self.point - other.point) / other.direction


class Steering(NamedTuple):
    """Ours, over the last `SWERVE_TIME`."""

    least: float
    most: float
    """Of our curvature."""
    turn: float
    """If it is a swerve, we will turn back by so many rad to the right."""
    swerves: bool = False
    """Whether the wheel has been turned, and is coming back. A bend's start or end is only one."""

    @property
    def straightest(self) -> float:
        """The curvature that we would go back to after a swerve."""
        return clamp(0.0, self.least, self.most)

    def offset_after_swerve(self, x: float, y: float) -> float:
        return beside(x, y, self.straightest) + self.turn * x


class Ego:
    """Without fresh odometry we seem to stand, and so all speeds are relative to us.

    It takes the yaw rate's bias off the reported `path`, and leaves that as it is for the decoding.
    """

    def __init__(self, path: OwnPath) -> None:
        self._path = path
        self._past = deque([Pose(NEVER, 0j, 1 + 0j, 0.0, 0.0, 0.0)], maxlen=MAX_POSES)
        self._bias = self._evidence = 0.0

    def is_known(self, now: int) -> bool:
        return 0 <= now - self._past[-1].time <= self._path.timeout_ns

    def add(self, motion: EgoMotion, now: int) -> None:
        """The path has had it already."""
        if not abs(motion.speed) <= MAX_SPEED:
            return
        path, pose = self._path, self.at(now, now)
        yaw_rate = motion.yaw_rate - self._bias if math.isfinite(motion.yaw_rate) else 0.0
        if not self.is_known(now):
            self._past.clear()
        elif motion.speed == 0.0 and abs(yaw_rate) < MAX_BIAS:
            self.learn(yaw_rate, (now - self._past[-1].time) / SECOND)
        curvature = path.curvature(now) - path.curvature_for(self._bias)
        yaw_rate = path.possible(yaw_rate, motion.speed)
        self._past.append(Pose(now, pose.point, pose.direction, motion.speed, yaw_rate, curvature))
        while now - self._past[0].time > SWERVE_TIME * SECOND:
            self._past.popleft()

    def at(self, time: int, now: int) -> Pose:
        """At an instant that is near `now`."""
        if not self.is_known(now):
            return self._past[-1]._replace(time=time, speed=0.0, yaw_rate=0.0, curvature=0.0)
        last = next((each for each in reversed(self._past) if each.time <= time), self._past[0])
        elapsed = (time - last.time) / SECOND
        half = cmath.rect(1.0, last.yaw_rate * elapsed / 2)
        point = last.point + last.speed * elapsed * last.direction * half
        direction = last.direction * half * half
        return Pose(time, point, direction, last.speed, last.yaw_rate, last.curvature)

    def steering(self, now: int) -> Steering:
        if not self.is_known(now):
            return Steering(0.0, 0.0, 0.0)
        first, last = self._past[0], self._past[-1]
        curvatures = [each.curvature for each in self._past]
        steering = Steering(min(curvatures), max(curvatures), 0.0)
        straightest = steering.straightest
        turn = cmath.phase(last.direction / first.direction)
        turn -= straightest * abs(last.point - first.point)
        # A bend keeps the wheel turned. A swerve shows itself as the wheel comes back.
        sharpest = (steering.most if turn > 0.0 else steering.least) - straightest
        unwound = 1 - (last.curvature - straightest) / sharpest if sharpest else 0.0
        turn *= clamp(unwound, 0.0, 1.0)
        began_lately = abs(first.curvature - straightest) < abs(sharpest) / 2
        swerves = began_lately and abs(turn) > YAW_NOISE * SWERVE_TIME
        return steering._replace(turn=turn, swerves=swerves)

    def learn(self, error: float, duration: float) -> None:
        """For so many s, the yaw rate has seemed `error` too high."""
        self._evidence = min(self._evidence + duration, BIAS_TIME)
        share = min(duration / max(self._evidence, FIRST_BIAS_TIME), 1.0)
        bias = self._bias + share * clamp(error, -MAX_BIAS, MAX_BIAS)
        self._bias = clamp(bias, -MAX_BIAS, MAX_BIAS)
