"""`secure-fusion calibrate`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.log_options import LOG_HELP, Warnings, add_log_arguments, log_options
from secure_fusion_ros.cli.terminal import print_table, progress
from secure_fusion_ros.common.errors import InputError

SUSPICIOUS_RATE = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help=f"a clean drive: {LOG_HELP}")
    parser.add_argument("--out", type=Path, required=True, metavar="YAML", help="file to write")
    parser.add_argument(
        "--config", type=Path, metavar="YAML", help="the sensors (default: proposed)"
    )
    parser.add_argument(
        "--reference",
        metavar="NAME",
        help="topic or column of the true gap; 'none' for the consensus (default: found by name)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the file")
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.files import prepare_output, refuse_to_replace
    from secure_fusion_ros.fusion.config import FusionConfig, load_fusion_file
    from secure_fusion_ros.logs.source import open_log
    from secure_fusion_ros.replay.calibration import calibrate
    from secure_fusion_ros.replay.proposal import find_reference, propose_sensors

    refuse_to_replace([args.log, *filter(None, [args.config])], [args.out])
    prepare_output(args.out.parent, [args.out.name], args.overwrite)
    warn, named = Warnings(), None if args.reference == "none" else args.reference
    with open_log(args.log, log_options(args), warn) as log:
        if args.config:
            config = load_fusion_file(args.config)
        else:
            values = propose_sensors(log, named)
            try:
                config = FusionConfig.load(values)
            except InputError as error:
                raise InputError(f"{args.log}: {error}; choose the sensors with --config") from None
        reference = None
        if args.reference != "none":
            reference = find_reference(log, named, list(config.sensor_configs))
        with progress("Calibrating", 1.0) as show:
            result = calibrate(log, config, reference, warn, show)
    args.out.write_text(result.text(args.log.name), encoding="utf-8")

    rows = [
        [s.name, s.topic or "-", f"{s.offset:+.3f}", s.noise_bound, s.timeout, f"{share:.2%}"]
        for s, share in zip(result.config.sensor_configs, result.outvoted, strict=True)
    ]
    print_table(["sensor", "topic", "offset, m", "noise bound, m", "timeout, s", "outvoted"], rows)
    print(
        f"\nAgainst {result.basis}. "
        f"False alarms to expect: {result.false_alarm_rate:.2%} of samples."
    )
    if result.false_alarm_rate > SUSPICIOUS_RATE:
        warn("that is many: was the drive clean, and do all these sensors measure the same gap?")
    if result.config.tolerated == 0:
        warn("outvoting a liar takes at least three sensors")
    print(f"Parameters: {args.out}")
    return 0
