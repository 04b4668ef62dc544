"""`secure-fusion report`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.platoon import print_outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="results of `live` or `simulate`")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier report")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.errors import InputError
    from secure_fusion_ros.common.manifest import REPORT
    from secure_fusion_ros.common.output import ResultsFolder
    from secure_fusion_ros.report.platoon import write_platoon_report
    from secure_fusion_ros.sim.results import read_results

    summary, series = read_results(args.folder)
    with ResultsFolder(args.folder, [REPORT], args.overwrite, adding=True).draft() as draft:
        try:
            write_platoon_report(draft / REPORT, summary, series)
        except KeyError as error:
            raise InputError(f"{args.folder}: the results lack {error}") from None
    print_outcome(args.folder, summary, series)
    return 0
