"""`secure-fusion report`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.platoon import finish


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="results of a platoon run")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier report")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.errors import InputError
    from secure_fusion_ros.sim.results import REPORT, read_results

    summary, series = read_results(args.folder)
    if (args.folder / REPORT).exists() and not args.overwrite:
        raise InputError(f"{args.folder / REPORT} exists: pass --overwrite to replace it")
    try:
        finish(args.folder, summary, series)
    except KeyError as error:
        raise InputError(f"{args.folder}: the results lack {error}") from None
    return 0
