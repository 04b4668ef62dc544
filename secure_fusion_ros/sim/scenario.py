"""Everything that defines one run."""

import dataclasses
import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secure_fusion_ros.attacks.config import ON_A_SHARED_CHANNEL, Attack, V2VAttack, load_attack
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.tables.leader_trace import LeaderTrace
from secure_fusion_ros.parameters.groups import flatten, load_section, nest
from secure_fusion_ros.plugins.interface import FusionMethod
from secure_fusion_ros.plugins.loading import Plugin, load_choice, provenance
from secure_fusion_ros.plugins.peer_config import PeerConfig
from secure_fusion_ros.sim.radio.config import SHARED_ONLY
from secure_fusion_ros.sim.sensors import SensorModel
from secure_fusion_ros.sim.settings import SECTIONS, Settings
from secure_fusion_ros.sim.told import ODOMETRY_TOPIC, told_controller, told_fusion
from secure_fusion_ros.sim.traffic.checks import check_traffic
from secure_fusion_ros.sim.traffic.config import CarModel
from secure_fusion_ros.sim.traffic.list_sensor import ListModel
from secure_fusion_ros.sim.vehicle import VehicleModel

MAX_SAMPLES = 5_000_000
"""Steps times vehicles. Without other cars, the results of a run are held in memory."""
MAX_IN_TRAFFIC = 10
"""Of our vehicles, among other cars."""


@dataclass(frozen=True)
class Follower:
    """One controlled vehicle. The leader is vehicle 0, so `number` counts from 1."""

    number: int
    model: VehicleModel
    sensors: Mapping[str, SensorModel]
    fusion: FusionConfig
    controller: CaccConfig
    attack: Attack
    v2v_attack: V2VAttack
    """Both are seeded by `fusion.seed`, which differs from vehicle to vehicle."""
    initial_gap: float | None

    @property
    def name(self) -> str:
        return f"vehicle {self.number}"

    @property
    def namespace(self) -> str:
        return f"vehicle_{self.number}"


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    followers: tuple[Follower, ...]
    speed_trace: LeaderTrace | None
    values: Mapping[str, Any]
    """What it was built from, by dotted name."""
    cars: Mapping[str, CarModel]
    is_traffic: bool
    """Whether it has a road with lanes and other cars. Else our vehicles drive in single file."""

    @property
    def sensors(self) -> Mapping[str, SensorModel]:
        """The first vehicle's."""
        return self.followers[0].sensors

    @property
    def has_leader(self) -> bool:
        return not self.is_traffic or bool(self.settings.leader.changes())

    @property
    def shares_radio(self) -> bool:
        """Whether there is a shared channel, and anyone else on it."""
        settings = self.settings
        has_others = settings.v2v.equipped or any(car.equipped for car in self.cars.values())
        is_attacked = any(each.v2v_attack != V2VAttack() for each in self.followers)
        is_busy = has_others or is_attacked or self.has_leader or len(self.followers) > 1
        return bool(settings.v2v.shared and is_busy)

    @property
    def method(self) -> str:
        """The first vehicle's."""
        return self.method_of(self.followers[0])

    def method_of(self, follower: Follower) -> str:
        """The name of its method, or of the peer that replaces it."""
        return self.settings.peer.name or follower.fusion.method.value

    @property
    def plugin_files(self) -> dict[str, str]:
        """Those that this run uses, with their digests."""
        attacks = [attack for each in self.followers for attack in (each.attack, each.v2v_attack)]
        return provenance([self.settings.peer.plugin, *(each.plugin for each in attacks)])

    @property
    def sensors_in_step(self) -> bool:
        """Whether all sensors measure in every step, so that no reading ever ages."""
        models = [model for each in self.followers for model in each.sensors.values()]
        return not any(model.rate or model.latency for model in models)

    @property
    def initial_speed(self) -> float:
        if self.settings.initial_speed is not None:
            return self.settings.initial_speed
        return float(self.speed_trace.speeds[0]) if self.speed_trace else 0.0

    @property
    def step_ns(self) -> int:
        return nanoseconds(1 / self.settings.rate)

    @property
    def distance(self) -> float | None:
        """In m, if that and not the `duration` ends the run."""
        km = self.settings.km
        return 1000 * km if km and not self.settings.duration else None

    @property
    def duration(self) -> float:
        trace = self.speed_trace
        return self.settings.duration or (float(trace.times[-1]) if trace else 0.0) or 20.0

    @property
    def steps(self) -> int:
        """Counts the samples at both ends."""
        return round(self.duration * SECOND / self.step_ns) + 1

    def rng(self, follower: Follower, part: str) -> random.Random:
        """Each part has a stream of its own, so that a change to one leaves the others alone."""
        # Stored drives of one vehicle repeat exactly only without its number.
        number = "" if self.is_traffic and follower.number == 1 else f"{follower.number} "
        return random.Random(f"{self.settings.seed} {number}{part}")


