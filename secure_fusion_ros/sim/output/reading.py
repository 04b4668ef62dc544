"""Reading back what a run has written."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import RESULT_FORMAT
from secure_fusion_ros.common.manifest import REPORT, SUMMARY
from secure_fusion_ros.report.view.frames import Frame
from secure_fusion_ros.sim.output.drive import PLAYER
from secure_fusion_ros.sim.output.folder import SCENARIO
from secure_fusion_ros.sim.output.trace import Series, series_name

_OTHER_RESULTS = {"attack_found": "replay", "runs": "evaluate", "example_1": "paper"}
"""The other commands, by a key of their summaries."""


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration) as error:
        raise InputError(f"{path}: not as `live` or `simulate` wrote it: {error!r}") from None


def is_drive(summary: dict[str, Any]) -> bool:
    """Whether it was among other cars."""
    return "km" in summary


def read_summary(folder: Path) -> dict[str, Any]:
    with _naming(folder / SUMMARY):
        summary: dict[str, Any] = json.loads((folder / SUMMARY).read_text(encoding="utf-8-sig"))
        if summary["format"] > RESULT_FORMAT:
            raise InputError(f"format {summary['format']} is from a later release")
        for key, command in _OTHER_RESULTS.items():
            if key in summary and "vehicles" not in summary:
                raise InputError(
                    f"these are results of `{command}`, which writes its own {REPORT}; "
                    "only those of `simulate` and `live` can be reported again"
                )
        if is_drive(summary) and "vehicles" not in summary:
            raise InputError(
                f"a drive of an earlier release writes its own {REPORT}; `simulate` on its "
                f"{SCENARIO} makes it again"
            )
    return summary


def read_results(folder: Path) -> tuple[dict[str, Any], list[Series]]:
    """Of a run without other cars: its summary, and the leader's and each follower's series."""
    summary = read_summary(folder)
    with _naming(folder / SUMMARY):
        paths = [folder / series_name(number) for number in range(len(summary["vehicles"]) + 1)]
    return summary, list(map(_read_series, paths))


def _read_series(path: Path) -> Series:
    with _naming(path), path.open(encoding="utf-8-sig", newline="") as file:
        names = next(csv.reader(file))
        types = [(name, "U16" if name == "mode" else float) for name in names]
        table = np.loadtxt(file, dtype=types, delimiter=",", ndmin=1)
        return {name: table[name] for name in ["time", *names]}


def read_player(folder: Path) -> tuple[list[Series], list[list[str]], list[Frame]]:
    """Of a drive among other cars: each vehicle's curves and sensors, and the frames."""
    with _naming(folder / PLAYER):
        player = json.loads((folder / PLAYER).read_text(encoding="utf-8-sig"))
        curves = [
            {name: np.array(values, dtype=float) for name, values in each.items()}
            for each in player["curves"]
        ]
        return curves, player["sensors"], player["frames"]
