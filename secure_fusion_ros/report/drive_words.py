"""What the reports of one drive among other cars, and of a suite of them, both say."""

from collections.abc import Mapping, Sequence
from typing import Any

Drive = Mapping[str, Any]
COUNTS = {
    "our_collisions": ("collision caused", "collisions caused"),
    "unavoidable_collisions": ("unavoidable collision", "unavoidable collisions"),
    "needless_stops": ("needless stop", "needless stops"),
    "needless_emergencies": ("needless emergency", "needless emergencies"),
    "needless_hard_brakings": ("needless hard braking", "needless hard brakings"),
    "false_alarms": ("false alarm", "false alarms"),
    "honest_accused": ("honest sensor accused", "honest sensors accused"),
}
"""One, and many."""
MAX_LISTED = 500


def baseline_of(drive: Drive) -> str:
    """The name of the model that SUMO drove our car with; empty if we drove."""
    return f"SUMO's {drive['sumo_model']}" if drive["driver"] == "sumo" else ""


def total_of(drives: Sequence[Drive], name: str) -> float:
    return sum(drive[name] for drive in drives)


def mean_speed(drives: Sequence[Drive]) -> float:
    return 1000 * total_of(drives, "km") / (total_of(drives, "duration") or 1.0)


def mean_of(drives: Sequence[Drive], name: str, form: str = ".2f") -> str:
    """Weighted by time."""
    known = [drive for drive in drives if drive[name] is not None and drive["duration"]]
    if not known:
        return "-"
    power = 2 if name.startswith("rms") else 1
    total = sum(drive[name] ** power * drive["duration"] for drive in known)
    return format((total / total_of(known, "duration")) ** (1 / power), form)


def _faults(drives: Sequence[Drive]) -> list[str]:
    """What went wrong, such as `2 needless stops`."""
    counts = {name: total_of(drives, name) for name in COUNTS}
    return [f"{count} {COUNTS[name][count > 1]}" for name, count in counts.items() if count]


def is_faultless(drives: Sequence[Drive]) -> bool:
    ours = [name for name in COUNTS if name != "unavoidable_collisions"]
    return all(drive["complete"] and not any(drive[name] for name in ours) for drive in drives)


def headline_of(drives: Sequence[Drive]) -> str:
    km, faults = total_of(drives, "km"), _faults(drives)
    distance = f"{km:.{1 if km >= 10 else 2}f} km"
    if not faults:
        return f"No collision, needless braking or false alarm in {distance}."
    return f"In {distance}: {', '.join(faults)}."


def share_of(drives: Sequence[Drive], part: str, whole: str, form: str = ".1%") -> str:
    total = total_of(drives, whole)
    return format(total_of(drives, part) / total, form) if total else "-"
