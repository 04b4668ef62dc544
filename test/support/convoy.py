"""One lorry behind others on a straight road, through the public `Pipeline` alone.

Its plant and its geodesy share no code with the product.
"""

import math
import random
from collections import deque
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import Beacon, Detection, Pipeline
from support.rig import shipped, speeds

DT, SPEED, LANE = 0.05, 22.0, 3.5
NOISE = {"lidar": 0.15, "radar": 0.4, "camera": 1.0}


def on_earth(origin, heading, ahead, left):
    """On a sphere, whose scale is within 0.4 % of WGS 84's."""
    angle = math.radians(heading)
    north = ahead * math.cos(angle) + left * math.sin(angle)
    east = ahead * math.sin(angle) - left * math.cos(angle)
    latitude = origin[0] + math.degrees(north / 6_371_000)
    longitude = origin[1] + math.degrees(east / 6_371_000 / math.cos(math.radians(origin[0])))
    return latitude, (longitude + 180) % 360 - 180


@dataclass
class Other:
    """`sender`, `speed` and `left` may be functions of the time. No sender: it has no radio."""

    rear: float
    sender: object = None
    speed: object = SPEED
    left: object = 0.0
    length: float = 16.0
    width: float = 2.5
    is_seen: bool = True
    is_plain: bool = False
    """Whether its messages come by `add_v2v`, and not as beacons."""
    error: complex = field(default=0j)

    def at(self, name, time):
        value = getattr(self, name)
        return value(time) if callable(value) else value


def car(rear, **more):
    return Other(rear, length=4.5, width=1.8, **more)


def lane_change(*knots):
    """Pairs of a time and a lane."""
    return speeds(*((time, LANE * lane) for time, lane in knots))


class Convoy:
    def __init__(self, *others, lists=True, seed=0, error=0.05, **settings):
        """Settings that are no attributes here are parameters, with `__` for a dot."""
        self.origin, self.heading, self.gives_heading = (48.1, 11.5), 57.0, True
        self.delay, self.period, self.has_stamps, self.has_pose = 0.0, 0.1, True, True
        self.more_beacons = lambda convoy: ()
        vars(self).update({k: settings.pop(k) for k in list(settings) if hasattr(self, k)})
        usual = {"safety": "reactive", "set_speed": 25.0, "v2v__position_error": error}
        parameters = shipped("lorry", **usual | settings)
        if not lists:
            ranges = {f"{name}.noise_bound": noise for name, noise in NOISE.items()}
            parameters = {
                k: v for k, v in parameters.items() if k.split(".")[0] not in NOISE
            } | ranges
        self.car, self.others, self._lists = Pipeline.load(parameters), others, lists
        self._rng, self._error = random.Random(seed), error
        self.own_error = self._drawn()
        for other in others:
            other.error = other.error or self._drawn()
        self.time = self.front = self.acceleration = 0.0
        self.speed, self._pipe, self._in_the_air = SPEED, deque([0.0] * 6), deque()

    def _drawn(self):
        return complex(self._rng.gauss(0, self._error), self._rng.gauss(0, self._error))

    @property
    def now(self):
        return round((self.time + 1) * 1e9)

    @property
    def ahead(self):
        """Those in our way, nearest first."""
        in_lane = (o for o in self.others if abs(o.at("left", self.time)) < (o.width + 2.5) / 2)
        return sorted((o for o in in_lane if o.rear + o.length > self.front), key=lambda o: o.rear)

    def run(self, seconds):
        rows = [self._step() for _ in range(round(seconds / DT))]
        return SimpleNamespace(**{key: np.array([row[key] for row in rows]) for key in rows[0]})

    def _step(self):
        tick = round(self.time / DT)
        self.car.add_odometry(self.speed, 0.0, self.now, self.now)
        if tick % 2 == 0:
            self._sense()
        self._hear(tick % round(self.period / DT) == 0)
        command = self.car.step(self.now).command
        self.car.rethrow()
        self._pipe.append(max(command.acceleration, -5.0))
        self.acceleration += (self._pipe.popleft() - self.acceleration) * (1 - math.exp(-DT / 0.5))
        self.speed = max(self.speed + self.acceleration * DT, 0.0)
        self.front += self.speed * DT
        for other in self.others:
            other.rear += other.at("speed", self.time + DT / 2) * DT
        self.time = (tick + 1) * DT
        return {
            "time": self.time,
            "gap": self.ahead[0].rear - self.front if self.ahead else math.inf,
            "braking": -self.acceleration * (self.speed > 0),
            "mode": command.mode.value,
            "reason": command.reason,
            "sender": str(self.car.sender),
        }

    def _sense(self):
        car, now, draw = self.car, self.now, self._rng.uniform
        if self.has_pose:
            place = self._place(self.front + self.own_error)
            car.add_pose(*place, self.heading if self.gives_heading else None, now, now)
        lead, *hidden = self.ahead or [None]
        seen = [o for o in self.others if o.is_seen and o.rear > self.front and o not in hidden]
        for name, noise in NOISE.items():
            if not self._lists:
                gap = lead.rear - self.front if lead else math.inf
                car.add_range(name, gap + draw(-noise, noise), now, now)
                continue
            listed = [
                Detection(
                    other.rear - self.front + draw(-noise, noise),
                    other.at("left", self.time) + draw(-0.1, 0.1),
                    other.width,
                    other.at("speed", self.time) - self.speed + draw(-0.1, 0.1),
                )
                for other in seen
            ]
            car.add_objects(name, listed, now, now)

    def _place(self, point):
        return on_earth(self.origin, self.heading, point.real, point.imag)

    def beacon(self, other):
        speed, time = other.at("speed", self.time), self.time
        place = self._place(
            complex(other.rear + other.length, other.at("left", time)) + other.error
        )
        acceleration = (other.at("speed", time + DT) - speed) / DT
        return Beacon(
            other.at("sender", time), *place, self.heading, other.length, speed, acceleration
        )

    def _hear(self, is_due):
        senders = [o for o in self.others if is_due and o.at("sender", self.time) is not None]
        beacons = [(self.beacon(o), o.is_plain) for o in senders]
        beacons += [(each, False) for each in (self.more_beacons(self) if is_due else ())]
        self._in_the_air += [(self.now, *each) for each in beacons]
        while self._in_the_air and self._in_the_air[0][0] <= self.now - self.delay * 1e9 + 1:
            sent, beacon, is_plain = self._in_the_air.popleft()
            stamp = sent if self.has_stamps else self.now
            if is_plain:
                self.car.add_v2v(None, beacon.acceleration, beacon.speed, stamp, self.now)
            else:
                self.car.add_beacon(beacon, stamp, self.now)
