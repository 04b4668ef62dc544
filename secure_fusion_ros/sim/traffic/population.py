"""Which cars there are. SUMO drives only those around us, which is ten times as fast."""

import math
import random
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from secure_fusion_ros.sim.settings import Settings
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.network import Network

AHEAD, BEHIND = 260.0, 100.0
"""Cars enter so many m from us, and are removed a little further off."""
LEAVING = 1.15
PERIOD = 1.0
"""In s, between two looks at who should enter or leave."""
RAMP_PERIOD, EXIT_SHARE = 8.0, 0.35
"""The mean time between two cars on a ramp, in s; and the share that takes the next exit."""
CRAWL = 0.5
"""In m/s."""
PATIENCE = 60.0
"""A car that has waited for so many s to get onto an exit stays on the road."""
USUAL, SQUEEZE_IN, KEEP_LANE = 0b01_10_01_01_01_01, 0b01_00_00_00_00_00, 0b01_10_00_00_00_01
"""SUMO's modes of changing lanes: as it likes; as we say, with no safe gap; only if it must."""
NEVER_CHANGE = 0
"""That of a platoon."""
ANY_SPEED = 20.0
"""Times the speed limit: our car knows only its `set_speed`."""
JAM_SPEEDS = (0.0, 0.0, 0.1, 0.2)
"""As shares of the speed limit."""
PLACE, KERB = 6.5, (1.0, 1.5)
"""The length of a parking place; and how far beyond the road's edge a car's middle is, in m."""


class Car(NamedTuple):
    length: float
    width: float
    is_oncoming: bool


class Population:
    def __init__(
        self, sumo: Any, network: Network, settings: Settings, rears: Sequence[float]
    ) -> None:
        """`rears` are those of our vehicles, at the start."""
        self._ours = [each.name for each in network.followers]
        self._sumo, self._network, self._traffic = sumo, network, network.traffic
        self._rng = random.Random(f"{settings.seed} traffic")
        self._jams = _Jams(sumo, network, random.Random(f"{settings.seed} jams"))
        self.cars: dict[str, Car] = {}
        self._numbers, self._due = count(1), 0.0
        self._room: dict[tuple[int, bool], float] = {}
        """By lane, ahead of us or not: how much must be free before the next car comes."""
        for edge in [*network.edges, *(network.oncoming if network.road.oncoming_lanes else ())]:
            sumo.route.add(edge.name, network.route(edge))
        for edge in network.joins:
            sumo.route.add(f"on_{edge.name}", [f"on_{edge.name}", *network.route(edge)])
        self._exits = {before.name: edge.name for before, edge in network.ways_out()}
        for before, edge in self._exits.items():
            sumo.route.add(f"off_{edge}", [before, edge, f"off_{edge}"])
        self._fill(round(settings.ours.lane), settings.initial_speed or 0.0, rears)

    @property
    def _our_lane_changes(self) -> int:
        return USUAL if len(self._ours) == 1 else NEVER_CHANGE

    def _fill(self, our_lane: int, speed: float, rears: Sequence[float]) -> None:
        network, road, cars = self._network, self._network.road, self._sumo.vehicle
        fronts = [r + each.model.length for r, each in zip(rears, network.followers, strict=True)]
        for follower, front in zip(network.followers, fronts, strict=True):
            front = round(front, 2) % network.length
            edge = network.edge_at(front)
            lane = our_lane + edge.has_side_lane
            self._add(follower.name, follower.namespace, edge.name, lane, front - edge.start, 0.0)
            cars.setSpeed(follower.name, 0.0)
            cars.setLaneChangeMode(follower.name, self._our_lane_changes)
        self._sumo.simulationStep()
        for name in self._ours:
            cars.setPreviousSpeed(name, speed)
            cars.setSpeedFactor(name, ANY_SPEED)
        for lane in range(road.lanes + road.oncoming_lanes):
            along = 0.0 if lane == our_lane else round(fronts[-1], 2) - BEHIND
            while (along := along + self._spacing()) < AHEAD:
                self._enter(lane, along)
        for name in self._ours:
            cars.setSpeed(name, -1)
        self._sumo.simulationStep()

    def keep_up(self, bodies: Mapping[str, Body], time: float) -> None:
        if time < self._due:
            return
        self._due, here, road = time + PERIOD, bodies[self._ours[0]].front, self._network.road
        behind, present = BEHIND + here - min(bodies[n].front for n in self._ours), list(bodies)
        least, most = BEHIND - behind - LEAVING * BEHIND, LEAVING * AHEAD
        bodies = {
            n: b for n, b in bodies.items() if least < b.rear - here < most or n in self._ours
        }
        self.cars = {name: self.cars[name] for name in bodies}
        for name in present:
            if name not in bodies:
                self._sumo.vehicle.remove(name)
            else:
                self._guide(bodies[name])
        is_jammed = self._jams.hold(bodies, self.cars, here, time)
        for lane in range(road.lanes + road.oncoming_lanes):
            left, is_ours = lane * road.lane_width, lane < road.lanes
            rears = [b.rear for b in bodies.values() if abs(b.left - left) < road.lane_width / 2]
            for entry in [-behind] * is_ours + [AHEAD] * (not (is_ours and is_jammed)):
                free = min((abs(rear - here - entry) for rear in rears), default=math.inf)
                if free > self._room.setdefault((lane, entry > 0), self._spacing()):
                    del self._room[lane, entry > 0]
                    self._enter(lane, here + entry)
        for edge in self._network.joins:
            distance = (
                edge.start - self._network.side_length - here + behind
            ) % self._network.length
            if distance < AHEAD + behind and self._rng.random() < PERIOD / RAMP_PERIOD:
                self._add(*self._draw(may_be_lorry=True), f"on_{edge.name}", 0, 0.0, "max")

    def _guide(self, body: Body) -> None:
        cars, name, is_ours = self._sumo.vehicle, body.name, body.name in self._ours
        edge, lane_width = cars.getRoadID(name), self._network.road.lane_width
        if cars.getRouteIndex(name) > 0 and not cars.getRouteID(name).startswith("off"):
            leaves = edge in self._exits and not is_ours and self._rng.random() < EXIT_SHARE
            cars.setLaneChangeMode(name, self._our_lane_changes if is_ours else USUAL)
            cars.setRouteID(name, f"off_{self._exits[edge]}" if leaves else edge)
        is_halfway_in = -0.9 < body.left / lane_width < -0.1
        if edge.startswith("join") and body.speed < CRAWL and is_halfway_in:
            # At the end of the side lane it would wait for ever, and all behind it too.
            self._squeeze_in(body)
        if edge.startswith("leave") and is_halfway_in and cars.getWaitingTime(name) > PATIENCE:
            # It and a car on the exit's lane would block each other for ever, and the road too.
            cars.setRouteID(name, edge)
            self._squeeze_in(body)

    def _squeeze_in(self, body: Body) -> None:
        self._sumo.vehicle.setLaneChangeMode(body.name, SQUEEZE_IN)
        self._sumo.vehicle.changeSublane(body.name, -body.left)

    def _spacing(self) -> float:
        return (self._traffic.spacing or 0.0) * self._rng.uniform(0.4, 1.6)

    def _enter(self, lane: int, along: float) -> None:
        network, road = self._network, self._network.road
        is_oncoming = lane >= road.lanes
        edge = network.edge_at(along, is_oncoming)
        index = road.lanes + road.oncoming_lanes - 1 - lane if is_oncoming else lane
        position = abs(along % network.length - edge.start)
        self._add(*self._draw(index == 0), edge.name, index + edge.has_side_lane, position, "max")

    def _draw(self, may_be_lorry: bool) -> tuple[str, str]:
        """The name and the kind of a new car. Lorries keep to the right lane."""
        lorries, draw = self._traffic.lorries * self._network.road.lanes, self._rng.random
        kind = "pushy" if draw() < self._traffic.pushy else "car"
        kind = "lorry" if may_be_lorry and draw() < lorries else kind
        return f"{kind} {next(self._numbers)}", kind

    def _add(
        self, name: str, kind: str, route: str, lane: int, position: float, speed: float | str
    ) -> None:
        """SUMO drops it if there is no room."""
        kinds, is_oncoming = self._sumo.vehicletype, route.startswith("back")
        self.cars[name] = Car(kinds.getLength(kind), kinds.getWidth(kind), is_oncoming)
        self._sumo.vehicle.add(
            name, route, kind, "now", str(lane), f"{position:.2f}", departSpeed=str(speed)
        )