def build_scenario(
    name: str,
    values: Mapping[str, Any],
    trace: LeaderTrace | None = None,
    plugins: Sequence[Plugin] = (),
) -> Scenario:
    """Check dotted or nested `values`. `trace` is the content of `leader.file`."""
    given = nest(values)
    sections = {name: _section(given, name) for name in SECTIONS}
    own = {key: _section(given, key) for key in list(given) if re.fullmatch(r"vehicle_\d+", key)}
    chosen = {
        "attack": load_attack(Attack, "attack", given.pop("attack", None), plugins),
        "v2v_attack": load_attack(V2VAttack, "v2v_attack", given.pop("v2v_attack", None), plugins),
        "peer": load_choice(PeerConfig, "peer", given.pop("peer", None), plugins, FusionMethod),
    }
    settings = Settings.load(given, **chosen)
    cars = {n: load_section(CarModel, f"cars.{n}", car) for n, car in sections["cars"].items()}
    is_traffic = _is_traffic(settings, cars, [sections, *own.values()])
    if is_traffic:
        settings = dataclasses.replace(settings, vehicles=given.get("vehicles", 1))
        usual = {"odometry.topic": ODOMETRY_TOPIC, "range_rate.topic": ""}
        sections["fusion"] = usual | flatten(sections["fusion"])
        if settings.vehicles > MAX_IN_TRAFFIC:
            raise InputError(f"vehicles: at most {MAX_IN_TRAFFIC} can drive among other cars")
    if settings.v2v.shared is None:
        settings = dataclasses.replace(
            settings, v2v=dataclasses.replace(settings.v2v, shared=is_traffic)
        )

    followers: list[Follower] = []
    for number in range(1, settings.vehicles + 1):
        ahead = followers[-1].controller if followers else None
        section = own.pop(f"vehicle_{number}", {})
        followers.append(_follower(number, settings, sections, section, ahead, plugins))
    for key in own:
        raise InputError(f"{key}: the followers are vehicle_1 to vehicle_{settings.vehicles}")
    _check_radio(settings, followers, cars)
    if is_traffic:
        check_traffic(given, settings, cars, {name for f in followers for name in f.sensors})

    if settings.leader.speeds:
        times, speeds = np.array(settings.leader.speeds).T
        trace = LeaderTrace(times, speeds, description="")
    scenario = Scenario(name, settings, tuple(followers), trace, flatten(values), cars, is_traffic)
    if scenario.steps * settings.vehicles > MAX_SAMPLES and scenario.has_leader:
        raise InputError(
            f"duration: {scenario.steps} steps of {settings.vehicles} vehicles are past the limit "
            f"of {MAX_SAMPLES} samples"
        )
    return scenario


