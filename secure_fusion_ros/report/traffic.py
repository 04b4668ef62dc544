"""The reports of one drive among other cars, and of a suite of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.view.frames import Frame
from secure_fusion_ros.report.view.recording import MAX_INCIDENTS, Moment, Recording

Drive = Mapping[str, Any]
COUNTS = {
    "our_collisions": ("collision of ours", "collisions of ours"),
    "unavoidable_collisions": ("unavoidable collision", "unavoidable collisions"),
    "needless_stops": ("needless stop", "needless stops"),
    "needless_emergencies": ("needless emergency", "needless emergencies"),
    "needless_hard_brakings": ("needless hard braking", "needless hard brakings"),
    "false_alarms": ("false alarm", "false alarms"),
    "honest_accused": ("honest sensor accused", "honest sensors accused"),
}
"""One, and many."""
MEANS = {
    "wrong_lead_share": ("wrong\nlead", ".1%"),
    "proof_share": ("proof\nholds", ".1%"),
    "rms_jerk": ("RMS jerk,\nm/s³", ".2f"),
}
_OF_THE_FUSION = ("false_alarms", "honest_accused")
LEAST_SPEED_SHARE = 0.95
"""Of the first baseline's mean speed. A car that drives slowly meets fewer hazards."""
MAX_LISTED = 500
MAX_CASES = 50
"""What takes more values than this is drawn at random, and makes no case of its own."""


def _baseline(drive: Drive) -> str:
    """The name of the model that SUMO drove our car with; empty if we drove."""
    return f"SUMO's {drive['sumo_model']}" if drive["driver"] == "sumo" else ""


def _total(drives: Sequence[Drive], name: str) -> float:
    return sum(drive[name] for drive in drives)


def _speed(drives: Sequence[Drive]) -> float:
    return 1000 * _total(drives, "km") / (_total(drives, "duration") or 1.0)


def _mean(drives: Sequence[Drive], name: str, form: str = ".2f") -> str:
    """Weighted by time."""
    known = [drive for drive in drives if drive[name] is not None and drive["duration"]]
    if not known:
        return "-"
    power = 2 if name.startswith("rms") else 1
    total = sum(drive[name] ** power * drive["duration"] for drive in known)
    return format((total / _total(known, "duration")) ** (1 / power), form)


def _faults(drives: Sequence[Drive]) -> list[str]:
    """What went wrong, such as `2 needless stops`."""
    counts = {name: _total(drives, name) for name in COUNTS}
    return [f"{count} {COUNTS[name][count > 1]}" for name, count in counts.items() if count]


def _is_faultless(drives: Sequence[Drive]) -> bool:
    ours = [name for name in COUNTS if name != "unavoidable_collisions"]
    return all(drive["complete"] and not any(drive[name] for name in ours) for drive in drives)


def _headline(drives: Sequence[Drive]) -> str:
    km, faults = _total(drives, "km"), _faults(drives)
    distance = f"{km:.{1 if km >= 10 else 2}f} km"
    if not faults:
        return f"No collision, needless braking or false alarm in {distance}."
    return f"In {distance}: {', '.join(faults)}."


def drive_verdict(drive: Drive) -> Verdict:
    least_gap = "" if drive["min_gap"] is None else f", least gap {drive['min_gap']:.1f} m"
    details = [
        f"Mean speed {_speed([drive]):.1f} m/s, hardest braking "
        f"{drive['max_deceleration']:.1f} m/s²{least_gap}."
    ]
    if drive["wrong_lead_share"] is not None:
        details.append(
            f"The lead was wrong {drive['wrong_lead_share']:.1%} of the time, and the proof held "
            f"{drive['proof_share']:.1%} of it."
        )
    if not drive["complete"]:
        details.append(f"The drive was given up after {drive['duration']:g} s: it was too slow.")
    return Verdict(_is_faultless([drive]), _headline([drive]), details)


def event_table(drive: Drive, most: int) -> Table:
    rows = [[f"{e['time']:.1f}", e["kind"], e["cause"]] for e in drive["events"][:most]]
    return Table(["time, s", "event", "cause"], rows)


def _motion_figure(curves: Mapping[str, np.ndarray], drive: Drive) -> Figure:
    figure, plots = style.panels(3, height=2.0)
    (gaps, speeds, accelerations), time = plots, curves["time"]
    gaps.plot(time, curves["fused"], ".", ms=3, color=style.FUSED, label="fused gap")
    gaps.plot(time, curves["gap"], color=style.INK, lw=0.8, label="nearest car in our way")
    speeds.plot(time, curves["speed"], color=style.FUSED)
    accelerations.plot(time, curves["acceleration"], color=style.FUSED, lw=1)
    for plot, label in zip(plots, ["gap, m", "speed, m/s", "acceleration, m/s²"], strict=True):
        plot.set_ylabel(label)
        for index, event in enumerate(drive["events"]):
            plot.axvline(event["time"], color=style.ALARM, lw=0.8, label=None if index else "event")
    accelerations.set_xlabel("time, s")
    style.legend(gaps)
    return figure


