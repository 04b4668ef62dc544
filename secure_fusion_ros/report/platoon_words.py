"""The verdict and the tables of a platoon run."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from secure_fusion_ros.report.changes import change_table, collided_unprotected
from secure_fusion_ros.report.first_gap import samples_before_first_gap
from secure_fusion_ros.report.page import Table, Verdict

Series = Mapping[str, np.ndarray]
SHOWN_CHANGES = 6


def _number(value: float | None, digits: int = 2) -> str:
    return (
        "-"
        if value is None or math.isnan(value)
        else f"{value:.{digits}f}"
        if abs(value) < 1e6
        else f"{value:.1e}"
    )


def _total(summary: Mapping[str, Any], name: str) -> int:
    return sum(vehicle[name] for vehicle in summary["vehicles"])


def _isolation_details(summary: Mapping[str, Any]) -> list[str]:
    """How many readings were isolated, and why these are not simply the attacked ones."""
    attacked, rightly, wrongly = (
        _total(summary, name)
        for name in ("attacked_samples", "isolated_rightly", "isolated_wrongly")
    )
    if not attacked and not wrongly:
        return []
    honest = f"and so were {wrongly} honest ones" if wrongly else "and no honest one"
    details = [f"Of {attacked} attacked readings, {rightly} were isolated, {honest}."]
    if not attacked:
        details = [f"Honest readings isolated: {wrongly}."]
    if summary["method"] in ("single", "kalman"):
        baseline = f"Method {summary['method']} is a baseline, which does not check noise bounds."
        return [*details, baseline]
    if wrongly and summary["rules"] == "paper":
        result = "."
        if ours := summary.get("by_our_rules"):
            result = (
                f"; ours, on the same readings, accuse {ours['isolated_wrongly'] or 'none'} and "
                f"isolate {ours['isolated_rightly']} of the attacked ones."
            )
        details.append(
            f"So the paper's rules accused {wrongly} honest readings{result} Ours are the node's "
            "default. To use them here, add: --set fusion.rules=interval"
        )
    elif wrongly:
        details.append(
            "Honest readings can be outvoted when too many sensors lie, a noise bound is too "
            "tight, the relative speed is false, or the gap jumps."
        )
    return details + [_why_not_isolated(summary)] * (rightly < attacked)


def _why_not_isolated(summary: Mapping[str, Any]) -> str:
    if summary["attack"] in ("dropout", "invalid"):
        return "A missing or invalid reading is left out of the fusion without being isolated."
    if summary["attack"] == "false_stamps":
        return "A false stamp does not get a reading isolated; only a false distance does."
    if summary["method"] != "mean" and not _total(summary, "samples_with_bounds"):
        return f"Method {summary['method']} gave no bounds in this run to check readings against."
    return (
        "A lie is not isolated while it fits the other sensors' readings, within the noise bounds, "
        "or while a new car ahead could explain it."
    )


def verdict(summary: Mapping[str, Any], series: Sequence[Series] = ()) -> Verdict:
    vehicles, collisions = summary["vehicles"], summary["collisions"]

    def total(name: str) -> int:
        return _total(summary, name)

    scores_needless = "needless_brakings" in vehicles[0]  # Older results do not.
    needless = scores_needless and total("needless_brakings") + total("needless_emergencies") > 0

    def known(name: str) -> list[float]:
        return [v[name] for v in vehicles if v[name] is not None and not math.isnan(v[name])]

    error, bound = max(known("max_fusion_error"), default=None), summary["error_bound"]
    exceeded = error is not None and bound is not None and error > bound * (1 + 1e-4)
    outside = total("samples_outside_bounds")
    headline = "No collision" + " and no needless braking" * (scores_needless and not needless)
    if collisions:
        headline = f"{collisions} of {len(vehicles)} vehicles collided"
        if sum(collided_unprotected(summary, each) for each in vehicles) == collisions:
            headline += ", and " + ("it was" if collisions == 1 else "they were") + " unprotected"
    if exceeded or outside:
        headline += f", {'and' if collisions else 'but'} the fusion broke its bounds"
    details = [
        f"Least gap {_number(min(known('min_gap'), default=None))} m. Largest fusion error "
        f"{_number(error)} m" + (f", against a bound of {bound:g} m." if bound else ".")
    ]
    details += [
        f"Vehicle {vehicle['vehicle']} collided at {vehicle['collided_at']:.1f} s."
        + " It was unprotected: it averaged all its sensors, lying ones too."
        * collided_unprotected(summary, vehicle)
        for vehicle in [v for v in vehicles if v.get("collided_at") is not None][:3]
    ]
    if needless:
        hardest = _number(max(known("max_needless_deceleration"), default=0.0), 1)
        counts = {
            f"Needless brakings: {{}}, at up to {hardest} m/s².": total("needless_brakings"),
            "Needless emergencies: {}.": total("needless_emergencies"),
        }
        details.append(" ".join(text.format(count) for text, count in counts.items() if count))
    if scores_needless and total("v2v_disbelieved_time"):
        details.append(f"Honest V2V was not believed for {total('v2v_disbelieved_time'):.1f} s.")
    if changes := change_table(summary).rows:
        shown = changes[:SHOWN_CHANGES]
        details += [f"Vehicle {car}, at {time} s: {what}." for time, car, what in shown]
        details += ["The report lists what else was done."] * (len(changes) > len(shown))
    if outside:
        details.append(f"The true gap lay outside the published bounds in {outside} samples.")
    details += _isolation_details(summary)
    waited = summary.get("samples_before_first_gap", samples_before_first_gap(series[1:]))
    if without_gap := total("samples_without_gap") - waited:
        details.append(
            f"The fusion gave no gap in {without_gap} samples, because too few sensors had a "
            "usable reading or agreed."
        )
    if total("v2v_alarms"):
        details.append(f"Alarms for implausible V2V messages: {total('v2v_alarms')}.")
    if summary.get("lost_nodes"):
        details.append(f"These nodes stopped answering: {', '.join(summary['lost_nodes'])}.")
    if "series_from" in summary:
        details.append(
            f"These totals are of all {summary['duration']:g} s. The figures, the player and the "
            f"CSV files begin at {summary['series_from']:g} s."
        )
    if not summary["complete"]:
        details.append(f"The run was interrupted after {summary['duration']:g} s.")
    headline += ". There was needless braking." if needless else "."
    return Verdict(not (collisions or exceeded or outside or needless), headline, details)


def vehicle_table(summary: Mapping[str, Any]) -> Table:
    columns = {
        "min_gap": "least gap\nm",
        "needless_brakings": "needless\nbrakings",
        "max_spacing_error": "max spacing\nerror, m",
        "max_fusion_error": "max fusion\nerror, m",
        "max_speed": "top speed\nm/s",
        "rms_acceleration": "RMS accel.\nm/s²",
    }
    if not any(vehicle.get("needless_brakings") for vehicle in summary["vehicles"]):
        del columns["needless_brakings"]
    named = [("leader", summary["leader"]), *((v["vehicle"], v) for v in summary["vehicles"])]
    digits = {key: 0 if key == "needless_brakings" else 2 for key in columns}
    rows = [
        [name, *(_number(values.get(key), digits[key]) for key in columns)]
        for name, values in named
    ]
    return Table(["vehicle", *columns.values()], rows)
