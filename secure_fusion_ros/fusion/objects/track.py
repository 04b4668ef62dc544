"""What one sensor alone knows of one object."""

import cmath
import math
from dataclasses import dataclass

from secure_fusion_ros.bounds.kalman import Kalman, even_variance
from secure_fusion_ros.common.numbers import approach, clamp
from secure_fusion_ros.common.time import SECOND, nanoseconds
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.objects.ego import Pose
from secure_fusion_ros.fusion.readings import ROUNDING

# These are a car's. Lengths and speeds shrink with the sensor's `size`.
AHEAD_DENSITY = 2.0
"""Of the noise that changes a car's speed, in m²/s³."""
ASIDE_DENSITY = 0.15
"""The same across the road."""
AHEAD_DOUBT = 20.0
"""Standard deviation of a new object's speed, in m/s. It is first taken to keep our pace."""
ASIDE_DOUBT = 3.0
"""The same across the road."""
SIGMAS = 3.0
"""An estimate is taken to be right within so many standard deviations."""
FULL_BRAKING = 8.0
"""In m/s²."""
LAG = 6.0
"""Under full braking, the estimate of the speed trails by less than so many m/s."""
KNOWN_SPEED = 1.5
"""A speed counts once its standard deviation is below this many m/s."""
STARTING_TIME = 1.0
"""A sensor that has just started gets so many s to learn the speeds of what it sees."""
STANDING = 1.5
"""What is slower than this many m/s may stand."""
ACCELERATION_TIME = 0.5
"""The acceleration is a mean over about so many s, from as long after the speed became known."""
HARDEST = 10.0
"""No car's speed changes by more m/s², so a jump of the estimate counts as no more."""
CLUTTER_TIME = 0.3
"""In s. Most clutter is gone by then."""
CLUTTER_HITS = 3
"""Or it has had no more detections than this."""
SIDE_SPEED_TIME = 0.4
"""In s. The sideways speed of a younger track is mostly noise."""
SCATTER_TIME = 1.0
"""In s. A radar's point wanders over a car, and how much it does is learnt over so long."""
YAW_DOUBT = 0.005
"""In rad/s. A heading counts if this and its own noise move the road by less than a lane."""
MAX_TURN = 0.5
"""In rad. A tight bend soon ends, and so says little of the direction beyond that."""
LANE_TIME = 3.0
"""In about so many s, a car's lane comes round to the likeliest one."""


@dataclass(slots=True, eq=False)
class TrackState:
    """A track at the instant of a round, in our axes then."""

    track: "Track"
    x: float
    y: float
    low: float
    high: float
    """If the sensor is honest, the gap lies between these."""
    offset: float
    """To the left of our arc."""
    speed: float
    side_speed: float
    """Over the ground: along our arc, and to its left."""
    rate: float
    rate_doubt: float
    """The growth of the gap, and the most by which that is off."""

    @property
    def moves(self) -> bool:
        """Whether it surely goes along the road, either way."""
        doubt = 2 * math.sqrt(self.track.ahead.rate_variance)
        return abs(self.speed) - doubt > STANDING * self.track.config.size