def _follower(
    number: int,
    settings: Settings,
    shared: Mapping[str, dict[str, Any]],
    own: dict[str, Any],
    ahead: CaccConfig | None,
    plugins: Sequence[Plugin],
) -> Follower:
    """`own` is its section. Of that, attacks replace the shared ones, and the rest changes them."""
    key, differs = f"vehicle_{number}", bool(own.keys() - {*VehicleModel.names()})
    is_attacked = number in (settings.attacked_vehicles or [number])
    attack, v2v_attack = (
        (settings.attack, settings.v2v_attack) if is_attacked else (Attack(), V2VAttack())
    )
    if "attack" in own:
        attack = load_attack(Attack, f"{key}.attack", own.pop("attack"), plugins)
    if "v2v_attack" in own:
        v2v_attack = load_attack(V2VAttack, f"{key}.v2v_attack", own.pop("v2v_attack"), plugins)
    try:
        gap = own.pop("initial_gap", settings.initial_gap if number == 1 else None)
        gap = None if gap is None else Settings(initial_gap=gap).initial_gap
        sensors = _sensors(shared["sensors"], _section(own, "sensors"))
        fusion_values, controller_values = (
            flatten(shared[name]) | flatten(_section(own, name))
            for name in ("fusion", "controller")
        )
    except InputError as error:
        raise InputError(f"{key}.{error}" if differs else str(error)) from None
    model = load_section(VehicleModel, key, settings.vehicle.values() | own)
    try:
        fusion = told_fusion(settings, sensors, fusion_values)
        attack.candidates(fusion)
        controller = told_controller(settings, model, ahead, controller_values)
    except InputError as error:
        raise InputError(f"{key}: {error}" if differs else str(error)) from None
    fusion = dataclasses.replace(fusion, seed=fusion.seed + number)
    return Follower(number, model, sensors, fusion, controller, attack, v2v_attack, gap)


def _sensors(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, SensorModel]:
    """A vehicle leaves out a shared sensor by setting it to null."""
    sensors = dict(shared)
    for name, changes in own.items():
        is_merged = isinstance(changes, dict) and isinstance(sensors.get(name), dict)
        sensors[name] = sensors[name] | changes if is_merged else changes
        if changes is None:
            del sensors[name]
    if not sensors:
        raise InputError(
            "sensors: give at least one, or start from a scenario with 'base: highway'"
        )
    return {name: _sensor(name, values) for name, values in sensors.items()}


def _sensor(name: str, values: object) -> SensorModel:
    keys = values if isinstance(values, dict) else {}
    if keys.get("objects", False) is not False:
        return load_section(ListModel, f"sensors.{name}", values)
    for key in keys.keys() - {*SensorModel.names(), "objects"} & {*ListModel.names()}:
        raise InputError(f"sensors.{name}.{key}: needs 'objects: true'")
    values = {key: value for key, value in keys.items() if key != "objects"} if keys else values
    return load_section(SensorModel, f"sensors.{name}", values)


def _is_traffic(
    settings: Settings, cars: Mapping[str, CarModel], sections: list[dict[str, Any]]
) -> bool:
    sensors = [each["sensors"] for each in sections if isinstance(each.get("sensors"), dict)]
    models = [model for each in sensors for model in each.values() if isinstance(model, dict)]
    has_lists = any(model.get("objects", False) is not False for model in models)
    has_road = any(each.changes() for each in (settings.road, settings.ours, settings.traffic))
    return bool(cars or settings.km or has_lists or has_road)


def _check_radio(
    settings: Settings, followers: list[Follower], cars: Mapping[str, CarModel]
) -> None:
    if settings.v2v.shared:
        if not all(
            each.controller.supervisor for each in followers[not settings.leader.changes() :]
        ):
            raise InputError("v2v.shared: it takes the supervisor to find the lead among senders")
        return
    needs = [f"v2v.{name}" for name in SHARED_ONLY if name in settings.v2v.changes()]
    needs += [f"cars.{name}.equipped" for name, car in cars.items() if car.equipped]
    kinds = [each.v2v_attack.kind for each in followers]
    needs += [f"v2v_attack {kind.value}" for kind in kinds if kind in ON_A_SHARED_CHANNEL]
    for name in needs:
        raise InputError(f"{name}: needs a shared channel; set v2v.shared to true")


def _section(given: dict[str, Any], name: str) -> dict[str, Any]:
    section = given.pop(name, None) or {}
    if not isinstance(section, dict):
        raise InputError(f"{name}: expected a section with names and values, got {section!r}")
    return section
