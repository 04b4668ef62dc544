"""Drives in which all that the promise leaves free is drawn at random, and is unkind.

Nothing here uses the product's own models: the vehicle, the lead and the geometry are written out.
"""

import math
import random
from collections import deque
from typing import NamedTuple

from secure_fusion_ros import Detection

SECOND = 10**9
START = 100 * SECOND
HALF_PATH = 1.0
HANDOVER = 0.7
"""In s. By then, a sensor that has stopped lying has no false box left, and misses nothing."""
KINDS = {"ranges": [False], "lists": [True], "mixed": [False, True]}
LIES = "hide far near ghosts rate width aside old_stamp early_stamp silent nan flood freeze".split()  # noqa: SIM905


class Glide:
    """Between -1 and 1. It mostly sits at one end, and glides or jumps to the other."""

    def __init__(self, rng):
        self._rng, self._value, self._goal, self._pace = rng, 0.0, rng.choice([-1, 1]), math.inf

    def after(self, dt):
        if self._rng.random() < dt / 1.5:
            self._goal, self._pace = -self._goal, self._rng.choice([0.5, 2.0, 8.0, math.inf])
        step = self._pace * dt
        self._value += max(-step, min(self._goal - self._value, step))
        return 0.9999 * self._value


class Vehicle:
    """A dead time, a lag and a slope. It does not roll back."""

    def __init__(self, parameters, speed, push, dt):
        self.position, self.speed, self._acceleration = 0.0, speed, 0.0
        self._tau, self._push, self._dt = parameters["tau"], push, dt
        self._queue = deque([0.0] * round(parameters["actuator_delay"] / dt))

    def step(self, command, parts=4):
        self._queue.append(command)
        command, dt = self._queue.popleft(), self._dt / parts
        for _ in range(parts):
            before = self._acceleration
            self._acceleration = command + (before - command) * math.exp(-dt / self._tau)
            gained = (command + self._push) * dt - self._tau * (self._acceleration - before)
            speed = max(self.speed + gained, 0.0)
            self.position, self.speed = self.position + (self.speed + speed) / 2 * dt, speed


class Lead:
    """It overlaps our path, if only by a hair, and brakes fully when we least expect it."""

    def __init__(self, rng, braking, speed):
        self._rng, self._braking = rng, braking
        self._stands = rng.random() < 0.25
        self.position = rng.uniform(80, 220) if self._stands else rng.uniform(40, 90) + speed
        self.speed, self.acceleration = 0.0 if self._stands else rng.uniform(0.7, 1.2) * speed, 0.0
        self.width = rng.choice([0.6, 1.8, 2.5])
        self._side, self.share = Glide(rng), rng.choice([-1.0, 0.0, 1.0])
        """Of the farthest that it can be to the left and still be in our path."""

    def step(self, dt):
        if not self._stands and self._rng.random() < dt / (6 if self.acceleration < 0 else 2.5):
            self.acceleration = self._rng.choice([-self._braking] * 3 + [-1.0, 0.0, 0.0, 2.0, 12.0])
        speed = min(self.speed + self.acceleration * dt, 38.0)
        moving = dt if speed >= 0 else self.speed / -self.acceleration
        speed = max(speed, 0.0)
        self.position, self.speed = self.position + (self.speed + speed) / 2 * moving, speed
        sideways = min(0.5, self.speed / 10) * dt
        self.share += max(-sideways, min(self._side.after(dt) - self.share, sideways))


class Thing(NamedTuple):
    gap: float
    offset: float
    width: float
    rate: float


def place(gap, offset, curvature):
    if not curvature:
        return gap, offset
    radius, angle = 1 / curvature, gap * curvature
    return (radius - offset) * math.sin(angle), radius - (radius - offset) * math.cos(angle)