class Track:
    """Its filters are in our axes at the sensor's last list, with speeds over the ground."""

    def __init__(
        self, sensor: int, config: SensorConfig, seen: Detection, pose: Pose, is_of_first_list: bool
    ) -> None:
        self.sensor, self.config = sensor, config
        self._is_of_first_list = is_of_first_list
        self.seen, self.time, self.born, self.hits = seen, pose.time, pose.time, 1
        """Its last detection, and when that was."""
        self.missed_since: int | None = None
        self.object_id = 0
        """Of the object that it last belonged to."""
        self.errors = config.errors_at(seen.x, seen.y)
        ahead, aside = even_variance(self.errors.ahead), even_variance(self.errors.side_noise)
        self.ahead = Kalman(seen.x, ahead, pose.speed, (AHEAD_DOUBT * config.size) ** 2)
        self.aside = Kalman(seen.y, aside, 0.0, (ASIDE_DOUBT * config.size) ** 2)
        self.acceleration = self._speed = self._speed_known_for = 0.0
        self._scatter = 1.0
        """The mean square of its sideways errors, over what the filter expects."""
        self.heading: complex | None = None
        """Its velocity when it last surely drove in our direction."""
        self._lane = self.bend = 0.0
        """How far to the left of our arc the road lies at this object, by its heading."""
        self.came_from = beside(seen.x, seen.y, pose.curvature)
        """Its offset from our arc when it began to move sideways."""
        self._take_rate(pose)

    @property
    def age(self) -> float:
        """From its first detection to its last, in s."""
        return (self.time - self.born) / SECOND

    @property
    def has_lasted(self) -> bool:
        """Whether it is more than passing clutter."""
        return self.age >= CLUTTER_TIME and self.hits > CLUTTER_HITS

    @property
    def is_new(self) -> bool:
        """Whether a list has only just shown it, on road that it had seen to be free."""
        return self.config.lists_objects and not (self._is_of_first_list or self.has_lasted)

    @property
    def is_starting(self) -> bool:
        """Whether its sensor has only just started, and has had no time to learn its speed."""
        return self._is_of_first_list and self.age < STARTING_TIME and not self.has_speed

    @property
    def has_speed(self) -> bool:
        return self.ahead.rate_variance < (KNOWN_SPEED * self.config.size) ** 2

    @property
    def has_side_speed(self) -> bool:
        return self.age >= SIDE_SPEED_TIME

    @property
    def side_speed_doubt(self) -> float:
        """Its standard deviation, in m/s. It is more while the detections scatter more."""
        return math.sqrt(self.aside.rate_variance * max(self._scatter, 1.0))

    def drift(self, curvature: float) -> float:
        """How fast it moves to the left of a gently bending arc."""
        return self.aside.rate - curvature * self.ahead.value * self.ahead.rate

    def predict(self, dt: float, turn: complex, shift: complex, curvature: float) -> None:
        """`turn` and `shift` lead to our new axes. It is taken to bend as our path does."""
        ahead, aside, scale = self.ahead, self.aside, self.config.size**2
        if self._is_past_the_bend(curvature):
            curvature = 0.0
        ahead.predict(dt, AHEAD_DENSITY * scale)
        aside.predict(dt, ASIDE_DENSITY * scale)
        rotation = cmath.rect(1.0, curvature * ahead.rate * dt) * turn
        point = complex(ahead.value, aside.value) * turn + shift
        velocity = complex(ahead.rate, aside.rate) * rotation
        ahead.value, aside.value = point.real, point.imag
        ahead.rate, aside.rate = velocity.real, velocity.imag
        if self.heading is not None:
            self.heading *= rotation

    def _is_past_the_bend(self, curvature: float) -> bool:
        """A tight bend goes on only for a car on its arc."""
        x, y, lane = self.ahead.value, self.aside.value, 2 * self.config.half_lane
        return may_have_ended(curvature, x) and abs(beside(x, y, curvature)) > lane

    def gates(self) -> tuple[float, float]:
        """How far from the prediction, forwards and sideways, its next detection can be.

        Without rates, the filter trails a braking car by the braking over its bandwidth squared.
        That square is the ratio of its two variances.
        """
        braking = FULL_BRAKING * self.config.size if self.seen.rate is None else 0.0
        trails = braking * self.ahead.variance / self.ahead.rate_variance
        return (
            self.errors.ahead + SIGMAS * math.sqrt(self.ahead.variance) + trails,
            self.errors.aside + SIGMAS * math.sqrt(self.aside.variance),
        )

    def correct(self, seen: Detection, pose: Pose) -> None:
        dt = (pose.time - self.time) / SECOND
        self.seen, self.time, self.missed_since = seen, pose.time, None
        self.hits += 1
        self.errors = self.config.errors_at(seen.x, seen.y)
        self.ahead.correct(seen.x, even_variance(self.errors.ahead))
        noise = even_variance(self.errors.side_noise)
        surprise = (seen.y - self.aside.value) ** 2 / (self.aside.variance + noise)
        self._scatter = approach(self._scatter, surprise, SCATTER_TIME, dt)
        self.aside.correct(seen.y, noise)
        self._take_rate(pose)
        self._follow_acceleration(dt)
        self._follow_bend(pose.curvature, dt)
        if self.has_side_speed and abs(self.drift(pose.curvature)) < self.side_speed_doubt:
            self.came_from = beside(self.ahead.value, self.aside.value, pose.curvature)

    def outlasts_miss(self, time: int) -> bool:
        """Call this for each list that lacks it. `miss_time` counts from the first of them."""
        if self.missed_since is None:
            self.missed_since = time
        is_recent = time - self.missed_since < nanoseconds(self.config.longest_miss)
        return is_recent and self.ahead.value > 0.0

    def is_twin_of(self, other: "Track") -> bool:
        """Whether the two are too close to be two cars."""
        ahead, aside = self.ahead.value - other.ahead.value, self.aside.value - other.aside.value
        return math.hypot(ahead, aside) < self.config.half_lane

    def _take_rate(self, pose: Pose) -> None:
        """A sensor measures it along the line of sight. Right beside us, that says too little."""
        x, y, _, rate = self.seen
        if rate is not None and abs(y) <= x:
            slope = y / x if x else 0.0
            speed = pose.speed + rate * math.hypot(1.0, slope) - self.aside.rate * slope
            noise = even_variance(self.config.rate_bound or 0.0)
            self.ahead.correct_rate(speed, noise + self.aside.rate_variance * slope**2)

    def _follow_acceleration(self, dt: float) -> None:
        """A speed that has only just become known is still settling."""
        self._speed_known_for = self._speed_known_for + dt if self.has_speed else 0.0
        if self._speed_known_for <= ACCELERATION_TIME:
            self.acceleration, self._speed = 0.0, self.ahead.rate
        elif dt > 0.0:
            measured = clamp((self.ahead.rate - self._speed) / dt, -HARDEST, HARDEST)
            self._speed += measured * dt
            self.acceleration = approach(self.acceleration, measured, ACCELERATION_TIME, dt)

    def _follow_bend(self, curvature: float, dt: float) -> None:
        """A car that drives shows where the road goes.

        The road may follow our arc up to it, or bend from here on into its heading, or anything
        between. As far as one of these explains its place, it has kept its lane.
        """
        x, y, had_heading = self.ahead.value, self.aside.value, self.heading is not None
        doubt = math.sqrt(self.aside.rate_variance) + YAW_DOUBT * x
        speed = self.ahead.rate - 2 * math.sqrt(self.ahead.rate_variance)
        drives = speed > STANDING * self.config.size
        if drives and self.has_side_speed and doubt / speed * x / 2 < 2 * self.config.half_lane:
            self.heading = complex(self.ahead.rate, self.aside.rate)
        if self.heading is None:
            return
        on_arc = beside(x, y, curvature)
        if_bent = y - x * math.tan(clamp(cmath.phase(self.heading), -2.0, 2.0) / 2)
        lane = (on_arc + 2 * if_bent) / 3  # As where the road tightens evenly.
        if may_have_ended(curvature, x):  # It has the benefit of the doubt.
            lane = 0.0
        elif had_heading:
            lane = approach(self._lane, lane, LANE_TIME, dt)
        self._lane = clamp(lane, min(on_arc, if_bent), max(on_arc, if_bent))
        self.bend = on_arc - self._lane

    def state(
        self, pose: Pose, dt: float, turn: complex, shift: complex, max_rate: float
    ) -> TrackState:
        """At `pose`, to which `dt`, `turn` and `shift` lead from the sensor's last list.

        No gap changes faster than `max_rate`.
        """
        velocity = complex(self.ahead.rate, self.aside.rate)
        point = (complex(self.ahead.value, self.aside.value) + velocity * dt) * turn + shift
        velocity *= turn
        x, y, rate = point.real, point.imag, velocity.real - pose.speed
        on_arc = velocity * cmath.rect(1.0, -_road_direction(point, velocity, pose.curvature))
        age = (pose.time - self.time) / SECOND
        doubt = min(SIGMAS * math.sqrt(self.ahead.rate_variance) + LAG, max_rate + abs(rate))
        gap = self.seen.x
        rounding = ROUNDING * (gap + 1)
        low, high = self.config.gaps_for(gap - rounding, gap + rounding)
        low, high = low + rate * age - doubt * abs(age), high + rate * age + doubt * abs(age)
        offset = beside(x, y, pose.curvature)
        return TrackState(self, x, y, low, high, offset, on_arc.real, on_arc.imag, rate, doubt)


def may_have_ended(curvature: float, gap: float) -> bool:
    """Whether our bend is so tight, as at a junction, that it may not go on to this gap."""
    return abs(curvature * gap) > MAX_TURN


def _road_direction(point: complex, velocity: complex, curvature: float) -> float:
    """In rad to the left. A tight bend goes on beyond `MAX_TURN` only for a car that follows it."""
    turn = curvature * point.real
    if not may_have_ended(curvature, point.real):
        return turn
    least = math.copysign(MAX_TURN, turn)
    most = math.atan2(turn, 1 - curvature * point.imag)
    return clamp(cmath.phase(velocity), min(least, most), max(least, most))
