"""What `inspect`, `calibrate` and `replay` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from secure_fusion_ros.cli.terminal import note

if TYPE_CHECKING:
    from secure_fusion_ros.logs.moments import LogOptions

LOG_HELP = "a ROS 2 bag (folder or file), a ROS 1 bag, a CSV file or a folder of them"


def add_log_arguments(parser: argparse.ArgumentParser, decodes: bool = True) -> None:
    parser.add_argument(
        "--time-column", metavar="NAME", help="time column of a CSV file (default: found by name)"
    )
    if not decodes:
        parser.set_defaults(namespace="", msg=[])
        return
    parser.add_argument(
        "--namespace", default="", help="namespace of the sensors' topics, if a bag has several"
    )
    parser.add_argument(
        "--msg",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the .msg file of a type that the bag does not define; may be repeated",
    )


def log_options(args: argparse.Namespace) -> "LogOptions":
    from secure_fusion_ros.logs.moments import LogOptions

    return LogOptions(args.namespace, args.msg, args.time_column)


class Warnings(list[str]):
    """Shows each warning as it comes, and keeps it for the results."""

    def __call__(self, text: str) -> None:
        if text not in self:
            self.append(text)
            note(f"warning: {text}")