def hides(thing, length, gap, curvature):
    """Whether it lies across the line of sight to the middle of our path at `gap`."""
    places = [thing.gap + length * share / 4 for share in range(5)]
    return any(
        abs(curvature * x * (gap - x) / 2 - thing.offset) < thing.width / 2
        for x in places
        if 0 < x < gap
    )


class Sensor:
    def __init__(self, rng, name, is_list, dt):
        self._rng, self.name, self.is_list = rng, name, is_list
        self.every = max(round(rng.choice([0.04, 0.05, 0.1]) / dt), 1)
        self._period, self.phase = self.every * dt, rng.randrange(self.every)
        self.lateness, self.transit = rng.randrange(3), rng.randrange(3)
        """In steps: of its stamp after the measurement, and of its arrival after its stamp."""
        self.config = {
            "noise_bound": rng.choice([0.1, 0.3, 0.8]),
            "noise_fraction": rng.choice([0.0, 0.0, 0.01, 0.06]),
            "latency": self.lateness * dt,
            "timeout": 0.3,
            "min_range": rng.choice([0.0, 0.5, 2.0]),
            "max_range": rng.choice([80.0, 120.0, 250.0]),
            "miss_time": rng.choice([0.0, 0.15, 0.3]),
        }
        if rng.random() < 0.5:
            self.config["rate_bound"] = rng.choice([0.2, 1.0])
        if is_list:
            self.config |= {
                "type": "objects",
                "side_bound": rng.choice([0.1, 0.3, 0.6]),
                "side_fraction": rng.choice([0.0, 0.004]),
                "field_of_view": rng.choice([0.6, 1.0, 2.0]),
            }
        self.has_widths = rng.random() < 0.7
        self._errors, self._missed = [Glide(rng) for _ in range(3)], 0

    def measure(self, lead, neighbour, curvature, is_braking):
        """An honest report: a list, or a distance and a rate."""
        errors = [each.after(self._period) for each in self._errors]
        misses = self._misses(is_braking)
        if not self.is_list:
            is_seen = not misses and lead.gap <= self.config["max_range"]
            found = self._detection(lead._replace(offset=0.0), 0.0, errors)
            return (found.x, found.rate) if is_seen else (math.inf, None)
        things = [neighbour] if neighbour and self._sees(neighbour, curvature) else []
        is_hidden = things and hides(neighbour, 16.0, lead.gap, curvature)
        if is_hidden:
            x, y, *_ = self._detection(neighbour, curvature, errors)
            is_hidden = abs(math.atan2(y, x)) <= self.config["field_of_view"] / 2
        if self._sees(lead, curvature) and not (misses or is_hidden):
            things.append(lead)
        if self._rng.random() < 0.3:  # Clutter, but not in the box of a lead that it is missing.
            beyond = 1.5 * lead.gap + 40 if misses else 0.0
            things.append(Thing(beyond + self._rng.uniform(1, 99), self._rng.gauss(0, 4), 0.0, 0.0))
        return [self._detection(thing, curvature, errors) for thing in things]

    def _misses(self, is_braking):
        may = (self._missed + 1) * self._period < self.config["miss_time"]
        wants = self._missed or self._rng.random() < (0.6 if is_braking else 0.05)
        self._missed = self._missed + 1 if may and wants else 0
        return bool(self._missed)

    def _sees(self, thing, curvature):
        """It need not, unless the part that is in our path is within its view."""
        x, y = place(thing.gap, thing.offset, curvature)
        edge = place(thing.gap, max(-HALF_PATH, min(thing.offset, HALF_PATH)), curvature)
        in_view = abs(math.atan2(edge[1], edge[0])) <= self.config["field_of_view"] / 2
        is_ahead = abs(thing.gap * curvature) < 1.5
        in_span = self.config["min_range"] <= x and math.hypot(x, y) <= self.config["max_range"]
        return in_view and is_ahead and in_span

    def _detection(self, thing, curvature, errors):
        config, (x, y) = self.config, place(thing.gap, thing.offset, curvature)
        later = place(thing.gap + thing.rate * 1e-6, thing.offset, curvature)
        rate = (math.hypot(*later) - math.hypot(x, y)) / 1e-6
        ahead = errors[0] * (config["noise_bound"] + config["noise_fraction"] * x)
        aside = errors[1] * (config.get("side_bound", 0) + config.get("side_fraction", 0) * x)
        rate = rate + errors[2] * config["rate_bound"] if "rate_bound" in config else None
        return Detection(x + ahead, y + aside, thing.width * self.has_widths, rate)


