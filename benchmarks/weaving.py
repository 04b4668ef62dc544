"""How hard we brake as we overtake a car that weaves in the next lane, and never leaves it."""

import argparse
import math
import random

from scripted import run_all, steps

from secure_fusion_ros.cli.terminal import print_table

WIDEST = 0.35
"""In m, to each side of its lane's middle."""
PERIODS = (6.0, 14.0)
SPEEDS, CLOSING_SPEEDS = (15.0, 35.0), (1.0, 12.0)
PASSING_TIMES = (8.0, 14.0)
"""We reach it after so many s."""
POINTS_PER_SECOND = 4
SETTLING = 4.0
"""In the first so many s, we slow to the speed at which we can stop within the sensors' spans."""


def hardest_braking(seed: int) -> float:
    draw = random.Random(f"weaving {seed}").uniform
    speed, closing, passing = draw(*SPEEDS), draw(*CLOSING_SPEEDS), draw(*PASSING_TIMES)
    amplitude, turn, phase = draw(0.0, WIDEST), math.tau / draw(*PERIODS), draw(0.0, math.tau)
    duration = math.ceil(passing + 2)
    times = [step / POINTS_PER_SECOND for step in range(POINTS_PER_SECOND * duration + 1)]
    points = [[t, round(amplitude * turn * math.cos(turn * t + phase), 4)] for t in times]
    car = (
        f"gap: {closing * passing}, speed: {speed - closing}, lane: 1, "
        f"offset: {amplitude * math.sin(phase):.4f}, side_speeds: {points}"
    )
    settings = [f"cars.weaver={{{car}}}", f"duration={duration}", f"seed={seed}"]
    return max(-car.vehicle.acceleration for car in steps(speed, settings, since=SETTLING))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.runs)
    brakings = run_all("weaving", hardest_braking, seeds)
    row = len(brakings), sum(each > 1.0 for each in brakings), f"{max(0.0, *brakings):.2f}"
    print_table(["Cars overtaken", "Braking beyond 1 m/s²", "Hardest, m/s²"], [row])