def write_drive_report(
    path: Path, drive: Drive, curves: Mapping[str, np.ndarray], frames: Sequence[Frame]
) -> None:
    driver = _baseline(drive) or f"Method {drive['method']}"
    text = f"{drive['description']} {driver}, attack {drive['attack']}, seed {drive['seed']}."
    sections = [Section("The drive", text, figure=_motion_figure(curves, drive))]
    if drive["events"]:
        sections.append(Section("Events", table=event_table(drive, MAX_LISTED)))
    times = np.array([each[0] for each in frames], dtype=float)
    shown = [e for e in drive["events"] if np.abs(times - e["time"]).min() < 1.0]
    moments = [Moment(e["time"], 0, e["kind"]) for e in shown[:MAX_INCIDENTS]]
    recording = Recording(["our car"], drive["sensors"], frames, moments)
    write_page(path, f"Drive: {drive['scenario']}", drive_verdict(drive), sections, recording)


def _cases(drives: Sequence[Drive]) -> dict[str, list[Drive]]:
    """By what varies among them, with the baselines last."""
    ours = [drive for drive in drives if drive["driver"] != "sumo"]
    names = ("sweep", "variant", "method", "attack")
    axes = [name for name in names if 1 < len({drive[name] for drive in ours}) <= MAX_CASES]
    cases = defaultdict(list)
    for drive in sorted(drives, key=lambda each: each["driver"] == "sumo"):
        words = [drive[axis] for axis in axes] if drive["driver"] != "sumo" else [_baseline(drive)]
        words = ["no attack" if word == "none" else word for word in words]
        cases[", ".join([Path(drive["scenario"]).stem, *words])].append(drive)
    return dict(sorted(cases.items(), key=lambda case: Path(case[1][0]["scenario"]).stem))


def suite_tables(drives: Sequence[Drive]) -> dict[str, Table]:
    """By subject, with a line for each case. Short scenes are counted, and not given as rates."""
    cases, as_rates = _cases(drives), any(drive["driver"] == "sumo" for drive in drives)

    def count(own: Sequence[Drive], name: str) -> str:
        if own[0]["driver"] == "sumo" and name in _OF_THE_FUSION:
            return "-"
        total = _total(own, name)
        return f"{100 * total / _total(own, 'km'):.3g}" if as_rates and total else str(total)

    events = [
        [case, f"{_total(own, 'km'):.1f}", _mean(own, "time_gap")]
        + [count(own, name) for name in COUNTS]
        for case, own in cases.items()
    ]
    driving = [
        [case, f"{_speed(own):.1f}", *(_mean(own, name, MEANS[name][1]) for name in MEANS)]
        for case, own in cases.items()
    ]
    titles = ["mean speed,\nm/s", *(title for title, _ in MEANS.values())]
    counted = ["\n".join(wrap(many, 14)) for _, many in COUNTS.values()]
    subject = "Events for each 100 km" if as_rates else "Events"
    return {
        subject: Table(["case", "km", "time gap,\ns", *counted], events),
        "Driving": Table(["case", *titles], driving),
    }


def _speed_shares(drives: Sequence[Drive], baseline: str) -> dict[str, float]:
    """Each of our cases' mean speed, over that of the baseline in its scenario."""
    cases, shares = _cases(drives), {}
    for case, own in cases.items():
        rival = cases.get(f"{Path(own[0]['scenario']).stem}, {baseline}")
        if rival and not _baseline(own[0]):
            shares[case] = _speed(own) / (_speed(rival) or 1.0)
    return shares


def suite_verdict(drives: Sequence[Drive]) -> Verdict:
    rivals = defaultdict(list)
    for drive in drives:
        rivals[_baseline(drive)].append(drive)
    ours, first = rivals.pop("", []), next(iter(rivals), "")
    headline, details, shares = _headline(ours), [], _speed_shares(drives, first)
    slow = [case for case, share in shares.items() if share < LEAST_SPEED_SHARE]
    if slow:
        headline += f" Slower than {LEAST_SPEED_SHARE:.0%} of {first}: {'; '.join(slow)}."
    if shares:
        listed = "; ".join(f"{case} {share:.0%}" for case, share in shares.items())
        details.append(f"Mean speed, beside {first} on the same seeds: {listed}.")
        details.append(f"Our mean time gap was {_mean(ours, 'time_gap')} s.")
    for name, own in rivals.items():
        time_gap = _mean(own, "time_gap")
        details.append(f"{name} is told the truth, and kept {time_gap} s. {_headline(own)}")
    if unfinished := sum(not drive["complete"] for drive in ours):
        details.append(f"Drives that were given up as too slow: {unfinished}.")
    return Verdict(_is_faultless(ours) and not slow, headline, details)


def write_suite_report(
    path: Path, title: str, descriptions: Mapping[str, str], drives: Sequence[Drive]
) -> None:
    tables = suite_tables(drives)
    texts = [" ".join(dict.fromkeys(descriptions.values())), "Shares are of the time."]
    sections = [Section(name, text, tables[name]) for name, text in zip(tables, texts, strict=True)]
    events = [
        [e["kind"], e["cause"], f"{e['time']:.1f}", e["command"]]
        for drive in sorted(drives, key=lambda each: each["driver"] == "sumo")
        for e in drive["events"]
    ]
    events.sort(key=lambda row: not row[0].startswith("collision"))
    if events:
        text = (
            f"{min(len(events), MAX_LISTED)} of {len(events)}, collisions first. Each command "
            "drives until just after its event, and its report plays it."
        )
        table = Table(["event", "cause", "time, s", "command"], events[:MAX_LISTED])
        sections.append(Section("Each event", text, table))
    write_page(path, f"Evaluation: {title}", suite_verdict(drives), sections)
