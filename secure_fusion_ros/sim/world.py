"""The physical side of a platoon: motion, honest sensors and radio. It alone knows the truth."""

import dataclasses
import random
from collections.abc import Sequence

from secure_fusion_ros.cacc.signals import V2VMessage
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.sim.leader import leader_commands
from secure_fusion_ros.sim.link import Link
from secure_fusion_ros.sim.scenario import CutIn, Follower, Scenario
from secure_fusion_ros.sim.sensors import Sensor
from secure_fusion_ros.sim.sight import wanted_spacing
from secure_fusion_ros.sim.vehicle import Vehicle, VehicleModel

Packet = tuple[float, float, float]


@dataclasses.dataclass(slots=True)
class Sensed:
    """What reaches one follower in one step, before any attack."""

    readings: list[Reading]
    range_rate: float
    speed: float
    acceleration: float
    v2v: list[V2VMessage]
    lists: Sequence[ObjectList] = ()
    yaw_rate: float = 0.0


class Car:
    """A follower's body, its sensors and its link from the vehicle ahead."""

    def __init__(
        self, scenario: Scenario, follower: Follower, ahead: Vehicle, speed: float
    ) -> None:
        settings = scenario.settings

        def rng(part: str) -> random.Random:
            # Each part has a stream of its own, so that a change to one leaves the others alone.
            return random.Random(f"{settings.seed} {follower.number} {part}")

        at_rest, headway = wanted_spacing(scenario, follower, speed)
        gap = at_rest + headway * speed
        if follower.number == 1 and settings.initial_gap is not None:
            gap = settings.initial_gap
        position = ahead.position - gap - follower.model.length
        self._dt = scenario.step_ns / SECOND
        self.vehicle = Vehicle(follower.model, position, speed, self._dt)
        self.link = Link(settings.v2v, rng("v2v"))
        self._ahead = ahead
        self._intruder: Vehicle | None = None
        self._taken = follower.model.length
        """How much of the distance between the two rear bumpers is not gap."""
        self._sensors = [
            Sensor(index, model, rng(f"sensor {name}"))
            for index, (name, model) in enumerate(scenario.sensors.items())
        ]
        self._rate_error = settings.range_rate_error
        self._rate_noise, self._draw = settings.range_rate_noise, rng("range rate").random
        self._odometry_rng = rng("odometry")

    @property
    def gap(self) -> float:
        return self._ahead.position - self.vehicle.position - self._taken

    def cut_in(self, cut_in: CutIn) -> None:
        self._taken += self.gap - cut_in.gap
        if cut_in.speed is not None:
            position = self._ahead.position
            self._ahead = self._intruder = Vehicle(VehicleModel(), position, cut_in.speed, self._dt)

    def step(self, command: float | None) -> None:
        self.vehicle.step(command)
        if self._intruder:
            self._intruder.step(0.0)

    def sense(self, now: int) -> Sensed:
        """Call this once in each step."""
        gap, vehicle = self.gap, self.vehicle
        error = self._rate_error + self._rate_noise * (2.0 * self._draw() - 1.0)
        rate = self._ahead.speed - vehicle.speed
        readings = [each for sensor in self._sensors if (each := sensor.read(gap, rate, now))]
        speed = vehicle.measured_speed(self._odometry_rng)
        acceleration = vehicle.measured_acceleration()
        return Sensed(readings, rate + error, speed, acceleration, self.link.receive(now))


class World:
    def __init__(self, scenario: Scenario) -> None:
        settings, trace = scenario.settings, scenario.speed_trace
        self._step_ns, self._steps = scenario.step_ns, scenario.steps
        self._cut_in = settings.cut_in if settings.cut_in.time is not None else None
        self.step = self.now = 0

        dt = self._step_ns / SECOND
        speeds = (trace.times, trace.speeds) if trace else None
        self._leader_commands = leader_commands(settings.leader, speeds, self._steps, dt)
        first = float(trace.speeds[0]) if trace else None
        speed = _first_given(settings.initial_speed, first)
        leader_speed = _first_given(settings.initial_leader_speed, first, speed)
        unlimited = dataclasses.replace(
            settings.vehicle.undisturbed(), max_acceleration=None, max_deceleration=None
        )
        self.leader = ahead = Vehicle(unlimited, 0.0, leader_speed, dt)
        self.cars: list[Car] = []
        for follower in scenario.followers:
            self.cars.append(Car(scenario, follower, ahead, speed))
            ahead = self.cars[-1].vehicle

    @property
    def finished(self) -> bool:
        return self.step >= self._steps

    def advance(self, commands: Sequence[float | None], packets: Sequence[Packet | None]) -> None:
        """Take each follower's command and V2V packet, `None` where none came, and move on."""
        leader, now = self.leader, self.now
        command = self._leader_commands[self.step % max(self._steps - 1, 1)]
        standing = leader.speed == 0.0 and not leader.model.can_reverse
        packet: Packet | None = (
            max(command, 0.0) if standing else command,
            leader.acceleration,
            leader.speed,
        )
        leader.step(command)
        for car, own_command, own_packet in zip(self.cars, commands, packets, strict=True):
            car.link.send(packet, now)
            car.step(own_command)
            packet = own_packet
        self.step += 1
        self.now += self._step_ns
        cut_in = self._cut_in
        if cut_in and self.now >= (cut_in.time or 0.0) * SECOND:
            self.cars[cut_in.vehicle - 1].cut_in(cut_in)
            self._cut_in = None


def _first_given(*speeds: float | None) -> float:
    return next((speed for speed in speeds if speed is not None), 0.0)
