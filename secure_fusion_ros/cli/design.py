"""`secure-fusion design`."""

import argparse
import re
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secure_fusion_ros import __version__
from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.output import ResultFile
from secure_fusion_ros.parameters.groups import G

if TYPE_CHECKING:
    from secure_fusion_ros.design.analysis import Analysis

NODE = "cacc_node"
SETTING = ("headway", "tau", "actuator_delay", "v2v_delay", "rate")
REQUIREMENTS = ("delay_margin", "max_gain")
LEAST_GIVEN_GAIN, LARGEST_GIVEN_GAIN = 1e-6, 1e4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def number(group: argparse._ArgumentGroup, option: str, metavar: str, meaning: str) -> None:
        group.add_argument(option, type=float, metavar=metavar, help=meaning)

    vehicle = parser.add_argument_group("the vehicle")
    vehicle.add_argument(
        "--config",
        type=Path,
        metavar="YAML",
        help="read it from this parameter file, as cacc_node would; the options below win",
    )
    number(vehicle, "--headway", "H", "time gap to the car ahead, in s (needed without --config)")
    number(vehicle, "--tau", "T", "lag of the driveline, in s (needed without --config)")
    number(vehicle, "--actuator-delay", "D", "dead time before the driveline, in s (default 0)")
    number(vehicle, "--v2v-delay", "D", "age of V2V messages when they are used, in s (default 0)")
    number(vehicle, "--rate", "HZ", "commands per second (default: continuous time)")
    vehicle.add_argument(
        "--on-board-speed",
        action="store_true",
        help="the relative speed comes undelayed from a sensor, not over V2V",
    )
    gains = parser.add_argument_group("the gains")
    number(
        gains, "--delay-margin", "M", "extra delay that the loop must tolerate, in s (default 0)"
    )
    number(gains, "--max-gain", "G", "limit on each gain (default 5)")
    gains.add_argument(
        "--solver",
        choices=["direct", "lmi"],
        help="direct (default), or iterative LMIs for the paper's problem, which has no delays",
    )
    gains.add_argument(
        "--gains",
        type=float,
        nargs=3,
        metavar=("KP", "KD", "KDD"),
        help="analyse these gains instead of designing",
    )
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON instead of tables")
    output.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="write a parameter file for cacc_node; with --config, that file with the gains in it",
    )
    output.add_argument("--report", type=Path, metavar="FILE", help="write an HTML page with plots")
    output.add_argument("--overwrite", action="store_true", help="replace these files")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common.files import to_json
    from secure_fusion_ros.design import analysis_data
    from secure_fusion_ros.design.analysis import analyse
    from secure_fusion_ros.design.gains import Solver, design
    from secure_fusion_ros.design.model import Sensing, Setting
    from secure_fusion_ros.design.requirements import Requirements
    from secure_fusion_ros.parameters.editing import with_values
    from secure_fusion_ros.report import design as report

    stored = _stored(args)
    is_on_board = args.on_board_speed or stored.get("relative_speed.topic")
    sensing = Sensing.ON_BOARD_SPEED if is_on_board else Sensing.V2V
    setting = _from_options(Setting, SETTING, args, stored, sensing=sensing)
    requirements = _from_options(Requirements, REQUIREMENTS, args, {})
    parameters, page = _outputs(args)
    solver = Solver(args.solver or Solver.DIRECT)
    gains = _given_gains(args) if args.gains else design(setting, requirements, solver)
    analysis = analyse(gains, setting)
    summary = analysis_data.summary(analysis)
    if not args.gains:
        summary |= {"requirements": requirements.values(), "solver": solver.value}
    verdict = report.verdict(summary)

    with ExitStack() as drafts:
        if parameters:
            values = _node_values(analysis, stored)
            if args.config:
                changed = {name: new for name, new in values.items() if stored.get(name) != new}
                text = with_values(args.config, NODE, changed)
            else:
                text = _parameter_file(analysis, values, [*verdict.details, f"{verdict.headline}."])
            drafts.enter_context(parameters.draft()).write_bytes(text.encode())
        if page:
            path = drafts.enter_context(page.draft())
            report.write_design_report(path, summary, analysis_data.curves(analysis))
    if args.json:
        print(to_json(summary), end="")
        return 0
    print(verdict.headline, *verdict.details, sep="\n")
    for table in report.tables(summary):
        print()
        print_table(table.header, table.rows)
    written = [("Parameters", args.out), ("Report", args.report)]
    if lines := [f"{title}: {path}" for title, path in written if path]:
        print("", *lines, sep="\n")
    return 0


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")


