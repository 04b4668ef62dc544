"""Entry point: picks the command, and turns bad input into one message and exit code 2."""

import argparse
import importlib
import io
import sys
from collections.abc import Sequence

from secure_fusion_ros.common.errors import REFUSED, InputError

VERSION = "0.1.0"

# Each command's module has `add_arguments(parser)` and `run(args) -> int`. Only the chosen one
# is imported, and it imports what is slow inside `run`, so that `--help` answers at once.
COMMANDS = {
    "live": "simulate a platoon as ROS 2 nodes, and watch it on a web page",
    "simulate": "simulate a platoon in one process, without ROS",
    "paper": "reproduce the paper's three examples",
    "design": "design controller gains, or analyse given ones",
    "inspect": "list the topics or columns of a log",
    "calibrate": "find offsets, noise bounds and timeouts from a clean drive",
    "replay": "run a bag or CSV file through the fusion, to see if a sensor misbehaved",
    "evaluate": "compare methods over attacks, scenarios and seeds",
    "headway": "show the headway that rules out a collision, from a parameter file",
    "policy": "write an SROS 2 policy for a vehicle, from its parameter file",
    "report": "make report.html from the saved results of a platoon run",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal without ² must not cost the result.
    parser = argparse.ArgumentParser(
        prog="secure-fusion",
        description="Keep the gap to the car ahead right while some range sensors lie.",
        epilog="`secure-fusion COMMAND --help` lists the options of a command.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:
            module = importlib.import_module(f"secure_fusion_ros.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # Units and names need not fit it.
    args = parser.parse_args(arguments)
    try:
        return int(args.run(args))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
    except BrokenPipeError:  # As after `| head`. The results are written by then.
        return 141
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    return REFUSED
