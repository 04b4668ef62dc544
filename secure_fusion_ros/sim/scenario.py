"""Everything that defines one run of the platoon."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from secure_fusion_ros.attacks.config import Attack, V2VAttack
from secure_fusion_ros.cacc.config import CaccConfig, Limits
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import MAX_NOISE_FRACTION, InputType
from secure_fusion_ros.logs.tables.leader_trace import LeaderTrace
from secure_fusion_ros.parameters.groups import (
    Group,
    flatten,
    group,
    load_section,
    nest,
    parameter,
)
from secure_fusion_ros.parameters.inputs import OdometryInput
from secure_fusion_ros.sim.leader import LeaderConfig
from secure_fusion_ros.sim.link import LinkModel
from secure_fusion_ros.sim.peer_config import PeerConfig, PeerKind
from secure_fusion_ros.sim.sensors import SensorModel
from secure_fusion_ros.sim.traffic.checks import check_traffic
from secure_fusion_ros.sim.traffic.config import CarModel, RoadModel, Steering, TrafficModel
from secure_fusion_ros.sim.traffic.list_sensor import ListModel
from secure_fusion_ros.sim.transport import TransportModel
from secure_fusion_ros.sim.vehicle import VehicleModel

FORMAT = 1
MAX_SAMPLES = 5_000_000
"""Steps times vehicles. The results of a run are held in memory."""
RANGE_RATE_TOPIC, RANGE_RATE_TYPE = "range_rate", "geometry_msgs/msg/TwistStamped"
ODOMETRY_TOPIC = "odom"
_SECTIONS = ["sensors", "fusion", "controller", "cars"]


@dataclass(frozen=True)
class CutIn(Group):
    """A car moves in ahead of a follower. With a longer gap, the car ahead has moved out."""

    time: float | None = parameter(None, "When. Unset: never.", "s", minimum=0)
    vehicle: int = parameter(1, "Ahead of which follower.", minimum=1)
    gap: float = parameter(6.0, "The gap that it leaves.", "m", above=0)
    speed: float | None = parameter(
        None,
        "Its steady speed; V2V still comes from the old predecessor. Unset: it drives as that "
        "predecessor does.",
        "m/s",
        minimum=0,
        maximum=100,
    )


@dataclass(frozen=True)
class Follower:
    """One controlled vehicle. The leader is vehicle 0, so `number` counts from 1."""

    number: int
    model: VehicleModel
    fusion: FusionConfig
    controller: CaccConfig
    attack: Attack
    v2v_attack: V2VAttack
    """Both are seeded by `fusion.seed`, which differs from vehicle to vehicle."""

    @property
    def namespace(self) -> str:
        return f"vehicle_{self.number}"


@dataclass(frozen=True)
class Settings(Group):
    """The top level of a scenario file."""

    format: int = parameter(FORMAT, "Version of the file format.", minimum=1, maximum=FORMAT)
    description: str = parameter("", "One line for reports.")
    duration: float | None = parameter(
        None, "Unset: that of the leader's speeds, or else 20 s.", "s", above=0, maximum=1e6
    )
    seed: int = parameter(0, "The same seed gives the same run.", minimum=0, maximum=2**31)
    rate: float = parameter(
        50.0, "Steps per second, also of the controllers.", "Hz", minimum=1, maximum=1000
    )
    vehicles: int = parameter(5, "Controlled vehicles behind the leader.", minimum=1, maximum=100)
    initial_speed: float | None = parameter(
        None, "Unset: the first of the leader's speeds, or 0.", "m/s", minimum=0, maximum=100
    )
    initial_leader_speed: float | None = parameter(
        None, "Unset: `initial_speed`.", "m/s", minimum=0, maximum=100
    )
    initial_gap: float | None = parameter(
        None, "Of the first follower. Unset: as its headway asks.", "m", above=0, maximum=1e5
    )
    range_rate_noise: float = parameter(
        0.1, "Bound of uniform noise on the on-board relative speed.", "m/s", above=0, maximum=100
    )
    range_rate_error: float = parameter(
        0.0,
        "A constant error on that speed, which makes it false.",
        "m/s",
        minimum=-100,
        maximum=100,
    )
    bound_factor: float = parameter(
        1.0, "The fusion is told each sensor's noise times this.", above=0, maximum=100
    )
    attacked_vehicles: tuple[int, ...] = parameter((), "Empty: all are attacked.", minimum=1)
    leader: LeaderConfig = group(LeaderConfig)
    vehicle: VehicleModel = group(VehicleModel)
    v2v: LinkModel = group(LinkModel)
    attack: Attack = group(Attack)
    v2v_attack: V2VAttack = group(V2VAttack)
    cut_in: CutIn = group(CutIn)
    peer: PeerConfig = group(PeerConfig)
    endless: bool = parameter(
        False,
        "Live only: the leader repeats its `duration` until Ctrl-C. The scores are of the whole "
        "run, and the series of its last one or two rounds.",
    )
    transport: TransportModel = group(TransportModel)
    km: float | None = parameter(
        None,
        "Among other cars: how far to drive, unless there is a `duration`.",
        above=0,
        maximum=1e5,
    )
    road: RoadModel = group(RoadModel)
    ours: Steering = group(Steering)
    traffic: TrafficModel = group(TrafficModel)

    @classmethod
    def names(cls) -> list[str]:
        return [*super().names(), *_SECTIONS, "base"]

    def validate(self) -> None:
        if max(self.attacked_vehicles, default=0) > self.vehicles:
            raise InputError(f"attacked_vehicles: there are only {self.vehicles} vehicles")
        if self.cut_in.time is not None and self.cut_in.vehicle > self.vehicles:
            raise InputError(f"cut_in.vehicle: there are only {self.vehicles} vehicles")


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    sensors: Mapping[str, SensorModel]
    followers: tuple[Follower, ...]
    speed_trace: LeaderTrace | None
    values: Mapping[str, Any]
    """What it was built from, by dotted name."""
    cars: Mapping[str, CarModel]

    @property
    def is_traffic(self) -> bool:
        """Whether it is one car on a road with others, and no platoon."""
        return _is_traffic(self.settings, self.cars, self.sensors)

    @property
    def method(self) -> str:
        """The name of the fusion's method, or of the peer that replaces it."""
        peer = self.settings.peer.kind
        return (self.followers[0].fusion.method if peer is PeerKind.NONE else peer).value

    @property
    def sensors_in_step(self) -> bool:
        """Whether all sensors measure in every step, so that no reading ever ages."""
        return not any(model.rate or model.latency for model in self.sensors.values())

    @property
    def step_ns(self) -> int:
        return nanoseconds(1 / self.settings.rate)

    @property
    def duration(self) -> float:
        trace = self.speed_trace
        return self.settings.duration or (float(trace.times[-1]) if trace else 0.0) or 20.0

    @property
    def steps(self) -> int:
        """Counts the samples at both ends."""
        return round(self.duration * SECOND / self.step_ns) + 1


