"""`secure-fusion replay`."""

import argparse
import dataclasses
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secure_fusion_ros.cli.log_options import LOG_HELP, Warnings, add_log_arguments, log_options
from secure_fusion_ros.cli.platoon import add_output_arguments
from secure_fusion_ros.cli.plugin_option import add_plugin_argument, plugins_of
from secure_fusion_ros.cli.terminal import print_result, progress
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.manifest import BAG_FILES, REPORT, SUMMARY

if TYPE_CHECKING:
    from secure_fusion_ros.attacks.config import Attack
    from secure_fusion_ros.cacc.config import CaccConfig
    from secure_fusion_ros.fusion.config import FusionConfig
    from secure_fusion_ros.plugins.loading import Plugin
    from secure_fusion_ros.plugins.peer_config import PeerConfig

SHOWN_INCIDENTS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", type=Path, nargs="+", metavar="LOG", help=LOG_HELP)
    parser.add_argument(
        "--config",
        type=Path,
        required=True,
        metavar="YAML",
        help="parameter file of fusion_node, such as `calibrate` writes",
    )
    parser.add_argument(
        "--method",
        metavar="NAME",
        help="in place of the file's: subset, median, interval, tracking or mean; the baselines "
        "single and kalman; or one of --plugin",
    )
    parser.add_argument(
        "--attack", metavar="SPEC", help="inject an attack, for example bias:targets=radar,start=10"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="random seed of the injected attack"
    )
    parser.add_argument(
        "--fail-on-attack",
        action="store_true",
        help="exit with 1 if an attack is found, and with 2 if a sensor could not be checked",
    )
    parser.add_argument(
        "--bag",
        action="store_true",
        help="also write the fusion's output topics to DIR/bag, as MCAP",
    )
    parser.add_argument(
        "--shadow",
        action="store_true",
        help="also run the controller on the recorded speed, write DIR/commands.csv, and list "
        "where it would have braked and the driver did not",
    )
    add_plugin_argument(parser)
    add_output_arguments(parser)
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.attacks.config import parse_attack
    from secure_fusion_ros.cacc.config import Safety
    from secure_fusion_ros.common import files
    from secure_fusion_ros.common.output import ResultsFolder
    from secure_fusion_ros.fusion.config import load_fusion_file
    from secure_fusion_ros.replay.results import FUSED
    from secure_fusion_ros.replay.shadow import COMMANDS, load_controller

    plugins = plugins_of(args)
    config, peer = _with_method(load_fusion_file(args.config), args.method, plugins)
    if args.fail_on_attack and not config.has_bounds:
        raise InputError(
            f"{args.config}: --fail-on-attack needs noise bounds, or nothing could be checked; "
            "`calibrate` finds them"
        )
    controller = load_controller(args.config, config) if args.shadow else None
    if controller and peer.name:  # It replaces the kernel too.
        controller = dataclasses.replace(controller, safety=Safety.REACTIVE)
    attack = parse_attack(args.attack, plugins) if args.attack else None
    if attack:
        attack.candidates(config)
    for log in args.logs:
        if not log.exists():
            raise InputError(f"{log}: no such file or folder")

    out = args.out or files.new_results_folder("replay")
    parts = [Path(name) for name in (_distinct_names(args.logs) if len(args.logs) > 1 else [""])]
    each = [FUSED, SUMMARY, REPORT, *(BAG_FILES if args.bag else ()), *[COMMANDS] * args.shadow]
    names = [SUMMARY, *(str(part / name) for part in parts for name in each)]
    inputs = [*args.logs, *args.msg, *args.plugin, args.config]
    results = ResultsFolder(out, names, args.overwrite, inputs)
    with results.draft() as draft:
        summaries = {
            part: _replay(log, draft / part, config, peer, controller, attack, args)
            for log, part in zip(args.logs, parts, strict=True)
        }
        found = any(summary["attack_found"] for summary in summaries.values())
        if len(summaries) > 1:
            keys = ("log", "attack_found", "incident_counts", *["shadow"] * args.shadow)
            logs = [
                {"folder": part.name, **{key: summary[key] for key in keys}}
                for part, summary in summaries.items()
            ]
            overall = {**files.RESULT_HEAD, "attack_found": found, "logs": logs}
            (draft / SUMMARY).write_text(files.to_json(overall), encoding="utf-8")
    for part, summary in summaries.items():
        _print_outcome(out / part, summary)
    if args.fail_on_attack and not found:
        for summary in summaries.values():
            for name, reason in summary["unchecked"].items():
                raise InputError(f"{summary['log']}: {name} could not be checked: {reason}")
    return int(found and args.fail_on_attack)


def _with_method(
    config: "FusionConfig", method: str | None, plugins: Sequence["Plugin"]
) -> tuple["FusionConfig", "PeerConfig"]:
    from secure_fusion_ros.fusion.config import Method
    from secure_fusion_ros.plugins.interface import FusionMethod
    from secure_fusion_ros.plugins.loading import load_choice
    from secure_fusion_ros.plugins.peer_config import OUR_FUSION, PeerConfig, is_peer

    if method is None:
        return config, OUR_FUSION
    if is_peer(method, plugins):
        return config, load_choice(PeerConfig, "method", {"kind": method}, plugins, FusionMethod)
    return dataclasses.replace(config, method=Method(method)), OUR_FUSION


def _distinct_names(logs: Sequence[Path]) -> list[str]:
    stems = [log.resolve().stem for log in logs]
    if len(set(stems)) == len(stems):
        return stems
    return [f"{number}-{stem}" for number, stem in enumerate(stems, start=1)]


def _replay(
    path: Path,
    draft: Path,
    config: "FusionConfig",
    peer: "PeerConfig",
    controller: "CaccConfig | None",
    attack: "Attack | None",
    args: argparse.Namespace,
) -> dict[str, Any]:
    from secure_fusion_ros.attacks.lists import ListAttacker
    from secure_fusion_ros.common.files import to_json
    from secure_fusion_ros.logs.source import open_log
    from secure_fusion_ros.plugins.loading import provenance
    from secure_fusion_ros.replay.results import write_replay
    from secure_fusion_ros.replay.shadow import COMMANDS, Shadow
    from secure_fusion_ros.report.replay import write_replay_report

    warn = Warnings()
    attacker = ListAttacker(attack, config, args.seed) if attack else None
    draft.mkdir(exist_ok=True)
    with ExitStack() as stack:
        log, shadow = stack.enter_context(open_log(path, log_options(args), warn)), None
        if controller:
            file = stack.enter_context((draft / COMMANDS).open("w", encoding="utf-8"))
            shadow = Shadow(controller, config.has_bounds, file)
        show = stack.enter_context(progress(path.name, 1.0))
        summary, curves = write_replay(
            log, config, draft, warn, attacker, args.bag, show, shadow, peer
        )
    if used := provenance([peer.plugin, attack.plugin if attack else None]):
        summary["plugins"] = used
    summary["warnings"] = list(warn)
    (draft / SUMMARY).write_text(to_json(summary), encoding="utf-8")
    write_replay_report(draft / REPORT, summary, curves)
    return summary


def _print_outcome(folder: Path, summary: dict[str, Any]) -> None:
    from secure_fusion_ros.report.drive import event_table
    from secure_fusion_ros.report.replay import incident_table, verdict

    tables = {"": incident_table(summary, SHOWN_INCIDENTS)}
    if "shadow" in summary:
        tables["In shadow"] = event_table(summary["shadow"], SHOWN_INCIDENTS)
    print_result(verdict(summary), tables, folder / REPORT)
