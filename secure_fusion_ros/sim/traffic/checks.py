"""What a scenario with other cars cannot have."""

from collections.abc import Collection, Mapping
from typing import Any

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.sim.settings import Settings
from secure_fusion_ros.sim.traffic.config import MAX_CARS, CarModel, Driver, SumoModel


def check_traffic(
    given: Mapping[str, Any],
    settings: Settings,
    cars: Mapping[str, CarModel],
    sensors: Collection[str],
) -> None:
    """`given` is the top level of the scenario, whose values have passed their own checks."""
    road, ours, traffic = settings.road, settings.ours, settings.traffic
    refused = {"cut_in": "give that car under `cars`"} if given.get("cut_in") else {}
    if not settings.leader.changes():
        names = ("initial_gap", "initial_leader_speed")
        refused |= {name: "it has no `leader`" for name in names if given.get(name)}
    elif traffic.spacing or (settings.km and not settings.duration):
        refused["leader"] = "it goes with a `duration`, and not with `km` or SUMO's `traffic`"
    if settings.endless:
        refused["endless"] = "give a long `duration`"
    for name, why in refused.items():
        raise InputError(
            f"{name}: not in a scenario with other cars: {why}. Start from 'base: lanes'"
        )
    is_ploeg = traffic.driver is Driver.SUMO and traffic.sumo_model is SumoModel.PLOEG
    if is_ploeg and not settings.v2v.shared:
        raise InputError("traffic.sumo_model: Ploeg needs a shared channel")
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
