"""What was set during a live run, in the words of the page's buttons."""

import math
from collections.abc import Mapping
from typing import Any

from secure_fusion_ros.report.page import Table

Summary = Mapping[str, Any]
UNPROTECTED = "mean"
"""The method that believes every sensor."""


def change_table(summary: Summary) -> Table:
    rows = [
        [f"{each['time']:.1f}", each["vehicle"], words]
        for each in summary.get("changes", ())
        if (words := _in_words(each["values"]))
    ]
    return Table(["time, s", "vehicle", "what was done"], rows)


def _in_words(values: Mapping[str, Any]) -> str:
    """Without an attack's schedule, which the page always sets to "from now on"."""
    sensor_kind, v2v_kind = values.get("attack.kind"), values.get("v2v_attack.kind")
    if sensor_kind not in (None, "none"):
        targets = " and ".join(values.get("attack.targets") or ["sensors"])
        return f"its {targets} got the attack {sensor_kind}{_size(values, 'attack')}"
    if v2v_kind not in (None, "none"):
        return f"its V2V got the attack {v2v_kind}{_size(values, 'v2v_attack')}"
    if sensor_kind or v2v_kind:
        return "its attack was stopped"
    if values.keys() == {"method"}:
        if values["method"] == UNPROTECTED:
            return "it became unprotected, and averaged all its sensors"
        return f"it became protected, by the method {values['method']}"
    if values.keys() == {"safety"}:
        return f"its proof was switched {'on' if values['safety'] == 'proven' else 'off'}"
    return ", ".join(f"{name} was set to {value}" for name, value in values.items())


def _size(values: Mapping[str, Any], section: str) -> str:
    size = values.get(f"{section}.magnitude")
    return f" of size {size:g}" if size else ""


def all_of(summary: Summary, key: str, parameter: str) -> str:
    """The scenario's choice of something, and those that were set during the run."""
    later = (each["values"].get(parameter, "none") for each in summary.get("changes", ()))
    chosen = [each for each in dict.fromkeys([summary[key], *later]) if each != "none"]
    return " and ".join(chosen) or "none"


def protection_of(summary: Summary, vehicle: Summary) -> list[tuple[float, bool]]:
    """Each time from which it was unprotected, or was not. Older results have one method."""
    methods = [(0.0, vehicle.get("method", summary["method"]))]
    methods += [
        (each["time"], each["values"]["method"])
        for each in summary.get("changes", ())
        if each["vehicle"] == vehicle["vehicle"] and "method" in each["values"]
    ]
    return [(time, method == UNPROTECTED) for time, method in methods]


def collided_unprotected(summary: Summary, vehicle: Summary) -> bool:
    time = vehicle.get("collided_at")
    if time is None or math.isnan(time):
        return False
    return [flag for since, flag in protection_of(summary, vehicle) if since <= time][-1]
