"""`secure-fusion paper`."""

import argparse

from secure_fusion_ros.cli.platoon import add_output_arguments
from secure_fusion_ros.cli.terminal import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="random seed of the noise and the attacks"
    )
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from secure_fusion_ros.common import files
    from secure_fusion_ros.common.manifest import REPORT, SUMMARY
    from secure_fusion_ros.common.output import ResultsFolder
    from secure_fusion_ros.design.model import paper_gamma
    from secure_fusion_ros.evaluation import paper_examples
    from secure_fusion_ros.report.paper import FIGURES, comparison, verdict, write_paper_report

    scenario = paper_examples.example_3_scenario(args.seed)
    folder = args.out or files.new_results_folder("examples")
    results = ResultsFolder(folder, [SUMMARY, REPORT, *FIGURES], args.overwrite)
    controller = scenario.followers[0].controller
    gamma = paper_gamma(controller.gains, controller.headway, controller.tau)
    examples = [
        paper_examples.example_1(args.seed),
        paper_examples.example_2(args.seed),
        paper_examples.example_3(scenario) | {"gamma": gamma},
    ]
    summary = {
        f"example_{number}": {name: value for name, value in example.items() if name != "series"}
        for number, example in enumerate(examples, start=1)
    }
    with results.draft() as draft:
        (draft / SUMMARY).write_text(files.to_json({**files.RESULT_HEAD, **summary}))
        write_paper_report(draft / REPORT, *examples)
    table = comparison(*examples)
    print_table(table.header, table.rows)
    print(f"\n{verdict(*examples).headline}\nReport: {folder / REPORT}")
    return 0
