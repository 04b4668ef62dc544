"""`secure-fusion calibrate`."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from secure_fusion_ros.cli.log_options import LOG_HELP, Warnings, add_log_arguments, log_options
from secure_fusion_ros.cli.terminal import print_table, progress
from secure_fusion_ros.common.errors import InputError

if TYPE_CHECKING:
    from secure_fusion_ros.replay.calibration.calibrate import Calibration

MOST_ALARM, LEAST_HELD, MOST_FLAGGED = 0.01, 0.99, 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs",
        type=Path,
        nargs="+",
        metavar="LOG",
        help=f"drives without an attack; each is {LOG_HELP}",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="YAML", help="parameter file to write"
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="YAML",
        help="parameter file that names the sensors; its other values are kept "
        "(default: find the sensors in the log)",
    )
    parser.add_argument(
        "--reference",
        metavar="NAME",
        help="topic or column of the true gap, or 'none' to compare the sensors with each other "
        "(default: found by name)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the file")
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.output import ResultFile
    from secure_fusion_ros.replay.calibration.parameter_file import calibrated_file, findings

    inputs = [*args.logs, *args.msg, *filter(None, [args.config])]
    output = ResultFile(args.out, args.overwrite, inputs)
    warn = Warnings()
    result = _calibrate(args, warn)
    output.write_text(calibrated_file(result, args.logs, args.config))

    _print_tables(result)
    print(f"\nAgainst {result.basis}.", *findings(result), sep="\n")
    check = result.check
    if (
        check.alarm > MOST_ALARM
        or check.flagged > MOST_FLAGGED
        or (check.bounds_held or 1) < LEAST_HELD
    ):
        warn("the fit is poor: was the drive clean, and do all these sensors measure the same gap?")
    if result.config.tolerated == 0:
        warn("outvoting a liar takes at least three sensors")
    print(f"Parameters: {args.out}")
    return 0


def _calibrate(args: argparse.Namespace, warn: Warnings) -> "Calibration":
    from secure_fusion_ros.logs.source import open_log
    from secure_fusion_ros.replay.calibration.calibrate import calibrate
    from secure_fusion_ros.replay.calibration.parameter_file import (
        read_starting_point,
        starting_point,
    )
    from secure_fusion_ros.replay.calibration.proposal import find_reference, propose_sensors
    from secure_fusion_ros.replay.calibration.tracks import Drive

    named = None if args.reference == "none" else args.reference
    with ExitStack() as stack:
        logs = [stack.enter_context(open_log(path, log_options(args), warn)) for path in args.logs]
        if args.config:
            config = read_starting_point(args.config)
        else:
            values = propose_sensors(logs[0], named)
            try:
                config = starting_point(values)
            except InputError as error:
                hint = "choose the sensors with --config"
                raise InputError(f"{logs[0].path}: {error}; {hint}") from None
        reference = None
        if args.reference != "none":
            reference = find_reference(logs[0], named, list(config.sensor_configs))
        show = stack.enter_context(progress("Calibrating", 1.0))
        drives = [Drive(log, reference) for log in logs]
        return calibrate(drives, config, not args.config, warn, show)


def _print_tables(result: "Calibration") -> None:
    from secure_fusion_ros.replay.calibration.checking import unnoticed_lies

    config = result.config
    rows = [
        [
            s.name,
            s.topic or "-",
            f"{s.scale:g}",
            f"{s.offset:+.3f}",
            f"{s.latency:g}",
            f"{s.noise_bound} m" + f" + {s.noise_fraction:.2%}" * (s.noise_fraction > 0),
            s.timeout,
            f"{share:.2%}",
        ]
        for s, share in zip(config.sensor_configs, result.check.outvoted, strict=True)
    ]
    header = ["sensor", "topic", "scale", "offset, m", "latency, s", "noise bound", "timeout, s"]
    print_table([*header, "outvoted"], rows)
    if lists := [s for s in config.sensor_configs if s.lists_objects]:
        rows = [[s.name, s.max_range or "-", s.longest_miss, s.rate_bound or "-"] for s in lists]
        print()
        print_table(["list", "span, m", "longest miss, s", "rate bound, m/s"], rows)
    print("\nThe largest lie that goes undetected, in m (in brackets: that is not isolated):")
    rows = [
        [name, *("{:.2g} ({:.2g})".format(*unnoticed_lies(config, i, gap)) for gap in result.gaps)]
        for i, name in enumerate(config.sensors)
    ]
    print_table(["sensor", *(f"at {gap:.3g} m" for gap in result.gaps)], rows)
