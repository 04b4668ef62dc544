"""`secure-fusion headway`."""

import argparse
import math
from pathlib import Path

from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.common.errors import InputError, suggest

USUAL_RATE, USUAL_LATENCY = 10.0, 0.1
SPEED_SHARES = (0.25, 0.5, 0.75, 1.0)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="YAML", help="the vehicle's parameter file")
    parser.add_argument(
        "--sensor",
        action="append",
        default=[],
        metavar="NAME=HZ,SECONDS",
        help="a sensor's rate, and the time from measurement to delivery; repeat for each sensor "
        f"(default: {USUAL_RATE:g},{USUAL_LATENCY:g})",
    )
    parser.add_argument(
        "--speed",
        action="append",
        type=float,
        metavar="M/S",
        help="a speed to show; can be repeated (default: four speeds up to set_speed)",
    )


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.cacc.config import CaccConfig
    from secure_fusion_ros.cacc.proof.price import Sight, provable_spacing
    from secure_fusion_ros.fusion.config import FusionConfig
    from secure_fusion_ros.fusion.forecast import Timing, forecast
    from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
    from secure_fusion_ros.parameters.sharing import own_parameters

    try:
        values = read_node_parameters(args.config, "fusion_node")
        fusion = FusionConfig.load(own_parameters(values, FusionConfig.names()))
        values = read_node_parameters(args.config, "cacc_node")
        cacc = CaccConfig.load(own_parameters(values, CaccConfig.names()))
    except InputError as error:
        if str(error).startswith((f"{args.config}: ", f"{args.config}, line ")):
            raise
        raise InputError(f"{args.config}: {error}") from None
    if not fusion.has_bounds:
        raise InputError(f"{args.config}: nothing can be proven without each sensor's noise_bound")
    speeds = args.speed or [share * cacc.set_speed for share in SPEED_SHARES]
    if not all(0 < speed <= 100 for speed in speeds):
        raise InputError("--speed: must be above 0 and at most 100 m/s")
    sensors = _timings(fusion.sensors, args.sensor)
    timings = [Timing(1 / rate, latency) for rate, latency in sensors.values()]

    rows = []
    for speed in speeds:
        gap = cacc.standstill_distance
        for _ in range(8):  # A bound may grow with the gap, and the gap with the bound.
            at_rest, headway = provable_spacing(cacc, Sight(*forecast(fusion, timings, gap)), speed)
            gap = at_rest + headway * speed
        kept = max(headway, cacc.headway)
        rows.append(
            [f"{speed:g}", f"{headway:.2f}", f"{kept:.2f}", f"{at_rest + kept * speed:.1f}"]
        )
    print_table(["speed, m/s", "provable headway, s", "headway kept, s", "gap kept, m"], rows)
    print(
        f"\nWith `safety: proven`, if the car ahead brakes at up to {cacc.lead_deceleration:g} m/s²"
        f" and we at {cacc.limits.emergency_deceleration:g} m/s²."
    )
    assumed = (
        f"{name} {rate:g} Hz, {latency:g} s late" for name, (rate, latency) in sensors.items()
    )
    print(f"Sensors (--sensor): {'; '.join(assumed)}.")
    return 0


def _timings(names: tuple[str, ...], options: list[str]) -> dict[str, tuple[float, float]]:
    timings = dict.fromkeys(names, (USUAL_RATE, USUAL_LATENCY))
    for option in options:
        name, _, numbers = option.partition("=")
        if name not in names:
            raise InputError(f"--sensor: there is no sensor '{name}'; {suggest(name, names)}")
        try:
            rate, latency = map(float, numbers.split(","))
        except ValueError:
            rate = latency = math.nan
        if not (0.1 <= rate <= 1e4 and 0 <= latency <= 5):
            raise InputError(f"--sensor: expected a rate and a latency, as in {name}=10,0.1")
        timings[name] = rate, latency
    return timings
