"""The least gap that an adversary finds, and the least speed on a free lane."""

import argparse
from itertools import product

from secure_fusion_ros.evaluation.adversary import search
from secure_fusion_ros.evaluation.stopping_adversary import search_for_stops

SENSORS = {
    "highway, 50 Hz": ("highway",),
    "highway, 10 Hz, 50 ms late": ("highway", "sensors.*.rate=10", "sensors.*.latency=0.05"),
    "road": ("road",),
}
LISTS = {"lanes": ("lanes", "controller.acc_headway=0.6")}
CLEARANCES = (0.4, 1.0)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=60, help="for each search")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for safety, clearance in product(("reactive", "proven"), CLEARANCES):
        found = search_for_stops([f"controller.safety={safety}"], clearance, args.runs, args.seed)
        print(f"parked cars {clearance} m clear, {safety}: {found.least:.0%} of the set speed")
        print(f"    {found.run.command}", flush=True)
    for name, (scenario, *settings) in (SENSORS | LISTS).items():
        for safety in ("reactive", "proven"):
            car = ["controller.headway=0.6", "vehicle.max_deceleration=8"]
            found = search(
                scenario, [*settings, *car, f"controller.safety={safety}"], args.runs, args.seed
            )
            print(f"{name}, {safety}: {found.least:.2f} m\n    {found.run.command}", flush=True)