def build_scenario(
    name: str, values: Mapping[str, Any], trace: LeaderTrace | None = None
) -> Scenario:
    """Check dotted or nested `values`. `trace` is the content of `leader.file`."""
    given = nest(values)
    sensor_values, fusion_values, controller_values, car_values = (
        _section(given, name) for name in _SECTIONS
    )
    own_models = {
        key: _section(given, key) for key in list(given) if re.fullmatch(r"vehicle_\d+", key)
    }
    settings = Settings.load(given)
    if not sensor_values:
        raise InputError(
            "sensors: give at least one, or start from a scenario with 'base: highway'"
        )
    sensors = {sensor: _sensor(sensor, model) for sensor, model in sensor_values.items()}
    cars = {car: load_section(CarModel, f"cars.{car}", model) for car, model in car_values.items()}
    if _is_traffic(settings, cars, sensors):
        check_traffic(given, settings.road, settings.ours, settings.traffic, cars, sensors)
        settings = dataclasses.replace(settings, vehicles=1)
        fusion_values = {"odometry.topic": ODOMETRY_TOPIC} | flatten(fusion_values)
        fusion_values.setdefault("range_rate.topic", "")
    fusion = _fusion(settings, sensors, fusion_values)
    settings.attack.candidates(fusion)

    followers: list[Follower] = []
    for number in range(1, settings.vehicles + 1):
        key = f"vehicle_{number}"
        ahead = followers[-1] if followers else None
        model = load_section(VehicleModel, key, settings.vehicle.values() | own_models.pop(key, {}))
        attacked = number in (settings.attacked_vehicles or [number])
        followers.append(
            Follower(
                number,
                model,
                dataclasses.replace(fusion, seed=fusion.seed + number),
                _controller(settings, model, ahead, controller_values),
                settings.attack if attacked else Attack(),
                settings.v2v_attack if attacked else V2VAttack(),
            )
        )
    for key in own_models:
        raise InputError(f"{key}: the followers are vehicle_1 to vehicle_{settings.vehicles}")

    if settings.leader.speeds:
        times, speeds = np.array(settings.leader.speeds).T
        trace = LeaderTrace(times, speeds, description="")
    scenario = Scenario(name, settings, sensors, tuple(followers), trace, flatten(values), cars)
    if scenario.steps * settings.vehicles > MAX_SAMPLES and not scenario.is_traffic:
        raise InputError(
            f"duration: {scenario.steps} steps of {settings.vehicles} vehicles are past the limit "
            f"of {MAX_SAMPLES} samples"
        )
    return scenario


def _sensor(name: str, values: object) -> SensorModel:
    keys = values if isinstance(values, dict) else {}
    if keys.get("objects", False) is not False:
        return load_section(ListModel, f"sensors.{name}", values)
    for key in keys.keys() - {*SensorModel.names(), "objects"} & {*ListModel.names()}:
        raise InputError(f"sensors.{name}.{key}: needs 'objects: true'")
    values = {key: value for key, value in keys.items() if key != "objects"} if keys else values
    return load_section(SensorModel, f"sensors.{name}", values)


