"""`secure-fusion policy`."""

import argparse
from pathlib import Path

from secure_fusion_ros.cli.terminal import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="YAML", help="the vehicle's parameter file")
    parser.add_argument("--namespace", default="", help="the namespace that its nodes run in")
    parser.add_argument("--out", type=Path, required=True, metavar="XML", help="file to write")
    parser.add_argument("--overwrite", action="store_true", help="replace that file")


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.bringup.graph import checked_namespace, vehicle_graph, within
    from secure_fusion_ros.bringup.policy import policy_xml, vehicle_enclaves
    from secure_fusion_ros.common.output import ResultFile

    namespace = within("/", checked_namespace(args.namespace))
    enclaves = vehicle_enclaves(vehicle_graph(namespace, args.config, use_sim_time=None))
    ResultFile(args.out, args.overwrite, [args.config]).write_text(policy_xml(enclaves))
    rows = [[enclave.name, " ".join(enclave.publishes)] for enclave in enclaves]
    print_table(["enclave", "may publish"], rows)
    print(f"\nPolicy: {args.out}")
    return 0