class Liar:
    """Turns an honest report into a lie, and changes its lie now and then."""

    def __init__(self, rng):
        self._rng, self._lie, self._size, self._last = rng, "hide", 1.0, []

    def tell(self, report, is_list):
        """The lie, or `None` for silence, and what it adds to its stamp in s."""
        rng = self._rng
        if rng.random() < 0.04:
            self._lie, self._size = rng.choice([*LIES, "hide", "far"]), rng.uniform(0, 1) ** 2
        if self._lie == "silent":
            return None, 0.0
        found = report if is_list else [Detection(report[0], 0.0, 0.0, report[1])]
        self._last = found = self._changed(found)
        shift = {"old_stamp": -0.8, "early_stamp": 0.2}.get(self._lie, 0.0) * rng.random()
        if is_list:
            return found, shift
        return ((found[-1].x, found[-1].rate) if found else (math.inf, None)), shift

    def _changed(self, found):
        rng, size = self._rng, self._size
        count = 60 if self._lie == "flood" else 2
        ghosts = [
            Detection(rng.uniform(0, 120), rng.gauss(0, 1), rng.choice([0, 2]), rng.gauss(-5, 15))
            for _ in range(count)
        ]
        return {
            "hide": [],
            "far": [each._replace(x=each.x + 8 * size) for each in found],
            "near": [each._replace(x=each.x - 8 * size) for each in found],
            "rate": [each._replace(rate=(each.rate or 0) + 16 * size - 8) for each in found],
            "width": [each._replace(width=50 * size) for each in found],
            "aside": [each._replace(y=each.y + 4 * size) for each in found],
            "nan": [Detection(rng.choice([math.nan, 1e300, -5.0, 30.0]), 0, math.inf, math.inf)],
            "freeze": self._last,
            "early_stamp": found,
        }.get(self._lie, found + ghosts)


def draw_vehicle(rng):
    rate, braking = rng.choice([20, 25, 50]), rng.choice([5.0, 8.0])
    return {
        "rate": rate,
        "tau": rng.choice([0.1, 0.3, 0.5]),
        "actuator_delay": rng.choice([0, 2, 5]) / rate,
        "kp": 0.2,
        "kd": 0.7,
        "kdd": 0.0,  # They are stable for all these vehicles.
        "limits": {"emergency_deceleration": braking, "emergency_jerk": rng.choice([10, 50])},
        "lead_deceleration": rng.choice([4.0, 8.0, 10.0]),
        "odometry_error": rng.choice([0.0, 0.01, 0.04]),
        "max_slope": rng.choice([0.0, 0.08]),
        "guard_margin": 1.0,
        "max_range_acceleration": 13.0,  # The lead's braking, our acceleration and the slope.
    }


def draw_planner(rng):
    """From the time, a wish."""
    period = rng.uniform(0.5, 6)
    return rng.choice(
        [
            lambda _: 100.0,
            lambda _: 100.0,
            lambda _: rng.uniform(-3, 9),
            lambda time: 100.0 if time % period > 0.2 else -8.0,
        ]
    )


class Moment(NamedTuple):
    now: int
    gap: float
    speed: float
    lead_speed: float
    command: float
    proof: str


