"""`--plugin`, which `simulate`, `evaluate` and `replay` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from secure_fusion_ros.plugins.loading import Plugin


def add_plugin_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="run this Python file, and offer its attacks and methods by name; may be repeated",
    )


def plugins_of(args: argparse.Namespace) -> list["Plugin"]:
    from secure_fusion_ros.attacks.config import AttackKind, V2VAttackKind
    from secure_fusion_ros.fusion.config import Method
    from secure_fusion_ros.plugins.interface import FusionMethod, RadioAttack, SensorAttack
    from secure_fusion_ros.plugins.loading import read_plugins
    from secure_fusion_ros.plugins.peer_config import PeerKind

    taken: dict[type, list[str]] = {
        SensorAttack: [each.value for each in AttackKind],
        RadioAttack: [each.value for each in V2VAttackKind],
        FusionMethod: [each.value for each in (*Method, *PeerKind)],
    }
    return read_plugins(args.plugin, taken)
