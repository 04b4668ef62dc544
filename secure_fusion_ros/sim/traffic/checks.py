"""What a scenario with other cars cannot have."""

from collections.abc import Collection, Mapping
from typing import Any

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.sim.traffic.config import (
    MAX_CARS,
    CarModel,
    RoadModel,
    Steering,
    TrafficModel,
)

_IN_CARS = "give that car under `cars`"
_NO_V2V = "they send no V2V"
_PLATOON_ONLY = {
    "leader": _IN_CARS,
    "cut_in": _IN_CARS,
    "initial_gap": _IN_CARS,
    "initial_leader_speed": _IN_CARS,
    "v2v": _NO_V2V,
    "endless": "it does not run live",
}


def check_traffic(
    given: Mapping[str, Any],
    road: RoadModel,
    ours: Steering,
    traffic: TrafficModel,
    cars: Mapping[str, CarModel],
    sensors: Collection[str],
) -> None:
    """`given` is the top level of the scenario, whose values have passed their own checks."""
    refused = {name: why for name, why in _PLATOON_ONLY.items() if given.get(name)}
    if int(given.get("vehicles", 1)) != 1:
        refused["vehicles"] = "only one is ours"
    if (given.get("v2v_attack") or {}).get("kind", "none") != "none":
        refused["v2v_attack"] = _NO_V2V
    if (given.get("peer") or {}).get("kind", "none") != "none":
        refused["method"] = "the baselines cannot choose among them"
    for name, why in refused.items():
        raise InputError(
            f"{name}: not in a scenario with other cars: {why}. Start from 'base: lanes'"
        )
    if sum(car.count for car in cars.values()) > MAX_CARS:
        raise InputError(f"cars: there are more than the limit of {MAX_CARS}")
    for name, car in cars.items():
        for sensor in set(car.lost_by) - set(sensors):
            hint = suggest(sensor, sensors)
            raise InputError(f"cars.{name}.lost_by: there is no sensor '{sensor}'; {hint}")
    if traffic.spacing is None and traffic.changes():
        raise InputError("traffic.spacing: give it, or SUMO has no cars to drive")
    if traffic.spacing and ours.lane not in range(road.lanes):
        raise InputError(f"ours.lane: SUMO starts us in one of the lanes 0 to {road.lanes - 1}")
    if traffic.spacing and (cars or ours.changes().keys() - {"lane"}):
        raise InputError(
            "traffic: SUMO steers all cars; leave out `cars`, and all of `ours` but `lane`"
        )
