"""`secure-fusion headway`."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.common.errors import InputError, suggest

if TYPE_CHECKING:
    from secure_fusion_ros.fusion.inputs.config import SensorConfig

USUAL_RATE, USUAL_LATENCY = 10.0, 0.1
SPEED_SHARES = (0.25, 0.5, 0.75, 1.0)


class DataSheet(NamedTuple):
    rate: float
    latency: float
    span: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="YAML", help="the vehicle's parameter file")
    parser.add_argument(
        "--sensor",
        action="append",
        default=[],
        metavar="NAME=HZ,SECONDS[,METRES]",
        help="a sensor's rate, the time from measurement to delivery, and how far it sees; repeat "
        f"for each sensor (default: {USUAL_RATE:g},{USUAL_LATENCY:g} and its max_range)",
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
    from secure_fusion_ros.cacc.proof.price import provable_spacing, speed_within_sight
    from secure_fusion_ros.fusion.config import FusionConfig
    from secure_fusion_ros.fusion.sight import Timing, forecast_sight, sure_range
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
    spans = {s.name: s.gap(s.max_range or math.inf) for s in fusion.sensor_configs}
    sensors = _data_sheets(spans, args.sensor)
    timings = [Timing(1 / sensor.rate, sensor.latency) for sensor in sensors.values()]

    rows = []
    for speed in speeds:
        gap = cacc.standstill_distance
        for _ in range(8):  # A bound may grow with the gap, and the gap with the bound.
            at_rest, headway = provable_spacing(cacc, forecast_sight(fusion, timings, gap), speed)
            gap = at_rest + headway * speed
        kept = max(headway, cacc.headway)
        if not cacc.is_proven:
            at_rest, kept = cacc.gap_at_rest, cacc.headway
        rows.append(
            [f"{speed:g}", f"{headway:.2f}", f"{kept:.2f}", f"{at_rest + kept * speed:.1f}"]
        )
    print_table(["speed, m/s", "provable headway, s", "headway kept, s", "gap kept, m"], rows)
    if not cacc.is_proven:
        print("\nThis file lacks `safety: proven`, so it keeps its own headway and proves nothing.")
    print(
        f"\nWith `safety: proven`, if the car ahead brakes at up to {cacc.lead_deceleration:g} m/s²"
        f" and we at {cacc.limits.emergency_deceleration:g} m/s²."
    )
    sure = sure_range(fusion, timings, [sensor.span for sensor in sensors.values()])
    # That range already allows for the readings' age.
    sight = forecast_sight(fusion, timings, 0.0)._replace(age=0.0)
    print(_promise(sure, speed_within_sight(cacc, sight, sure, 0.0), cacc.limits.deceleration))
    if listing := [sensor for sensor in fusion.sensor_configs if sensor.lists_objects]:
        print(_covered(listing, sight.blind_zone))
    print(f"Sensors (--sensor): {'; '.join(_described(*each) for each in sensors.items())}.")
    return 0


def _promise(sure_range: float, speed: float, deceleration: float) -> str:
    promise = f"Behind a steady car, a lying sensor gets at most {deceleration:g} m/s² of braking"
    if sure_range == math.inf:
        return f"{promise}, if the sensors see without limit. Give each its max_range."
    return (
        f"{promise} up to {math.floor(10 * speed) / 10:g} m/s: from that speed we can stop within "
        f"the {max(sure_range, 0):.1f} m in which a ghost is sure to be outvoted. "
        "docs/proof.md has the conditions."
    )


def _covered(listing: Sequence["SensorConfig"], blind_zone: float) -> str:
    from secure_fusion_ros.fusion.inputs.config import OUR_SHARE

    reach = OUR_SHARE * min(sensor.half_lane for sensor in listing)
    text = f"With lists, the proof covers what comes within {reach:.2g} m of the middle of our path"
    if vague := [s.name for s in listing if not (s.side_bound or s.side_fraction)]:
        text += f", but only while it is listed there by {', '.join(vague)}: give a side_bound"
    blind = f" We keep out of the longest blind zone, of {blind_zone:.1f} m." if blind_zone else ""
    return f"{text}. A sensor that gives no widths vouches only for its point.{blind}"


def _described(name: str, sensor: DataSheet) -> str:
    span = f", to {sensor.span:g} m" if sensor.span < math.inf else ""
    return f"{name} {sensor.rate:g} Hz, {sensor.latency:g} s late{span}"


def _data_sheets(spans: dict[str, float], options: list[str]) -> dict[str, DataSheet]:
    sheets = {name: DataSheet(USUAL_RATE, USUAL_LATENCY, span) for name, span in spans.items()}
    for option in options:
        name, _, text = option.partition("=")
        if name not in sheets:
            raise InputError(f"--sensor: there is no sensor '{name}'; {suggest(name, sheets)}")
        try:
            numbers = [float(number) for number in text.split(",")]
            sheet = DataSheet(*(numbers if len(numbers) > 2 else [*numbers, spans[name]]))
        except (TypeError, ValueError):
            sheet = DataSheet(math.nan, math.nan, math.nan)
        if not (0.1 <= sheet.rate <= 1e4 and 0 <= sheet.latency <= 5 and sheet.span > 0):
            raise InputError(
                f"--sensor: expected a rate and a latency, as in {name}=10,0.1, or those and a "
                f"span, as in {name}=10,0.1,80"
            )
        sheets[name] = sheet
    return sheets
