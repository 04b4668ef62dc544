"""The least gap behind the leads of real rear-end crashes and near-crashes, with a liar.

INCIDENTS is the QUADRIS project's `Combined_incidents.csv`. Its lead has the acceleration `a_2` for
`tau_2`, then `a_1` for `tau_1`, and then the speed `v_c`. Each sensor in turn hides it.
"""

import argparse
import csv
from itertools import product
from pathlib import Path
from typing import NamedTuple

from scripted import run_all, steps

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cli.terminal import print_table

LIARS = ("lidar", "radar", "camera")
LEAD_IN, AFTERMATH = 12.0, 8.0
"""In s. We catch up with the lead first, so that we follow it as closely as we ever would."""
CLOSING_SPEED, FIRST_TIME_GAP = 5.0, 2.0
"""Our set speed exceeds the lead's first speed by so many m/s. We start so many s behind it."""
SLOWEST = 14.0
"""Our least set speed, in m/s, such as towards a lead that stands."""


class Lead(NamedTuple):
    speeds: list[list[float]]
    """`[time, m/s]`, from the start of the drive."""
    hardest_braking: float


def lead_of(row: dict[str, str]) -> Lead:
    phases = [(float(row[f"tau_{n}"]), float(row[f"a_{n}"])) for n in (2, 1)]
    phases = [(duration, acceleration) for duration, acceleration in phases if duration > 0.0]
    time, speed = LEAD_IN, float(row["v_c"]) - sum(duration * each for duration, each in phases)
    speeds = [[time, round(max(speed, 0.0), 4)]]
    for duration, acceleration in phases:
        time, speed = time + duration, speed + duration * acceleration
        speeds.append([time, round(max(speed, 0.0), 4)])
    return Lead(speeds, max((-acceleration for _, acceleration in phases), default=0.0))


def least_gap(case: tuple[int, tuple[Lead, str]]) -> float:
    seed, (lead, liar) = case
    first_speed, end = lead.speeds[0][1], lead.speeds[-1][0]
    speed = max(first_speed + CLOSING_SPEED, SLOWEST)
    gap = FIRST_TIME_GAP * speed + LEAD_IN / 2 * (speed - first_speed)
    settings = [
        f"cars.lead={{gap: {gap}, speeds: {lead.speeds}}}",
        f"attack=hide:targets={liar},start=1",
        f"duration={end + AFTERMATH:.0f}",
        f"seed={seed}",
    ]
    return min(car.gap for car in steps(speed, settings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("incidents", type=Path, metavar="INCIDENTS")
    with parser.parse_args().incidents.open(newline="") as file:
        cases = list(product(map(lead_of, csv.DictReader(file)), LIARS))
    gaps = run_all("leads", least_gap, list(enumerate(cases)))
    assumed = CaccConfig().lead_deceleration
    groups: dict[str, list[float]] = {}
    for (lead, _), gap in zip(cases, gaps, strict=True):
        word = "within" if lead.hardest_braking <= assumed else "beyond"
        groups.setdefault(f"{word} {assumed:g} m/s²", []).append(gap)
    rows = [
        (name, len(each), sum(gap <= 0.0 for gap in each), f"{min(each):.2f}")
        for name, each in groups.items()
    ]
    print_table(["The lead brakes", "Runs", "Contacts", "Least gap, m"], rows)


if __name__ == "__main__":
    main()