class _Jams:
    """They begin at the same places whoever drives our car."""

    def __init__(self, sumo: Any, network: Network, rng: random.Random) -> None:
        self._cars, self._traffic, self._rng = sumo.vehicle, network.traffic, rng
        self._next = self._drawn(self._traffic.jam_every or math.inf)
        self._held: list[str] = []
        self._until = 0.0

    def _drawn(self, mean: float) -> float:
        return mean * self._rng.uniform(0.5, 1.5)

    def hold(
        self, bodies: Mapping[str, Body], cars: Mapping[str, Car], here: float, time: float
    ) -> bool:
        """Whether cars ahead are being held."""
        if time >= self._until:
            for name in bodies.keys() & self._held:
                self._cars.setSpeed(name, -1)
                self._cars.setLaneChangeMode(name, USUAL)
            self._held = []
        if here >= self._next and not self._held:
            self._next += self._drawn(self._traffic.jam_every or math.inf)
            self._until = time + self._drawn(self._traffic.jam_time)
            beyond = here + self._rng.uniform(0.0, AHEAD / 2)
            speed = self._rng.choice(JAM_SPEEDS) * self._traffic.speed_limit
            self._held = [
                n for n, b in bodies.items() if b.rear > beyond and not cars[n].is_oncoming
            ]
            for name in self._held:
                self._cars.setSpeed(name, speed)
                self._cars.setLaneChangeMode(name, KEEP_LANE)
        return bool(self._held)


def parked_cars(network: Network, seed: int, tail: float, here: float) -> list[Body]:
    if not network.traffic.parked:
        return []
    first, last = (math.floor(along / PLACE) for along in (tail - PLACE, here + AHEAD))
    return [car for place in range(first, last) for car in _parked_at(network, seed, place)]


@lru_cache(maxsize=256)
def _parked_at(network: Network, seed: int, place: int) -> list[Body]:
    rng, road, along = random.Random(f"{seed} parked {place}"), network.road, place * PLACE
    edges = {
        -1: -road.lane_width / 2,
        1: (road.lanes + road.oncoming_lanes - 0.5) * road.lane_width,
    }
    return [
        Body(
            f"parked {place} {side}",
            along,
            edge + side * rng.uniform(*KERB),
            4.5,
            1.8,
            equipped=False,
        )
        for side, edge in edges.items()
        if rng.random() < network.traffic.parked
        and not (side < 0 and network.is_beside_a_ramp(along))
    ]
