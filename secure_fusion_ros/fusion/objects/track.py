"""One sensor's knowledge of one object."""

import cmath
import math

from secure_fusion_ros.bounds.kalman import Kalman, even_variance
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.channel import Said
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.objects.ego import Pose
from secure_fusion_ros.fusion.readings import ROUNDING, Claim, Kind

AHEAD_DENSITY, ASIDE_DENSITY = 2.0, 0.3
"""Of the noise that changes a car's velocity, in m²/s³."""
AHEAD_DOUBT, ASIDE_DOUBT = 20.0, 3.0
"""Standard deviations of a new object's velocity, in m/s. It is taken to keep our pace."""
SIGMAS = 3.0
BRAKING, LAG = 8.0, 6.0
"""Under full braking, in m/s², the estimate of the speed trails by less than so many m/s."""
KNOWN_SPEED, STANDING = 1.5, 1.5
"""A speed counts once its standard deviation is below this; slower than that stands. In m/s.
These, the doubts and the noise are those of cars, and shrink with the sensor's `size`."""
YAW_DOUBT = 0.005
"""In rad/s. A heading counts if this and its own noise move the road by less than a lane."""
MAX_TURN = 0.5
"""In rad. A tight bend soon ends, and so says little of the direction beyond that."""
LANE_TIME = 3.0
"""In about so many s, a car's lane comes round to the likeliest one."""