def _stored(args: argparse.Namespace) -> dict[str, Any]:
    """What `cacc_node` would take from `--config`, with its defaults for the vehicle."""
    from secure_fusion_ros.cacc.config import CaccConfig
    from secure_fusion_ros.parameters.editing import patterns_of
    from secure_fusion_ros.parameters.ros_yaml import node_patterns, read_sections
    from secure_fusion_ros.parameters.sharing import own_parameters

    if not args.config:
        if missing := [_option(name) for name in SETTING[:2] if getattr(args, name) is None]:
            raise InputError(
                f"{' and '.join(missing)}: required, unless --config gives the vehicle"
            )
        return {}
    values = {name: each.default for name, each in CaccConfig.describe() if name in SETTING}
    sections = read_sections(args.config)
    for pattern in (
        node_patterns(args.config, sections, NODE) if patterns_of(sections, NODE) else ()
    ):
        values |= own_parameters(sections[pattern], CaccConfig.names())
    return values


def _from_options(
    kind: type[G],
    names: tuple[str, ...],
    args: argparse.Namespace,
    stored: dict[str, Any],
    **more: object,
) -> G:
    """A group of parameters, whose errors name the option as it was typed, or the file."""
    given = {name: value for name in names if (value := getattr(args, name)) is not None}
    try:
        return kind(**{name: stored[name] for name in names if name in stored} | given, **more)
    except InputError as error:
        name, _, cause = str(error).partition(":")
        place = _option(name) if name in given else f"{args.config}: {name}"
        raise InputError(f"{place}:{cause}") from None


def _given_gains(args: argparse.Namespace) -> Gains:
    for name in (*REQUIREMENTS, "solver"):
        if getattr(args, name) is not None:
            raise InputError(f"{_option(name)} steers a design, and --gains makes none: drop one")
    gains = Gains(*args.gains)
    for name, least in [("kp", LEAST_GIVEN_GAIN), ("kd", LEAST_GIVEN_GAIN), ("kdd", 0.0)]:
        if not least <= (gain := getattr(gains, name)) <= LARGEST_GIVEN_GAIN:
            raise InputError(
                f"--gains: {name} must be from {least:g} to {LARGEST_GIVEN_GAIN:g}, got {gain:g}"
            )
    return gains


def _outputs(args: argparse.Namespace) -> list[ResultFile | None]:
    if args.out and args.report and args.out.resolve() == args.report.resolve():
        raise InputError(f"{args.out}: --out and --report need a file each")
    return [
        ResultFile(args.out, args.overwrite) if args.out else None,
        ResultFile(args.report, args.overwrite, filter(None, [args.config]), "--report")
        if args.report
        else None,
    ]


def _node_values(analysis: "Analysis", stored: dict[str, Any]) -> dict[str, float]:
    """The gains, and what they were designed for. Refuses whatever the node would."""
    from secure_fusion_ros.cacc.config import CaccConfig

    setting = analysis.setting
    values = {
        **analysis.gains._asdict(),
        "headway": setting.headway,
        "tau": setting.tau,
        "actuator_delay": setting.actuator_delay,
        "rate": setting.rate or CaccConfig.rate,
    }
    try:
        CaccConfig.load(stored | values)
    except InputError as error:
        raise InputError(f"--out: not written, as cacc_node would refuse it: {error}") from None
    return values


def _parameter_file(analysis: "Analysis", values: dict[str, float], findings: list[str]) -> str:
    from secure_fusion_ros.cacc.config import CaccConfig
    from secure_fusion_ros.design.model import Sensing
    from secure_fusion_ros.parameters.ros_yaml import parameter_file

    setting, described = analysis.setting, dict(CaccConfig.describe())
    comments = [f"Parameters for cacc_node, from `secure-fusion design` {__version__}.", *findings]
    if setting.rate is None:
        comments.append("The rate below is the node's default. Pass --rate to allow for sampling.")
    if setting.sensing is Sensing.ON_BOARD_SPEED:
        comments.append("This assumes an on-board relative speed: set its topic as well.")

    def explained(line: re.Match[str]) -> str:
        description = described[line[1]]
        unit = f" In {description.unit}." if description.unit else ""
        return f"{line[0]:<26}  # {description.meaning}{unit}"

    text = parameter_file(values | {"enabled": False})
    body = re.sub(r"^ +(\w+): .+$", explained, text, flags=re.MULTILINE)
    return "".join(f"# {comment}\n" for comment in comments) + body
