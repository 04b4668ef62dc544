"""Who hears whom."""

import random
from collections.abc import Sequence
from typing import NamedTuple, cast

from secure_fusion_ros.cacc.senders.beacon import Beacon, StampedBeacon
from secure_fusion_ros.cacc.senders.geodesy import Place
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.sim.radio.link import Link, Packet
from secure_fusion_ros.sim.radio.station import Station, true_beacon
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.sensors import Metronome
from secure_fusion_ros.sim.traffic.bodies import LEADER, Body
from secure_fusion_ros.sim.traffic.road import Road

FIX_RATE = 10.0
"""Of our GNSS receivers, in Hz. They give no heading, as a `NavSatFix` has none."""


class Reception(NamedTuple):
    """What reaches one of our vehicles in one step."""

    messages: Sequence[V2VMessage] = ()
    """On a link from the predecessor. The rest is of a shared channel."""
    beacons: Sequence[StampedBeacon] = ()
    fix: Place | None = None
    true_lead: Beacon | None = None
    """With each fix, for the attacker. Its sender is empty if it has no radio."""


class Links:
    """Each of our vehicles hears its predecessor, wherever that is."""

    def __init__(self, scenario: Scenario) -> None:
        model, followers = scenario.settings.v2v, scenario.followers
        self._links = [Link(model, scenario.rng(each, "v2v")) for each in followers]
        self._names = [LEADER, *(each.name for each in followers)]
        self._metronome = Metronome(model.rate)

    def send(self, bodies: Sequence[Body], packets: dict[str, Packet | None], now: int) -> None:
        if self._metronome.ticks(now):
            for link, predecessor in zip(self._links, self._names, strict=False):
                if packet := packets.get(predecessor):
                    link.send(packet, now)

    def receive(self, index: int, ours: Body, lead: Body | None, now: int) -> Reception:
        arrived = self._links[index].receive(now)
        return Reception(
            [V2VMessage(each, sent, packet[each]) for sent, packet, _ in arrived for each in Signal]
        )

    def is_heard(self, index: int, body: Body) -> bool:
        return body.name == self._names[index]

    def owner(self, index: int, sender: str) -> str:
        """The name of the car whose messages a vehicle takes, if it says that it takes `sender`."""
        return self._names[index]


class SharedChannel:
    """All that have a radio hear each other, within its range."""

    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._model, self._seed, self._road = scenario.settings.v2v, scenario.settings.seed, road
        self._links = {
            f.name: Link(self._model, scenario.rng(f, "v2v")) for f in scenario.followers
        }
        self._fixes = [Metronome(FIX_RATE) for _ in scenario.followers]
        self._stations: dict[str, Station | None] = {}
        """`None` for a car without a radio."""

    def send(self, bodies: Sequence[Body], packets: dict[str, Packet | None], now: int) -> None:
        """Those who are not among `packets` tell their true motion."""
        self._stations = {each.name: self._station(each, now) for each in bodies}
        receivers = [each for each in bodies if each.name in self._links]
        for body in bodies:
            station = self._stations[body.name]
            if not (station and (beacon := station.beacon(body, self._road, now))):
                continue
            measured = Packet(beacon.acceleration, beacon.acceleration, beacon.speed)
            if not (packet := packets.get(body.name, measured)):
                continue
            has_command = body.name in packets and not self._model.cam
            for receiver in receivers:
                if receiver is not body and abs(receiver.front - body.front) <= self._model.range:
                    self._links[receiver.name].send(packet, now, (beacon, has_command))

    def _station(self, body: Body, now: int) -> Station | None:
        if body.name in self._stations:
            return self._stations[body.name]
        rng = random.Random(f"{self._seed} radio {body.name}")
        is_equipped = (
            rng.random() < self._model.equipped if body.equipped is None else body.equipped
        )
        return Station(self._model, body, now, rng) if is_equipped else None

    def receive(self, index: int, ours: Body, lead: Body | None, now: int) -> Reception:
        beacons = []
        for sent, (command, acceleration, speed), rest in self._links[ours.name].receive(now):
            beacon, has_command = cast(tuple[Beacon, bool], rest)
            beacon = beacon._replace(
                speed=speed, acceleration=acceleration, command=command if has_command else None
            )
            beacons.append(StampedBeacon(beacon, sent))
        station = self._stations.get(ours.name)
        if not (self._fixes[index].ticks(now) and station):
            return Reception(beacons=beacons)
        fix = station.place(true_beacon("", ours, self._road).place, now)
        leads = lead and self._stations.get(lead.name)
        true_lead = lead and true_beacon(leads.id if leads else "", lead, self._road)
        return Reception((), beacons, fix, true_lead)

    def is_heard(self, index: int, body: Body) -> bool:
        return self._stations.get(body.name) is not None

    def owner(self, index: int, sender: str) -> str:
        """Empty for an id that is made up."""
        stations = self._stations.items()
        return next((name for name, s in stations if s and sender in (s.id, s.former_id)), "")