class Track:
    """Its filters are in our axes at the sensor's last list, with speeds over the ground."""

    def __init__(self, sensor: int, config: SensorConfig, seen: Detection, pose: Pose) -> None:
        self.sensor, self.config, self.born = sensor, config, pose.time
        (ahead, aside), size = config.bounds_at(seen.x, seen.y), config.size
        self.standing = STANDING * size
        self.ahead = Kalman(seen.x, even_variance(ahead), pose.speed, (AHEAD_DOUBT * size) ** 2)
        self.aside = Kalman(seen.y, even_variance(aside / 2), 0.0, (ASIDE_DOUBT * size) ** 2)
        self._heading: complex | None = None
        """Where it last drove, if our way."""
        self._lane = self._drift = 0.0
        self.missed_since = -NEVER
        self.hits, self.thing = 0, 0
        """`thing` is the identity of the object that it last belonged to."""
        self._note(seen, pose)
        self.place(pose, pose, math.inf)

    def predict(self, dt: float, turn: complex, shift: complex, curvature: float) -> None:
        """`turn` and `shift` lead to our new axes. It is taken to bend as our path does."""
        ahead, aside = self.ahead, self.aside
        ahead.predict(dt, AHEAD_DENSITY * self.config.size**2)
        aside.predict(dt, ASIDE_DENSITY * self.config.size**2)
        bend = cmath.rect(1.0, curvature * ahead.rate * dt) * turn
        point = complex(ahead.value, aside.value) * turn + shift
        velocity = complex(ahead.rate, aside.rate) * bend
        ahead.value, aside.value = point.real, point.imag
        ahead.rate, aside.rate = velocity.real, velocity.imag
        self._heading = self._heading and self._heading * bend

    def gates(self) -> tuple[float, float]:
        """How far from the prediction, forwards and sideways, its next detection can be.

        Without rates, the filter trails a braking car by the braking over its bandwidth squared.
        That square is the ratio of its two variances.
        """
        ahead, aside = self.config.bounds_at(self.ahead.value, self.aside.value)
        braking = BRAKING * self.config.size if self.seen.rate is None else 0.0
        trails = braking * self.ahead.variance / self.ahead.rate_variance
        return (
            ahead + SIGMAS * math.sqrt(self.ahead.variance) + trails,
            aside + SIGMAS * math.sqrt(self.aside.variance),
        )

    def correct(self, seen: Detection, pose: Pose) -> None:
        ahead, aside = self.config.bounds_at(seen.x, seen.y)
        self.ahead.correct(seen.x, even_variance(ahead))
        self.aside.correct(seen.y, even_variance(aside / 2))
        dt = (pose.time - self.time) / SECOND
        self._note(seen, pose)
        self._find_lane(pose.curvature, dt)

    def may_be_missed(self, time: int) -> bool:
        """Call this for each list that lacks it. `miss_time` counts from the first of them."""
        self.missed_since = min(self.missed_since, time)
        is_missed = time - self.missed_since < nanoseconds(self.config.longest_miss)
        return is_missed and self.ahead.value > 0.0

    def is_twin_of(self, other: "Track") -> bool:
        """Whether the two are too close to be two cars."""
        ahead, aside = self.ahead.value - other.ahead.value, self.aside.value - other.aside.value
        return math.hypot(ahead, aside) < self.config.half_lane

    def _note(self, seen: Detection, pose: Pose) -> None:
        self.seen, self.time, self.hits = seen, pose.time, self.hits + 1
        self.missed_since = -NEVER
        if seen.rate is not None:
            slope = seen.y / max(seen.x, abs(seen.y), 1e-3)
            speed = pose.speed + seen.rate * math.hypot(1.0, slope) - self.aside.rate * slope
            doubt = (
                even_variance(self.config.rate_bound or 0.0) + self.aside.rate_variance * slope**2
            )
            self.ahead.correct_rate(speed, doubt)

    def _find_lane(self, curvature: float, dt: float) -> None:
        """A moving car shows where the road goes.

        The road may follow our arc up to it, or bend from here on into its heading, or anything
        between. As far as one of these explains its place, it has kept its lane.
        """
        x, y, was_moving = self.ahead.value, self.aside.value, self._heading is not None
        doubt = math.sqrt(self.aside.rate_variance) + YAW_DOUBT * x
        speed = self.ahead.rate - 2 * math.sqrt(self.ahead.rate_variance)
        if speed > self.standing and doubt / speed * x / 2 < 2 * self.config.half_lane:
            self._heading = complex(self.ahead.rate, self.aside.rate)
        if self._heading is None:
            return
        arc = beside(x, y, curvature)
        bent = y - x * math.tan(clamp(cmath.phase(self._heading), -2.0, 2.0) / 2)
        lane = (arc + 2 * bent) / 3  # As where the road tightens evenly.
        if was_moving:
            lane += (self._lane - lane) * math.exp(-dt / LANE_TIME)
        self._lane = clamp(lane, *sorted((arc, bent)))
        self._drift = arc - self._lane

    @property
    def said(self) -> Said:
        """Its last detection, as a claim."""
        gap, rate = self.seen.x, math.nan if self.seen.rate is None else self.seen.rate
        return Said(self.time, Claim(Kind.DISTANCE, gap, gap, ROUNDING * (gap + 1), rate=rate))

    @property
    def has_heading(self) -> bool:
        return self._heading is not None

    @property
    def has_speed(self) -> bool:
        return self.ahead.rate_variance < (KNOWN_SPEED * self.config.size) ** 2

    @property
    def least_speed(self) -> float:
        """Along our path, either way."""
        return abs(self.velocity.real) - 2 * math.sqrt(self.ahead.rate_variance)

    @property
    def distance(self) -> float:
        return math.hypot(self.x, self.y)

    def shift_to(self, distance: float, curvature: float) -> float:
        """How much further left of our arc it lies, if it is in truth at that `distance`.

        An error of distance moves a point along its bearing, but only as far as the bound allows.
        """
        if self.x <= 0.0:
            return 0.0
        bound = self.config.bounds_at(self.x)[0]
        scale = 1 + clamp(distance - self.distance, -bound, bound) / self.distance
        return beside(self.x * scale, self.y * scale, curvature) - self.arc

    def place(self, listed: Pose, pose: Pose, max_rate: float) -> None:
        """Work out what it says of the instant of `pose`. `listed` is that of the last list.

        No gap changes faster than `max_rate`.
        """
        ahead, aside, seen = self.ahead, self.aside, self.seen
        turn, shift = listed.seen_from(pose)
        velocity = complex(ahead.rate, aside.rate)
        point = complex(ahead.value, aside.value) + velocity * (pose.time - listed.time) / SECOND
        point, velocity = point * turn + shift, velocity * turn
        self.x, self.y = point.real, point.imag
        self.room = self.config.bounds_at(self.x)[1]
        """Its sideways bound."""
        self.arc = beside(self.x, self.y, pose.curvature)
        self.lane = self.arc - self._drift
        """To the left of our arc; and of our lane, which may bend otherwise."""
        self.velocity = velocity * cmath.rect(
            1.0, -clamp(pose.curvature * self.x, -MAX_TURN, MAX_TURN)
        )
        """Along our path, and across it."""
        age, self.rate = (pose.time - self.time) / SECOND, velocity.real - pose.speed
        doubt = SIGMAS * math.sqrt(ahead.rate_variance) + LAG
        slack = min(doubt, max_rate + abs(self.rate)) * abs(age)
        rounding = ROUNDING * (seen.x + 1)
        low, high = self.config.gaps_for(seen.x - rounding, seen.x + rounding)
        self.low, self.high = low + self.rate * age - slack, high + self.rate * age + slack
