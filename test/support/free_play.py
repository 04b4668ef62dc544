"""One drive in which everything that the proof's assumptions leave free is drawn at random.

The cars, the sensors and the liars share no code with the package, and use its public names.
"""

import heapq
import math
import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from secure_fusion_ros import (
    CaccConfig,
    CaccController,
    FusionConfig,
    Health,
    Mode,
    Reading,
    SecureFusion,
)

START, ALL_HEARD, GRAVITY = 1_700_000_000 * 10**9, 0.8, 9.81
SILENT = object()
LIES = "hide silence nan absurd ghost standing stamps phantom phantom phantom noise".split()  # noqa: SIM905


def ns(seconds):
    return START + round(seconds * 1e9)


@dataclass
class Sensor:
    bound: float
    span: float
    every: int
    """Steps between two readings."""
    late: int
    fraction: float = 0.0
    rate_bound: float | None = None
    miss_time: float = 0.0
    miss_chance: float = 0.0
    noise: str = "white"
    swing: float = 1.0
    unseen_since: float | None = None

    def parameters(self, dt):
        values = {"noise_bound": self.bound, "noise_fraction": self.fraction}
        values |= {
            "max_range": self.span if self.span < math.inf else None,
            "timeout": max((self.late + 2.5 * self.every) * dt, 0.25),
        }
        return values | {n: v for n in ("rate_bound", "miss_time") if (v := getattr(self, n))}

    def share_of_bound(self, rng, time):
        return {
            "white": rng.uniform(-1, 1),
            "edges": rng.choice([-1, 1]),
            "long": 1,
            "short": -1,
            "swing": math.sin(self.swing * time),
        }[self.noise] * 0.9999

    def read(self, rng, time, gap, rate):
        distance = gap + self.share_of_bound(rng, time) * (self.bound + self.fraction * abs(gap))
        since = time if self.unseen_since is None else self.unseen_since
        misses = rng.random() < self.miss_chance and time - since < self.miss_time - 1e-6
        if misses or distance > self.span:
            self.unseen_since = since
            return math.inf, None
        self.unseen_since = None
        error = self.share_of_bound(rng, time) * (self.rate_bound or 0.0)
        return distance, rate + error if self.rate_bound else None


class Lie:
    """It knows the truth. A phantom is a car that leaves the real one, and then brakes fully."""

    def __init__(self, rng, sensor, kind, began, duration, braking):
        self.rng, self.sensor, self.kind = rng, sensor, kind
        self.began, self.ends = began, began + duration
        self.place, self.size = rng.uniform(0.3, 130), rng.uniform(-1, 1)
        self.rise, self.braking = rng.choice([0, rng.uniform(0, 2)]), braking
        self.fresh = rng.random() < 0.3

    def told(self, now, time, distance, rate, truth):
        """Stamp, distance and rate; or `None` for silence."""
        rng, age, (gap, true_rate, speed) = self.rng, max(time - self.began, 0.0), truth
        stamp = ns(now if self.fresh else time)
        match self.kind:
            case "silence":
                return None
            case "hide":
                return stamp, math.inf, None
            case "nan":
                return stamp, math.nan, rate
            case "absurd":
                wild = [-math.inf, 1e39, -5.0, 0.0, 9e5, 5e3]
                return stamp, rng.choice([distance, *wild]), rng.choice([None, math.nan, *wild])
            case "ghost":
                return stamp, self.place, 0.0
            case "standing":
                return stamp, self.place - speed * age, -speed
            case "stamps":
                shift = rng.choice([-1e6, -5, 5, rng.uniform(-0.3, 0.3)])
                return rng.choice([0, ns(time + shift)]), distance, rate
            case "noise":
                return stamp, gap + rng.gauss(0, 5 * abs(self.size)), true_rate + rng.gauss(0, 1)
        height, falling = 5 * abs(self.size), max(age - self.rise, 0.0)
        offset = height * min(age / self.rise, 1) if self.rise else 5 * self.size
        offset -= self.braking * falling**2 / 2
        return stamp, gap + offset, true_rate - self.braking * falling


class Car:
    """A dead time and a lag. With `loop`, it takes a speed, and a loop of that lag follows it."""

    def __init__(self, speed, dt, tau, delay_steps, push=0.0, loop=None, brakes=1.0):
        self.position, self.speed, self.drive = 0.0, speed, -push
        self.dt, self.tau, self.push, self.loop, self.brakes = dt, tau, push, loop, brakes
        self.pipe = deque([speed if loop else -push] * delay_steps)

    @property
    def acceleration(self):
        total = self.drive + self.push
        return total if self.speed > 0 else max(total, 0.0)

    def step(self, command, parts=4):
        idle = self.speed if self.loop else -self.push
        asked = command.speed if self.loop else command.acceleration
        self.pipe.append(idle if command.mode is Mode.STANDBY else asked)
        asked, dt = self.pipe.popleft(), self.dt / parts
        for _ in range(parts):
            wanted = (asked - self.speed) / self.loop if self.loop else asked
            wanted *= self.brakes if wanted < 0 else 1.0
            kept = math.exp(-dt / self.tau)
            mean = wanted + (self.drive - wanted) * (1 - kept) * self.tau / dt
            self.drive = wanted + (self.drive - wanted) * kept
            self.position, self.speed = moved(self.position, self.speed, mean + self.push, dt)