def _is_traffic(
    settings: Settings, cars: Mapping[str, CarModel], sensors: Mapping[str, SensorModel]
) -> bool:
    sections = (settings.road, settings.ours, settings.traffic)
    has_lists = any(isinstance(model, ListModel) for model in sensors.values())
    return bool(cars or settings.km or has_lists or any(each.changes() for each in sections))


def _input_type(model: SensorModel) -> InputType:
    if isinstance(model, ListModel):
        return InputType.OBJECTS
    return InputType.RANGE if model.rate_noise is None else InputType.RANGE_AND_RATE


def _section(given: dict[str, Any], name: str) -> dict[str, Any]:
    section = given.pop(name, None) or {}
    if not isinstance(section, dict):
        raise InputError(f"{name}: expected a section with names and values, got {section!r}")
    return section


def _fusion(
    settings: Settings, sensors: Mapping[str, SensorModel], values: Mapping[str, Any]
) -> FusionConfig:
    """The fusion is told the truth about its sensors, unless the scenario says otherwise."""
    told: dict[str, Any] = {"sensors": list(sensors), "max_wait": 0.0, "seed": 1000 * settings.seed}
    for name, model in sensors.items():
        told[f"{name}.noise_bound"] = model.noise * settings.bound_factor
        fraction = min(model.noise_fraction * settings.bound_factor, MAX_NOISE_FRACTION)
        told[f"{name}.noise_fraction"] = fraction
        told[f"{name}.scale"], told[f"{name}.latency"] = model.scale, model.stamp_delay
        told[f"{name}.timeout"] = max(0.25, model.latency + 2.5 / (model.rate or settings.rate))
        told[f"{name}.miss_time"] = model.miss_time
        told[f"{name}.type"] = _input_type(model).value
        if isinstance(model, ListModel):
            told[f"{name}.field_of_view"] = model.field_of_view
            side = model.sideways_noise * settings.bound_factor + abs(model.sideways_bias)
            told[f"{name}.side_bound"] = min(side, 100.0)
            told[f"{name}.side_fraction"] = min(model.bearing_noise * settings.bound_factor, 1.0)
        if model.rate_noise:
            told[f"{name}.rate_bound"] = model.rate_noise * settings.bound_factor
        if _input_type(model) is not InputType.RANGE:  # Its messages have no room for its span.
            told[f"{name}.min_range"] = model.min_range or None
            told[f"{name}.max_range"] = model.max_range
    if values.get("method") == "tracking" or settings.peer.kind is PeerKind.KALMAN:
        told["range_rate.topic"] = RANGE_RATE_TOPIC
    told["range_rate.message_type"] = RANGE_RATE_TYPE
    told["range_rate.noise_bound"] = settings.range_rate_noise
    fusion = load_section(FusionConfig, "fusion", told | flatten(values))
    if fusion.sensors != tuple(sensors):
        raise InputError("fusion.sensors: leave this out; the scenario's 'sensors' give the names")
    if fusion.range_rate.topic not in ("", RANGE_RATE_TOPIC):
        raise InputError(f"fusion.range_rate.topic: the simulator's is '{RANGE_RATE_TOPIC}'")
    if fusion.odometry not in (OdometryInput(), OdometryInput(topic=ODOMETRY_TOPIC)):
        raise InputError(f"fusion.odometry: the simulator's is {{topic: {ODOMETRY_TOPIC}}}")
    for sensor in fusion.sensor_configs:
        has_rates = sensors[sensor.name].rate_noise is not None
        if sensor.topic or sensor.type is not _input_type(sensors[sensor.name]):
            raise InputError(f"fusion.{sensor.name}: a simulated sensor takes no topic and no type")
        if has_rates != (sensor.rate_bound is not None):
            raise InputError(f"fusion.{sensor.name}.rate_bound: goes with the sensor's rate_noise")
    return fusion


def _controller(
    settings: Settings, model: VehicleModel, ahead: Follower | None, values: Mapping[str, Any]
) -> CaccConfig:
    """The controller is told the truth about its vehicle, unless the scenario says otherwise."""
    braking = min(model.max_deceleration or Limits.emergency_deceleration, 20.0)
    told = {
        "rate": settings.rate,
        "tau": model.tau,
        "actuator_delay": model.actuator_delay,
        "relative_speed.message_type": RANGE_RATE_TYPE,
        "limits.acceleration": min(model.max_acceleration or Limits.acceleration, 20.0),
        "limits.deceleration": min(Limits.deceleration, braking),
        "limits.emergency_deceleration": braking,
    }
    if ahead:
        hardest = ahead.controller.limits.emergency_deceleration
        told["lead_deceleration"] = clamp(hardest, CaccConfig.lead_deceleration, 12.0)
    controller = load_section(CaccConfig, "controller", told | flatten(values))
    if controller.rate != settings.rate:
        raise InputError("controller.rate: leave this out; the scenario's 'rate' sets it")
    if controller.relative_speed.topic not in ("", RANGE_RATE_TOPIC):
        raise InputError(
            f"controller.relative_speed.topic: the simulator's is '{RANGE_RATE_TOPIC}'"
        )
    if "speed_input" in values:
        raise InputError("controller.speed_input: leave this out; the simulator publishes 'odom'")
    return controller
