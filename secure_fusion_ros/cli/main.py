"""Entry point: picks the command, and turns whatever ends it into an exit code.

| Exit code | Meaning |
| --- | --- |
| 0 | It ran to its end. A collision in a simulation is a result, and no error. |
| 1 | `replay --fail-on-attack` has found an attack. |
| 2 | The input was refused, and one message says why. |
| 70 | It crashed, which is a bug. |
| 130 | It was ended by Ctrl-C, SIGTERM or SIGHUP, and left no partial results. |

If an option that takes one value is given twice, the last counts, with a warning if it is a file.
A second `--attack` or `--v2v-attack` is refused.
"""

import argparse
import importlib
import io
import signal
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

from secure_fusion_ros import __version__
from secure_fusion_ros.common.errors import REFUSED, InputError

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


CRASHED = 70
"""`EX_SOFTWARE`. Python's own code for a crash, 1, would say that an attack was found."""


class _OneValue(argparse.Action):
    """As argparse's own `store`, which drops the first of two values in silence."""

    _is_given = False

    def __call__(self, parser: Any, namespace: Any, value: Any, option: str | None = None) -> None:
        first = getattr(namespace, self.dest)
        if self._is_given and first != value:
            if self.dest.endswith("attack"):
                parser.error(f"{option} is given twice, and a run takes only one")
            if isinstance(value, Path):
                print(f"warning: {option} is given twice, so {first} is not used", file=sys.stderr)
        self._is_given = True
        setattr(namespace, self.dest, value)


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="secure-fusion",
        description="Keep the gap to the car ahead right while some range sensors lie.",
        epilog="`secure-fusion COMMAND --help` lists the options of a command.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:
            module = importlib.import_module(f"secure_fusion_ros.cli.{name}")
            command.register("action", None, _OneValue)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments)


@contextmanager
def _signals_as_ctrl_c() -> Iterator[None]:
    """So that drafts are cleared away. A signal that is ignored, as under `nohup`, stays so."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    taken = [
        number
        for number in numbers
        if signal.getsignal(number) is signal.SIG_DFL and current_thread() is main_thread()
    ]
    for number in taken:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal without ² must not cost the result.
        is_unicode = sys.stdout.encoding.lower() == "utf-8"
        sys.stdout.reconfigure(errors="replace" if is_unicode else "backslashreplace")
    try:
        with _signals_as_ctrl_c():
            args = _parse(list(sys.argv[1:] if argv is None else argv))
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
    except Exception:
        traceback.print_exc()
        print("error: this is a bug in secure-fusion; please report it", file=sys.stderr)
        return CRASHED
    return REFUSED
