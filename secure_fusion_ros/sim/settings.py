"""The top level of a scenario file."""

from dataclasses import dataclass

from secure_fusion_ros.attacks.config import Attack, V2VAttack
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Group, group, parameter
from secure_fusion_ros.plugins.peer_config import PeerConfig
from secure_fusion_ros.sim.leader import CutIn, LeaderConfig
from secure_fusion_ros.sim.radio.config import RadioModel
from secure_fusion_ros.sim.traffic.config import RoadModel, Steering, TrafficModel
from secure_fusion_ros.sim.transport import TransportModel
from secure_fusion_ros.sim.vehicle import VehicleModel

FORMAT = 1
SECTIONS = ["sensors", "fusion", "controller", "cars"]


@dataclass(frozen=True)
class Settings(Group):
    format: int = parameter(FORMAT, "Version of the file format.", minimum=1, maximum=FORMAT)
    description: str = parameter("", "One line for reports.")
    duration: float | None = parameter(
        None, "Unset: that of the leader's speeds, or else 20 s.", "s", above=0, maximum=1e6
    )
    seed: int = parameter(0, "The same seed gives the same run.", minimum=0, maximum=2**31)
    rate: float = parameter(
        50.0, "Steps per second, also of the controllers.", "Hz", minimum=1, maximum=1000
    )
    vehicles: int = parameter(
        5, "Controlled vehicles. Among other cars, the default is 1.", minimum=1, maximum=100
    )
    initial_speed: float | None = parameter(
        None, "Unset: the first of the leader's speeds, or 0.", "m/s", minimum=0, maximum=100
    )
    initial_leader_speed: float | None = parameter(
        None, "Unset: `initial_speed`.", "m/s", minimum=0, maximum=100
    )
    initial_gap: float | None = parameter(
        None,
        "Of the first follower; `vehicle_<n>.initial_gap` is that of another. "
        "Unset: as its headway asks.",
        "m",
        above=0,
        maximum=1e5,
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
    v2v: RadioModel = group(RadioModel)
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
        return [*super().names(), *SECTIONS, "base"]

    def validate(self) -> None:
        if max(self.attacked_vehicles, default=0) > self.vehicles:
            raise InputError(f"attacked_vehicles: there are only {self.vehicles} vehicles")
        if self.cut_in.time is not None and self.cut_in.vehicle > self.vehicles:
            raise InputError(f"cut_in.vehicle: there are only {self.vehicles} vehicles")