def moved(position, speed, acceleration, dt):
    if speed + acceleration * dt < 0:
        dt = -speed / acceleration
    return position + (speed + acceleration * dt / 2) * dt, max(speed + acceleration * dt, 0.0)


@dataclass
class Play:
    """The fusion's messages are lost, late and reordered by `loss`, `jitter` and `blackouts`."""

    seed: int
    sensors: list[Sensor]
    controller: dict
    speed: float
    gap: float
    lead_speed: float
    duration: float
    manoeuvres: list = field(default_factory=list)
    """The times from which the car ahead has each acceleration."""
    fusion: dict = field(default_factory=dict)
    push: float = 0.0
    brakes: float = 1.0
    lag: float | None = None
    """Of the real driveline, if it is not the configured `tau`."""
    odometry_scale: float = 1.0
    lies: tuple = tuple(LIES)
    lies_from: float = ALL_HEARD
    v2v: str = "honest"
    single_topics: bool = False
    loss: float = 0.0
    jitter: float = 0.0
    blackouts: float = 0.0
    """How many begin in a second, on each topic."""
    delay: Callable = lambda topic, now: 0.0
    """More for a message; `math.inf` loses it."""

    def configs(self):
        cacc = CaccConfig.load({"safety": "proven"} | self.controller)
        named = {f"s{i}": s.parameters(1 / cacc.rate) for i, s in enumerate(self.sensors)}
        return FusionConfig.load(
            {"sensors": list(named), "max_wait": 0} | named | self.fusion
        ), cacc


@dataclass
class Outcome:
    times: list = field(default_factory=list)
    gaps: list = field(default_factory=list)
    speeds: list = field(default_factory=list)
    commands: list = field(default_factory=list)
    proofs: list = field(default_factory=list)
    outside_bounds: list = field(default_factory=list)
    honest_accused: list = field(default_factory=list)
    liars_accused: int = 0

    def at(self, time):
        return int(np.searchsorted(self.times, time))

    @property
    def hardest_braking(self):
        return -min(command.acceleration for command in self.commands[self.held])

    @property
    def held(self):
        """The steps from the first `holds` on."""
        return slice(
            self.proofs.index("holds") if "holds" in self.proofs else len(self.proofs), None
        )


class Liars:
    """A sensor counts as one of the q until the fusion has had the chance to replace its lie."""

    def __init__(self, play, tolerated, braking):
        self.play, self.tolerated, self.braking = play, tolerated, braking
        self.rng = random.Random(f"liars {play.seed}")
        self.lies, self.false, self.honest_since, self.ever = {}, set(), {}, set()

    def plan(self, now):
        rng = self.rng
        self.lies = {sensor: lie for sensor, lie in self.lies.items() if lie.ends > now}
        sensor = rng.randrange(len(self.play.sensors))
        taken = self.false | set(self.lies)
        may = now >= self.play.lies_from and len(taken | {sensor}) <= self.tolerated
        if self.play.lies and may and sensor not in self.lies and rng.random() < 0.2:
            duration = rng.choice([0.05, 0.2, rng.uniform(0, 3), rng.uniform(0, 6)])
            kind = rng.choice(self.play.lies)
            self.lies[sensor] = Lie(rng, sensor, kind, now, duration, self.braking)

    def delivered(self, index, now, time, distance, rate, truth):
        if lie := self.lies.get(index):
            self.false.add(index)
            self.ever.add(index)
            self.honest_since.pop(index, None)
            return lie.told(now, time, distance, rate, truth)
        since = self.honest_since.setdefault(index, time)
        if distance < math.inf or time - since >= self.play.sensors[index].miss_time + 1e-6:
            self.false.discard(index)
        return ns(time), distance, rate


class Script:
    """In place of `Liars`. `tell(sensor, time, gap)` gives a false distance, `SILENT` or `None`."""

    def __init__(self, tell):
        self.tell, self.false, self.ever = tell, set(), set()

    def plan(self, now):
        pass

    def delivered(self, index, now, time, distance, rate, truth):
        told = self.tell(index, time, truth[0])
        if told is None:
            self.false.discard(index)
            return ns(time), distance, rate
        self.false.add(index)
        self.ever.add(index)
        return None if told is SILENT else (ns(time), told, rate)


