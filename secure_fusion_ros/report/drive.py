"""The report of one drive among other cars."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from secure_fusion_ros.report import style
from secure_fusion_ros.report.changes import all_of, change_table, protection_of
from secure_fusion_ros.report.drive_moments import moments_of
from secure_fusion_ros.report.drive_words import (
    MAX_LISTED,
    Drive,
    baseline_of,
    headline_of,
    is_faultless,
    mean_speed,
    share_of,
)
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.view.frames import Frame
from secure_fusion_ros.report.view.recording import Recording

Curves = Mapping[str, np.ndarray]
SHOWN_LIES = 6


def _lies_in_words(drive: Drive) -> list[str]:
    lines = []
    for vehicle in drive["vehicles"]:
        whose = f"Vehicle {vehicle['vehicle']}'s" if len(drive["vehicles"]) > 1 else "The"
        for lie in vehicle["lies"]:
            is_v2v = lie["is_v2v"]
            section, verb = ("v2v_attack", "disbelieved") if is_v2v else ("attack", "isolated")
            at, were = lie["noticed"], "were" if is_v2v else "was"
            noticed = f"never {verb}" if at is None else f"first {verb} at {at:.1f} s"
            lines.append(
                f"{whose} {lie['source']} lied between {lie['from']:.1f} and {lie['until']:.1f} s "
                f"(attack: {lie['attack'] or all_of(drive, section, f'{section}.kind')}), and "
                f"{were} {noticed}."
            )
    return lines[:SHOWN_LIES] + ["`summary.json` has the other lies."] * (len(lines) > SHOWN_LIES)


def drive_verdict(drive: Drive) -> Verdict:
    least_gap = "" if drive["min_gap"] is None else f", least gap {drive['min_gap']:.1f} m"
    details = [
        *_lies_in_words(drive),
        f"Mean speed {mean_speed([drive]):.1f} m/s, hardest braking "
        f"{drive['max_deceleration']:.1f} m/s²{least_gap}.",
    ]
    if drive["wrong_lead_share"] is not None:
        details.append(
            f"The lead was wrong {drive['wrong_lead_share']:.1%} of the time, counting only as far "
            f"ahead as all sensors see. The proof held {drive['proof_share']:.1%} of the time."
        )
    if drive["equipped_lead_time"]:
        used = share_of([drive], "cooperative_time", "equipped_lead_time", ".0%")
        details.append(
            f"Behind a lead with a radio, its V2V was used {used} of the time. Another sender's "
            f"was used for {drive['wrong_sender_time']:.1f} s."
        )
    if drive.get("lost_nodes"):
        details.append(f"These nodes stopped answering: {', '.join(drive['lost_nodes'])}.")
    if not drive["complete"]:
        ending = "was interrupted" if "wall_time" in drive else "was given up as too slow"
        details.append(f"The drive {ending} after {drive['duration']:g} s.")
    return Verdict(is_faultless([drive]), headline_of([drive]), details)


def drive_tables(drive: Drive, most_events: int) -> dict[str, Table]:
    """By their titles. That of the vehicles has no rows if there is only one."""
    vehicles = drive["vehicles"] if len(drive["vehicles"]) > 1 else []
    rows = [
        [
            each["vehicle"],
            *("-" if each[key] is None else f"{each[key]:.1f}" for key in ("min_gap", "time_gap")),
            f"{each['max_deceleration']:.1f}",
            share_of([each], "cooperative_time", "equipped_lead_time", ".0%"),
            f"{each['proof_share']:.0%}",
        ]
        for each in vehicles
    ]
    titles = ["least gap,\nm", "time gap,\ns", "hardest braking,\nm/s²", "V2V used", "proof holds"]
    return {
        "Vehicles": Table(["vehicle", *titles], rows),
        "Events": event_table(drive, most_events),
    }


def event_table(drive: Drive, most: int) -> Table:
    """Of a drive, or of a replay in shadow."""
    keys = ["vehicle"] if len(drive.get("vehicles", ())) > 1 else []
    rows = [
        [f"{event['time']:.1f}", *(event[key] for key in (*keys, "kind", "cause"))]
        for event in drive["events"][:most]
    ]
    return Table(["time, s", *keys, "event", "cause"], rows)


def _motion_figure(curves: Sequence[Curves], drive: Drive) -> Figure:
    has_v2v = bool(drive["cacc_time"])
    figure, plots = style.panels(3 + has_v2v, height=2.0)
    gaps, speeds, accelerations = plots[:3]
    for index, own in enumerate(curves):
        time, is_alone = own["time"], len(curves) == 1
        colour = style.FUSED if is_alone else style.colour(index)
        gaps.plot(
            time,
            own["fused"],
            ".",
            ms=3,
            color=colour,
            label="fused gap" if is_alone else f"vehicle {index + 1}",
        )
        true = None if index < len(curves) - 1 else "nearest car in our way"
        gaps.plot(time, own["gap"], color=style.INK, lw=0.8, label=true)
        speeds.plot(time, own["speed"], color=colour)
        accelerations.plot(time, own["acceleration"], color=colour, lw=1)
        if has_v2v:
            plots[3].fill_between(
                time, index + 0.7, index + 1.3, where=own["cacc"] > 0, color=colour, lw=0
            )
    if has_v2v:
        plots[3].set(yticks=range(1, len(curves) + 1), ylim=(len(curves) + 0.5, 0.5))
    labels = ["gap, m", "speed, m/s", "acceleration, m/s²", "vehicle in cacc"]
    for plot, label in zip(plots, labels, strict=False):
        plot.set_ylabel(label)
        for index, event in enumerate(drive["events"]):
            plot.axvline(event["time"], color=style.ALARM, lw=0.8, label=None if index else "event")
    plots[-1].set_xlabel("time, s")
    style.legend(gaps)
    return figure


def write_drive_report(
    path: Path,
    drive: Drive,
    curves: Sequence[Curves],
    sensors: Sequence[Sequence[str]],
    frames: Sequence[Frame],
) -> None:
    """`curves` and `sensors` are each vehicle's."""
    driver = baseline_of(drive) or f"Method {drive['method']}"
    text = f"{drive['description']} {driver}, attack {drive['attack']}, seed {drive['seed']}."
    sections = [Section("The drive", text, figure=_motion_figure(curves, drive))]
    tables = drive_tables(drive, MAX_LISTED) | {"Done during the run": change_table(drive)}
    sections += [Section(title, table=table) for title, table in tables.items() if table.rows]
    moments = moments_of(drive, frames)
    protection = [protection_of(drive, each) for each in drive["vehicles"]]
    names = [f"vehicle {each['vehicle']}" for each in drive["vehicles"]]
    recording = Recording(
        names if len(names) > 1 else ["our car"], sensors, frames, moments, protection
    )
    write_page(path, f"Drive: {drive['scenario']}", drive_verdict(drive), sections, recording)
