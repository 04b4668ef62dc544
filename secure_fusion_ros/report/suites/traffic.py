"""The report of a suite of drives among other cars."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from pathlib import Path
from textwrap import wrap

from secure_fusion_ros.common.numbers import string_growth
from secure_fusion_ros.report.drive_words import (
    COUNTS,
    MAX_LISTED,
    Drive,
    baseline_of,
    headline_of,
    is_faultless,
    mean_of,
    mean_speed,
    share_of,
    total_of,
)
from secure_fusion_ros.report.page import Section, Table, Verdict, write_page
from secure_fusion_ros.report.suites import confidence

MEANS = {
    "wrong_lead_share": ("wrong\nlead", ".1%"),
    "proof_share": ("proof\nholds", ".1%"),
    "rms_jerk": ("RMS jerk,\nm/s³", ".2f"),
}
_OF_THE_FUSION = ("false_alarms", "honest_accused")
_OF_V2V = (
    "The string is whole while each of our vehicles follows its predecessor. The growth is the "
    "largest ratio of one vehicle's RMS acceleration to its predecessor's, in that time."
)
LEAST_SPEED_SHARE = 0.95
"""Of the first baseline's mean speed. A car that drives slowly meets fewer hazards."""
MAX_CASES = 50
"""What takes more values than this is drawn at random, and makes no case of its own."""


def _cases(drives: Sequence[Drive]) -> dict[str, list[Drive]]:
    """By what varies among them, with the baselines last."""
    ours = [drive for drive in drives if drive["driver"] != "sumo"]
    names = ("sweep", "variant", "method", "attack", "v2v_attack")
    axes = [name for name in names if 1 < len({drive[name] for drive in ours}) <= MAX_CASES]
    if "sweep" in axes:  # What only the sweeps vary needs no word of its own.
        sweeps = len({drive["sweep"] for drive in ours})
        axes = ["sweep", *(a for a in axes if len({(d["sweep"], d[a]) for d in ours}) > sweeps)]
    cases = defaultdict(list)
    for drive in sorted(drives, key=lambda each: each["driver"] == "sumo"):
        words = [drive[axis] for axis in axes]
        if baseline_of(drive):
            words = [*(drive[a] for a in axes if a in ("sweep", "v2v_attack")), baseline_of(drive)]
        words = ["no attack" if word == "none" else word for word in words if word]
        cases[", ".join([Path(drive["scenario"]).stem, *words])].append(drive)
    return dict(sorted(cases.items(), key=lambda case: Path(case[1][0]["scenario"]).stem))


def _limits(drives: Sequence[Drive], name: str) -> str:
    """Of the rate for each vehicle and 100 km."""
    exposure = total_of(drives, "vehicle_km") / 100
    return confidence.in_words(confidence.of_rate(total_of(drives, name), exposure))


def suite_tables(drives: Sequence[Drive]) -> dict[str, Table]:
    """By subject, with a line for each case. Short scenes are counted, and not given as rates."""
    cases, as_rates = _cases(drives), any(drive["driver"] == "sumo" for drive in drives)

    def counted(own: Sequence[Drive], name: str) -> str:
        if own[0]["driver"] == "sumo" and name in _OF_THE_FUSION:
            return "-"
        total = total_of(own, name)
        if not as_rates:
            return str(total)
        rate = f"{100 * total / total_of(own, 'vehicle_km'):.3g}" if total else "0"
        return f"{rate}\n({_limits(own, name)})"

    events = [
        [case, f"{total_of(own, 'km'):.1f}", mean_of(own, "time_gap")]
        + [counted(own, name) for name in COUNTS]
        for case, own in cases.items()
    ]
    driving = [
        [case, f"{mean_speed(own):.1f}", *(mean_of(own, name, MEANS[name][1]) for name in MEANS)]
        for case, own in cases.items()
    ]
    titles = ["mean speed,\nm/s", *(title for title, _ in MEANS.values())]
    kinds = ["\n".join(wrap(many, 14)) for _, many in COUNTS.values()]
    is_platoon = any("rms_acceleration_2" in drive for drive in drives)
    subject = (
        f"Events for each {'vehicle and ' * is_platoon}100 km (95 % limits)"
        if as_rates
        else "Events"
    )
    tables = {
        subject: Table(["case", "km", "time gap,\ns", *kinds], events, keeps_lines=True),
        "Driving": Table(["case", *titles], driving),
    }
    has_v2v = any(drive["equipped_lead_time"] for drive in drives)
    return tables | ({"V2V": _v2v_table(cases)} if has_v2v else {})