class Wire:
    def __init__(self, play, inputs):
        self.play, self.inputs, self.rng = play, inputs, random.Random(f"wire {play.seed}")
        self.queue, self.order, self.dark_until = [], count(), {}

    def send(self, fusion, fused, now, dt):
        play, rng = self.play, self.rng
        messages = {"gap": fused.distance, "lower": fused.lower, "upper": fused.upper}
        messages["widest"] = fusion.widest_bounds
        for name, value in (messages if play.single_topics else {"": fusion.round}).items():
            if rng.random() < play.blackouts * dt:
                self.dark_until[name] = now + rng.uniform(0, 1.5)
            if rng.random() >= play.loss and now >= self.dark_until.get(name, 0):
                arrival = now + rng.uniform(0, play.jitter) + play.delay(name, now)
                heapq.heappush(self.queue, (arrival, next(self.order), name, value, fused.time_ns))

    def deliver(self, now):
        while self.queue and self.queue[0][0] <= now:
            *_, name, value, stamp = heapq.heappop(self.queue)
            if name:
                getattr(self.inputs, name).set(value, stamp, ns(now))
            else:
                self.inputs.set_round(value, ns(now))


def claims(kind, rng, acceleration, speed, first_speed):
    """What V2V says: command, acceleration and speed."""
    return {
        "honest": (acceleration if speed else 0.0, acceleration if speed else 0.0, speed),
        "silent": (),
        "steady": (0.0, 0.0, first_speed),
        "luring": (2.0, 2.0, speed + 0.5),
        "braking": (-8.0, -8.0, speed),
        "wild": (rng.uniform(-9, 9), rng.uniform(-9, 9), rng.uniform(0, 60)),
    }[kind]


def run(play, liars=None):
    told, cacc = play.configs()
    fusion, controller = SecureFusion(told), CaccController(cacc, expects_bounds=True)
    rng, dt, inputs = random.Random(f"run {play.seed}"), 1 / cacc.rate, controller.inputs
    loop = cacc.command_output.speed_preview if cacc.command_output.is_speed_only else None
    delay = round(cacc.actuator_delay / dt)
    car = Car(play.speed, dt, play.lag or cacc.tau, delay, play.push, loop, play.brakes)
    lead, lead_speed = play.gap, play.lead_speed
    liars = liars or Liars(play, told.tolerated, cacc.lead_deceleration)
    wire, seen, on_the_way, results = Wire(play, inputs), Outcome(), {}, []
    for step in range(round(play.duration / dt)):
        now, truth = step * dt, (lead - car.position, lead_speed - car.speed, car.speed)
        liars.plan(now)
        for index, sensor in enumerate(play.sensors):
            if (step + index) % sensor.every == 0:
                reading = sensor.read(rng, now, *truth[:2])
                on_the_way.setdefault(step + sensor.late, []).append((index, now, *reading, truth))
        for index, *measured in on_the_way.pop(step, ()):
            if message := liars.delivered(index, now, *measured):
                stamp, distance, rate = message
                rated = {"rate": rate} if play.sensors[index].rate_bound else {}
                fusion.add(Reading(index, stamp, distance, **rated), ns(now))
        if fused := fusion.poll(ns(now)):
            wire.send(fusion, fused, now, dt)
            results += [fused] * (now >= ALL_HEARD)
            isolated = {i for i, flag in enumerate(fused.isolated) if flag}
            named = {i for i, state in enumerate(fused.health) if state is Health.ATTACKED}
            if isolated - liars.false or named - liars.ever or (fused.detected and not liars.ever):
                seen.honest_accused.append(now)
            seen.liars_accused += len(isolated)
        wire.deliver(now)
        acceleration = next((a for time, a in reversed(play.manoeuvres) if time <= now), 0.0)
        v2v = claims(
            play.v2v if now >= play.lies_from else "honest",
            rng,
            acceleration,
            lead_speed,
            play.lead_speed,
        )
        for signal, value in zip(inputs.v2v, v2v, strict=False):
            signal.set(value, ns(now), ns(now))
        inputs.speed.set(car.speed * play.odometry_scale, ns(now), ns(now))
        command = controller.step(ns(now))
        seen.times.append(now)
        seen.gaps.append(truth[0])
        seen.speeds.append(car.speed)
        seen.commands.append(command)
        seen.proofs.append(controller.proof)
        car.step(command)
        lead, lead_speed = moved(lead, lead_speed, acceleration, dt)
    times = [(fused.time_ns - START) / 1e9 for fused in results]
    bend = 12 * dt**2 / 8  # How far the gap can be from a straight line between two steps.
    for time, gap, fused in zip(
        times, np.interp(times, seen.times, seen.gaps), results, strict=True
    ):
        if (
            gap > 0
            and time <= seen.times[-1]
            and not fused.lower - bend <= gap <= fused.upper + bend
        ):
            seen.outside_bounds.append(time)
    return seen