class Drive:
    def __init__(self, seed, kind):
        self._rng = rng = random.Random(f"{kind} {seed}")
        vehicle = draw_vehicle(rng)
        self._dt, names = 1 / vehicle["rate"], "abcde"[: rng.choice([3, 3, 3, 5])]
        self._sensors = [Sensor(rng, name, rng.choice(KINDS[kind]), self._dt) for name in names]
        self._liars = {name: Liar(rng) for name in rng.sample(names, len(names) // 2)}
        self.parameters = vehicle | {"sensors": list(names)}
        self.parameters |= {sensor.name: sensor.config for sensor in self._sensors}
        speed, push = rng.uniform(5, 30), 9.81 * vehicle["max_slope"] * rng.choice([1, 1, -1])
        self._lead = Lead(rng, vehicle["lead_deceleration"], speed)
        # Nothing is promised before the proof holds, so we start with room for ordinary braking.
        room = self._lead.position + self._lead.speed**2 / (2 * vehicle["lead_deceleration"])
        self._ours = Vehicle(vehicle, min(speed, math.sqrt(3 * room)), push, self._dt)
        self._curvature = rng.choice([0.0, 0.0, 1 / 1500, 1 / 400, -1 / 150])
        self._neighbour_gap = rng.choice([None, rng.uniform(5, 60)])
        self._planner, self._odometry_error = draw_planner(rng), Glide(rng)
        self._turn = rng.choice([math.inf, 2.0])
        """After each turn of so many s, other sensors lie."""

    def moments(self, guard, duration=25.0):
        """`guard` takes what a `Guard` takes. The drive ends at a contact."""
        in_transit, ours, lead = [], self._ours, self._lead
        for step in range(round(duration / self._dt)):
            now = self._time(step)
            error = self.parameters["odometry_error"] * self._odometry_error.after(self._dt)
            speed = ours.speed * (1 + error)
            guard.add_odometry(speed, self._curvature * max(speed, 2.0), now, now)
            in_transit += self._reports(step)
            for _, sensor, report, stamp in (each for each in in_transit if each[0] == step):
                if sensor.is_list:
                    guard.add_objects(sensor.name, report, stamp, now)
                else:
                    guard.add_range(sensor.name, report[0], stamp, now, report[1])
            in_transit = [each for each in in_transit if each[0] > step]
            wish = self._planner(step * self._dt) if ours.speed < 38 else -2.0
            command, proof = guard.limit(wish, now)
            yield Moment(now, lead.position - ours.position, ours.speed, lead.speed, command, proof)
            if lead.position <= ours.position:
                return
            ours.step(command)
            lead.step(self._dt)

    def cut_in(self, gap, speed):
        """Another car takes the lead's place."""
        self._lead.position, self._lead.speed = self._ours.position + gap, speed

    def _time(self, step):
        return START + step * round(self._dt * SECOND)

    def _reports(self, step):
        """Each with the step in which it arrives, its sensor and its stamp."""
        lead, ours = self._lead, self._ours
        has_widths = all(each.has_widths for each in self._sensors)
        offset = 0.999 * lead.share * (HALF_PATH + has_widths * lead.width / 2)
        thing = Thing(lead.position - ours.position, offset, lead.width, lead.speed - ours.speed)
        inside = math.copysign(4.5, self._curvature)
        neighbour = self._neighbour_gap and Thing(self._neighbour_gap, inside, 2.5, 0.0)
        is_pausing = (step * self._dt) % self._turn > self._turn - HANDOVER
        if is_pausing:
            names = self._rng.sample(self.parameters["sensors"], len(self._liars))
            self._liars = dict(zip(names, self._liars.values(), strict=True))
        for sensor in self._sensors:
            if step % sensor.every != sensor.phase:
                continue
            report = sensor.measure(thing, neighbour, self._curvature, lead.acceleration < -3)
            stamp = self._time(step + sensor.lateness)
            if (liar := self._liars.get(sensor.name)) and not is_pausing:
                report, shift = liar.tell(report, sensor.is_list)
                stamp += round(shift * SECOND)
            if report is not None:
                yield step + sensor.lateness + sensor.transit, sensor, report, stamp