def _v2v_table(cases: Mapping[str, Sequence[Drive]]) -> Table:
    rows = []
    for case, own in cases.items():
        growth = string_growth(_string_accelerations(own))
        rows.append(
            [
                case,
                share_of(own, "cooperative_time", "equipped_lead_time"),
                share_of(own, "wrong_sender_time", "cacc_time", ".2%"),
                f"{total_of(own, 'former_lead_time'):.1f}",
                share_of(own, "whole_time", "duration", ".0%"),
                "-" if growth is None else f"{growth:.2f}",
            ]
        )
    titles = [
        "in cacc behind a\nlead with a radio",
        "of cacc, on a\nwrong sender",
        "on the former\nlead, s",
        "the string\nis whole",
        "growth of RMS\nacceleration",
    ]
    return Table(["case", *titles], rows)


def _string_accelerations(drives: Sequence[Drive]) -> list[float]:
    """Each vehicle's, over all the time in which the string was whole."""
    whole = [drive for drive in drives if drive["whole_time"]]
    names = (f"rms_acceleration_{number}" for number in count(1))
    return [
        math.sqrt(
            sum(d[name] ** 2 * d["whole_time"] for d in whole) / total_of(whole, "whole_time")
        )
        for name in takewhile(lambda name: whole and all(name in each for each in whole), names)
    ]


def _speed_shares(drives: Sequence[Drive], baseline: str) -> dict[str, float]:
    """Each of our cases' mean speed, over that of the baseline in its scenario."""
    cases, shares = _cases(drives), {}
    for case, own in cases.items():
        rival = [
            d for d in drives if (d["scenario"], baseline_of(d)) == (own[0]["scenario"], baseline)
        ]
        if baseline and rival and not baseline_of(own[0]):
            shares[case] = mean_speed(own) / (mean_speed(rival) or 1.0)
    return shares


def suite_verdict(drives: Sequence[Drive]) -> Verdict:
    rivals = defaultdict(list)
    for drive in drives:
        rivals[baseline_of(drive)].append(drive)
    ours, first = rivals.pop("", []), next(iter(rivals), "")
    headline, details, shares = headline_of(ours), [], _speed_shares(drives, first)
    slow = [case for case, share in shares.items() if share < LEAST_SPEED_SHARE]
    if slow:
        headline += f" Slower than {LEAST_SPEED_SHARE:.0%} of {first}: {'; '.join(slow)}."
    if shares:
        details.append(
            "With 95 % confidence, a vehicle of ours causes "
            f"{_limits(ours, 'our_collisions')} collisions in 100 km of such traffic."
        )
        listed = "; ".join(f"{case} {share:.1%}" for case, share in shares.items())
        details.append(f"Mean speed, beside {first} on the same seeds: {listed}.")
        details.append(f"Our mean time gap was {mean_of(ours, 'time_gap')} s.")
    for name, own in rivals.items():
        time_gap = mean_of(own, "time_gap")
        details.append(f"{name} is told the true gap, and kept {time_gap} s. {headline_of(own)}")
    if unfinished := sum(not drive["complete"] for drive in ours):
        details.append(f"Drives that were given up as too slow: {unfinished}.")
    return Verdict(is_faultless(ours) and not slow, headline, details)


def write_suite_report(
    path: Path, title: str, descriptions: Mapping[str, str], drives: Sequence[Drive]
) -> None:
    tables = suite_tables(drives)
    texts = [" ".join(dict.fromkeys(descriptions.values())), "Shares are of the time.", _OF_V2V]
    sections = [
        Section(name, text, tables[name]) for name, text in zip(tables, texts, strict=False)
    ]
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
