"""Crashes on the cut-ins with which the JRC compares the safety models of UN R157.

GRID is a CSV file with a row for each cut-in: `ego_kmh`, `cutter_kmh`, `gap_m`, `lateral_mps`, and
a column for each model, with 1 where it crashes. The other car keeps its speed. When it has gained
its sideways speed, the gap is `gap_m`. A crash is any contact, from the side too.
"""

import argparse
import csv
import random
import statistics
from functools import partial
from pathlib import Path

from scripted import run_all, steps

from secure_fusion_ros.cli.terminal import print_table

MODELS = {
    "FSM": "Fuzzy Safety Model",
    "RSS": "RSS",
    "Reg157": "Paragraph 5.2.5.2",
    "CC_human_driver": "Careful driver",
}
LENGTH, WIDTH = 4.3, 1.9
SIDE_GAP = 1.6
"""In m, between the cars' sides when the other has gained its sideways speed."""
SIDE_ACCELERATION = 1.5
DURATION = 35.0
LEAD_IN = 3.0
"""So many s pass first, in which the sensors pick up the other car."""
_EXACT = (
    "{objects: true, noise: 0.001, rate_noise: 0.001, sideways_noise: 0.001, max_range: 200, "
    "field_of_view: 3.14, occlusion: false}"
)
SENSORS = {"lanes": [], "exact": [f"sensors={{a: {_EXACT}, b: {_EXACT}, c: {_EXACT}}}"]}

Row = dict[str, float]


def other_car(row: Row) -> str:
    speed, side_speed = row["cutter_kmh"] / 3.6, row["lateral_mps"]
    gaining = side_speed / SIDE_ACCELERATION
    gained = LEAD_IN + gaining
    gap = row["gap_m"] + (row["ego_kmh"] / 3.6 - speed) * gained
    offset = WIDTH + SIDE_GAP + side_speed * gaining / 2
    script = f"length: {LENGTH}, width: {WIDTH}, gap: {gap}, speed: {speed}, offset: {offset}"
    if side_speed:
        centred = gained + (WIDTH + SIDE_GAP) / side_speed
        points = [[LEAD_IN, 0], [gained, -side_speed], [centred, -side_speed], [centred + 0.01, 0]]
        script += f", side_speeds: {points}"
    return f"cars.other={{{script}}}"


def crashes(sensors: str, overrides: list[str], case: tuple[int, Row]) -> bool:
    seed, row = case
    ours = [f"vehicle.length={LENGTH}", f"vehicle.width={WIDTH}", *SENSORS[sensors]]
    settings = [*ours, other_car(row), f"duration={LEAD_IN + DURATION}", f"seed={seed}", *overrides]
    for car in steps(row["ego_kmh"] / 3.6, settings):
        for other in car.others:
            is_in_line = car.body.clearance(other) < 0.0
            if other.front < car.body.rear:
                return False  # We have passed it.
            if is_in_line and other.rear < car.body.front:
                return True
            if is_in_line and not other.side_speed and car.body.speed <= other.speed:
                return False  # We follow it.
    return False


def save(path: Path, rows: list[Row], crashed: dict[str, list[bool]]) -> None:
    names = ["ego_kmh", "cutter_kmh", "gap_m", "lateral_mps"]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*names, *crashed])
        for row, *flags in zip(rows, *crashed.values(), strict=True):
            writer.writerow([*(row[name] for name in names), *map(int, flags)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grid", type=Path, metavar="GRID")
    parser.add_argument("--cases", type=int, default=3000)
    parser.add_argument("--first", type=int, default=0, help="of the rows, in one fixed shuffle")
    parser.add_argument("--sensors", choices=SENSORS, nargs="+", default=list(SENSORS))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--save", type=Path, metavar="CSV", help="each case, for cut_in_map.py")
    args = parser.parse_args()
    with args.grid.open(newline="") as file:
        rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
    random.Random(0).shuffle(rows)
    cases = list(enumerate(rows))[args.first : args.first + args.cases]
    crashed = {title: [bool(row[name]) for _, row in cases] for name, title in MODELS.items()}
    for sensors in args.sensors:
        run = partial(crashes, sensors, args.set)
        crashed[f"Ours, {sensors} sensors"] = run_all(sensors, run, cases)
    table = [(name, sum(each), f"{statistics.mean(each):.1%}") for name, each in crashed.items()]
    print_table([f"{len(cases)} cut-ins", "Crashes", "Share"], table)
    if args.save:
        save(args.save, [row for _, row in cases], crashed)


if __name__ == "__main__":
    main()
