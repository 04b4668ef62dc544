"""`secure-fusion report`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.platoon import write_report
from secure_fusion_ros.cli.terminal import print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="results of `live` or `simulate`")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier report")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.errors import InputError
    from secure_fusion_ros.common.manifest import REPORT
    from secure_fusion_ros.common.output import ResultsFolder
    from secure_fusion_ros.sim.output.reading import read_summary

    read_summary(args.folder)  # Refuses what is no such folder, before anything is written.
    with ResultsFolder(args.folder, [REPORT], args.overwrite, adding=True).draft() as draft:
        try:
            outcome = write_report(args.folder, draft / REPORT)
        except KeyError as error:
            raise InputError(f"{args.folder}: the results lack {error}") from None
    print_result(*outcome, args.folder / REPORT)
    return 0
