"""The road and the kinds of car, in SUMO's file formats.

SUMO gets a straight road whose end leads back to its start, and we bend its positions ourselves. On
a bent road, a car that changes lanes would jump, and the corners of its shape would jolt our yaw.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.traffic.config import SumoModel

LEAST_RING = 2000.0
"""In m, for each of our vehicles. The cars around us must never meet themselves."""
MERGE_TIME = 7.0
"""A lane for joining or leaving is as long as this many s at the speed limit."""
RAMP_ASIDE = 20.0
"""A ramp begins so many m from the road."""
_FOLLOWING: dict[SumoModel, dict[str, object]] = {
    SumoModel.ACC: {"carFollowModel": "ACC"},
    SumoModel.IDM: {"carFollowModel": "IDM"},
    SumoModel.KRAUSS: {"carFollowModel": "Krauss", "sigma": 0},  # Without its random dawdling.
    SumoModel.PLOEG: {"carFollowModel": "CC"},
}
_Point = tuple[float, float]


class Edge(NamedTuple):
    name: str
    start: float
    end: float
    has_side_lane: bool = False
    """Then that is SUMO's lane 0."""


class Network:
    def __init__(self, scenario: Scenario) -> None:
        self.road, self.traffic = scenario.settings.road, scenario.settings.traffic
        self.followers = scenario.followers
        period = self.traffic.ramp_every
        self.side_length = side = min(MERGE_TIME * self.traffic.speed_limit, period / 6)
        self.has_exits = self.road.lanes == 1
        """Elsewhere the lead changes as cars change lanes."""
        self.edges: list[Edge] = []
        self.length = 0.0
        while self.length < LEAST_RING * len(self.followers):
            start, self.length = self.length, self.length + period
            join, leave = start + period / 3, self.length - side
            self.edges += [
                Edge(f"to_join_{start:.0f}", start, join),
                Edge(f"join_{start:.0f}", join, join + side, True),
                Edge(f"to_leave_{start:.0f}", join + side, leave),
                Edge(f"leave_{start:.0f}", leave, self.length, self.has_exits),
            ]
        self.joins, self.exits = self.edges[1::4], self.edges[3::4] if self.has_exits else []
        half = self.length / 2
        self.oncoming = [Edge("back_0", self.length, half), Edge("back_1", half, 0.0)]

    def edge_at(self, along: float, is_oncoming: bool = False) -> Edge:
        edges, place = self.oncoming if is_oncoming else self.edges, along % self.length
        return next(e for e in edges if min(e.start, e.end) <= place <= max(e.start, e.end))

    def is_beside_a_ramp(self, along: float) -> bool:
        place, side = along % self.length, self.side_length
        return any(e.start - side <= place <= e.end + side / 2 for e in self.joins) or any(
            (place - e.start + side / 2) % self.length <= 2.5 * side for e in self.exits
        )

    def route(self, edge: Edge) -> list[str]:
        """Once around."""
        ring = self.oncoming if edge in self.oncoming else self.edges
        return [each.name for each in (ring * 2)[ring.index(edge) :][: len(ring) + 1]]

    def ways_out(self) -> list[tuple[Edge, Edge]]:
        """Each edge that has an exit, after the one before it."""
        return [(before, edge) for before, edge in pairwise(self.edges) if edge in self.exits]

    def net_file(self) -> bytes:
        net, road = Element("net", version="1.20"), self.road
        nodes: dict[str, list[str]] = {}
        for name, (source, target), lanes in self._shapes():
            edge = SubElement(net, "edge", {"id": name, "from": source, "to": target})
            nodes.setdefault(source, [])
            for index, ((x0, y0), (x1, y1)) in enumerate(lanes):
                nodes.setdefault(target, []).append(f"{name}_{index}")
                lane = {"id": f"{name}_{index}", "index": index, "width": road.lane_width}
                lane |= {"length": abs(x1 - x0), "speed": self.traffic.speed_limit}
                SubElement(edge, "lane", _texts(lane | {"shape": f"{x0},{y0} {x1},{y1}"}))
        for node, incoming in nodes.items():
            junction = {"id": node, "type": "unregulated", "x": 0, "y": 0}
            junction |= {"incLanes": " ".join(incoming), "intLanes": ""}
            SubElement(net, "junction", _texts(junction))
        for source, index, target, next_index in self._connections():
            link = {"from": source, "to": target, "fromLane": index, "toLane": next_index}
            SubElement(net, "connection", _texts(link | {"dir": "s", "state": "M"}))
        return tostring(net)

    def _shapes(
        self,
    ) -> Iterator[tuple[str, tuple[str, str], list[tuple[_Point, _Point]]]]:
        """Each edge's name, its two nodes, and the two ends of each lane from the right."""
        road, side = self.road, self.side_length
        lanes = range(road.lanes + road.oncoming_lanes)
        rings = [
            (self.edges, list(lanes[: road.lanes])),
            (self.oncoming, lanes[road.lanes :][::-1]),
        ]
        for ring, numbers in rings:
            for edge, following in zip(ring, [*ring[1:], ring[0]], strict=True):
                lefts = [n * road.lane_width for n in [*[-1] * edge.has_side_lane, *numbers]]
                if lefts:
                    ends = [((edge.start, y), (edge.end, y)) for y in lefts]
                    yield edge.name, (f"at_{edge.name}", f"at_{following.name}"), ends
        near, far = -road.lane_width, -road.lane_width - RAMP_ASIDE
        for edge in self.joins:
            name, ends = f"on_{edge.name}", [((edge.start - side, far), (edge.start, near))]
            yield name, (f"at_{name}", f"at_{edge.name}"), ends
        for edge in self.exits:
            name, node = f"off_{edge.name}", f"at_{self.route(edge)[1]}"
            yield name, (node, f"at_{name}"), [((edge.end, near), (edge.end + side, far))]

    def _connections(self) -> Iterator[tuple[str, int, str, int]]:
        for ring, lanes in [
            (self.edges, self.road.lanes),
            (self.oncoming, self.road.oncoming_lanes),
        ]:
            for edge, to in zip(ring, [*ring[1:], ring[0]], strict=True):
                for lane in range(lanes):
                    yield edge.name, lane + edge.has_side_lane, to.name, lane + to.has_side_lane
        yield from ((f"on_{edge.name}", 0, edge.name, 0) for edge in self.joins)
        yield from ((edge.name, 0, f"off_{edge.name}", 0) for edge in self.exits)

    def types_file(self) -> bytes:
        # No car moves sideways at rest, and none brakes harder than the proof assumes.
        common = {"lcMaxSpeedLatStanding": 0.2, "lcMaxSpeedLatFactor": 0.1, "maxSpeedLat": 1.2}
        others = {"carFollowModel": "IDM", "decel": 3.5, "emergencyDecel": 8, "lcSigma": 0.1}
        kinds: dict[str, Mapping[str, object]] = {
            "car": others | {"length": 4.5, "width": 1.8, "accel": 2, "tau": 1.2},
            "pushy": others
            | {"length": 4.7, "width": 1.9, "accel": 3, "decel": 4.5, "tau": 0.6, "minGap": 1.5}
            | {"speedFactor": "normc(1.15,0.1,1,1.4)", "lcAssertive": 3, "lcSpeedGain": 4}
            | {"lcCooperative": 0.2, "maxSpeedLat": 1.8},
            "lorry": others
            | {"length": 14, "width": 2.5, "accel": 0.9, "decel": 3, "tau": 1.6, "maxSpeed": 23.5}
            | {"lcSpeedGain": 0.2, "lcKeepRight": 5},
            **{each.namespace: self._our_kind(each) for each in self.followers},
        }
        routes = Element("routes")
        for name, values in kinds.items():
            SubElement(routes, "vType", _texts({"id": name, **common, **values}))
        return tostring(routes)

    def _our_kind(self, follower: Follower) -> dict[str, object]:
        model, controller, limits = follower.model, follower.controller, follower.controller.limits
        kind = {
            "length": model.length,
            "width": model.width,
            **_FOLLOWING[self.traffic.sumo_model],
            "tau": controller.acc_headway,
            "minGap": controller.standstill_distance,
            "accel": limits.acceleration,
            "decel": limits.deceleration,
            "emergencyDecel": limits.emergency_deceleration,
            "maxSpeed": max(controller.set_speed, 0.1),
            "lcCooperativeSpeed": 0,  # Neither driver slows for those.
            "lcOvertakeRight": 1,
        }
        if self.traffic.sumo_model is SumoModel.PLOEG:  # Its own driveline takes these.
            kind |= {"decel": limits.emergency_deceleration, "lanesCount": self.road.lanes}
            kind |= {"tauEngine": model.tau + model.actuator_delay, "minGap": 0}
        return kind


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items()}
