"""`secure-fusion inspect`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.log_options import LOG_HELP, Warnings, add_log_arguments, log_options
from secure_fusion_ros.cli.terminal import print_table, progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help=LOG_HELP)
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_log_arguments(parser, decodes=False)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.files import to_json
    from secure_fusion_ros.logs.contents import contents
    from secure_fusion_ros.logs.source import open_log

    warn = Warnings()
    with open_log(args.log, log_options(args), warn) as log, progress("Reading", 1.0) as show:
        found = contents(log, warn, show)
    if args.json:
        print(to_json(found | {"warnings": list(warn)}), end="")
        return 0
    is_bag = "topics" in found
    rows = [
        [
            e["name"],
            e["type"],
            e["count"],
            f"{e['rate']:.1f}" if e["rate"] else "-",
            e["input"] or "-",
        ]
        for e in found["topics" if is_bag else "columns"]
    ]
    print_table(["topic" if is_bag else "column", "type", "count", "rate, Hz", "range input"], rows)
    print(
        f"\n{found['messages']} {'messages' if is_bag else 'rows'} over {found['duration']:.1f} s."
    )
    if is_bag:
        print("A number in any other topic can serve too, as type `field`.")
    return 0
