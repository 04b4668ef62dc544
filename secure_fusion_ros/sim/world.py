"""A road with our vehicles on it, the other cars and the radio. It alone knows the truth."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.sim.car import Car, Sensed
from secure_fusion_ros.sim.leader import Intruder, Leader
from secure_fusion_ros.sim.radio.channel import Links, SharedChannel
from secure_fusion_ros.sim.radio.link import Packet
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.sight import initial_gaps
from secure_fusion_ros.sim.traffic.bodies import LEADER, Body, Others
from secure_fusion_ros.sim.traffic.road import Road
from secure_fusion_ros.sim.traffic.scripted import Scripted
from secure_fusion_ros.sim.traffic.sumo import running_sumo


@contextmanager
def running_world(scenario: Scenario) -> Iterator["World"]:
    """For any scenario. One without SUMO's traffic needs only `World(scenario)`."""
    if scenario.settings.traffic.spacing is None:
        yield World(scenario)
    else:
        with running_sumo(scenario, _starts(scenario)) as traffic:
            yield World(scenario, traffic)


def _starts(scenario: Scenario) -> list[float]:
    """Our rears. Zero is the first one's front in traffic, and else the leader's rear."""
    gaps = initial_gaps(scenario)
    rears = [gaps[0] if scenario.is_traffic else 0.0]
    for follower, gap in zip(scenario.followers, gaps, strict=True):
        rears.append(rears[-1] - gap - follower.model.length)
    return rears[1:]


class World:
    def __init__(self, scenario: Scenario, others: Others | None = None) -> None:
        settings = scenario.settings
        self._scenario, self._step_ns = scenario, scenario.step_ns
        self.step = self.now = 0
        self.road = Road(settings.road)
        self.others = others or Scripted(settings.road, settings.ours, scenario.cars)
        self.cars = [
            Car(scenario, follower, self.road, rear, scenario.initial_speed)
            for follower, rear in zip(scenario.followers, _starts(scenario), strict=True)
        ]
        self.leader = self._new_leader() if scenario.has_leader else None
        self.radio = (
            SharedChannel(scenario, self.road) if scenario.shares_radio else Links(scenario)
        )
        self.bodies: list[Body] = []
        """All that are on the road: the leader, our vehicles, and then the rest."""
        self._intruder: Intruder | None = None
        self._look_around()

    @property
    def time(self) -> float:
        return self.now / SECOND

    def sense(self) -> list[Sensed]:
        """Call this once in each step."""
        sensed = [car.sense(self.now) for car in self.cars]
        for index, (each, car) in enumerate(zip(sensed, self.cars, strict=True)):
            each.radio = self.radio.receive(index, car.body, car.lead, self.now)
        return sensed

    def advance(
        self,
        commands: Sequence[float | None],
        packets: Sequence[tuple[float, float, float] | None] = (),
    ) -> None:
        """Take each vehicle's command and V2V packet, `None` where none came, and move on."""
        said: dict[str, Packet | None] = dict.fromkeys(car.body.name for car in self.cars)
        said |= {name: p and Packet(*p) for name, p in zip(said, packets, strict=False)}
        if self.leader:
            said[LEADER] = Packet(*self.leader.step(self.step))
        self.radio.send(self.bodies, said, self.now)
        for car, command in zip(self.cars, commands, strict=True):
            car.step(command)
        if self._intruder:
            self._intruder.step()
        self.step += 1
        self.now += self._step_ns
        self._look_around()

    def _new_leader(self) -> Leader:
        scenario, first = self._scenario, self.cars[0].body
        settings, trace = scenario.settings, scenario.speed_trace
        usual_speed = float(trace.speeds[0]) if trace else first.speed
        speed = settings.initial_leader_speed
        body = first._replace(
            name=LEADER,
            rear=initial_gaps(scenario)[0] if scenario.is_traffic else 0.0,
            length=settings.vehicle.length,
            width=settings.vehicle.width,
            speed=usual_speed if speed is None else speed,
        )
        trace_points = (trace.times, trace.speeds) if trace else None
        dt = self._step_ns / SECOND
        return Leader(settings.leader, trace_points, settings.vehicle, body, scenario.steps, dt)

    def _look_around(self) -> None:
        leader = [self.leader.body] if self.leader else []
        if not self._scenario.is_traffic:
            self.bodies = leader + [car.body for car in self.cars]
            self._line_up()
            return
        around = self.others.at(self.time, [car.body for car in self.cars])
        for index, car in enumerate(self.cars):
            car.steer_to = around.steer_to[index]
            if around.driven:
                car.take_over(around.driven[index])
        self.bodies = [*leader, *(car.body for car in self.cars), *around.others]
        for car in self.cars:
            car.look_around(self.bodies)

    def _line_up(self) -> None:
        """With no other cars, each follows its predecessor, or the car that has cut in."""
        for car, predecessor in zip(self.cars, self.bodies, strict=False):
            car.follow(predecessor)
        cut_in = self._scenario.settings.cut_in
        if cut_in.time is not None and self.step and self.now >= cut_in.time * SECOND:
            car, predecessor = self.cars[cut_in.vehicle - 1], self.bodies[cut_in.vehicle - 1]
            dt = self._step_ns / SECOND
            self._intruder = self._intruder or Intruder(cut_in, car.body, predecessor, dt)
            self.bodies.append(self._intruder.body(predecessor))
            car.follow(self.bodies[-1])
