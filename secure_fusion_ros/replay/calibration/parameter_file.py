"""The user's parameter file before calibration, and with its results put in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from secure_fusion_ros import __version__
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.parameters.groups import flatten
from secure_fusion_ros.parameters.ros_yaml import (
    node_patterns,
    read_node_parameters,
    read_sections,
    sections_file,
)
from secure_fusion_ros.parameters.sharing import own_parameters
from secure_fusion_ros.replay.calibration.calibrate import Calibration
from secure_fusion_ros.replay.calibration.lists import WORST_RATE

_ALWAYS = ("offset", "noise_bound", "timeout")
_FOUND = (*_ALWAYS, "scale", "latency", "noise_fraction")
_LEGEND = """
The gap is a reading times scale, plus offset (m). A reading is latency (s) older than its stamp.
An honest error is at most noise_bound (m) plus noise_fraction times the gap, spikes aside. Widen
  them for conditions that the drive did not have.
timeout (s) is the age at which a reading is stale.
Of a list: max_range (m) is how far it was seen to reach, miss_time (s) its longest miss, and
  rate_bound (m/s) the largest error of its rates. To the side, it errs by at most side_bound (m)
  plus side_fraction times the gap.
With enabled: false, cacc_node commands nothing until cacc/enable is called."""


def starting_point(values: dict[str, Any]) -> FusionConfig:
    """`tracking` unless `values` choose a method. Bounds stand in for those yet to be found."""
    names = values.get("sensors")
    names, values = names if isinstance(names, list) else [], flatten(values)
    bounds = {f"{name}.noise_bound": 1.0 for name in names}
    rates = {f"{n}.rate_bound": WORST_RATE for n in names if values.get(f"{n}.type") == "objects"}
    return FusionConfig.load({"method": "tracking"} | rates | values | bounds)


def read_starting_point(path: Path) -> FusionConfig:
    values = read_node_parameters(path, "fusion_node")
    try:
        return starting_point(own_parameters(values, FusionConfig.names()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def findings(result: Calibration) -> list[str]:
    check = result.check
    held = "" if check.bounds_held is None else f", and the bounds held in {check.bounds_held:.2%}"
    return [
        f"False alarms to expect: {check.flagged:.2%} of single samples show a conflict.",
        f"Fitted to three quarters of the drive and tried on the rest, the alarm was on in "
        f"{check.alarm:.2%} of samples{held}.",
    ]


def calibrated_file(result: Calibration, logs: Sequence[Path], original: Path | None) -> str:
    """Whatever else `original` holds, such as the controller's parameters, is kept."""
    config = result.config
    sections = read_sections(original) if original else {"/**": {}}
    patterns = node_patterns(original, sections, "fusion_node") if original else ["/**"]
    stated = {name for pattern in patterns for name in sections[pattern]}
    changed = config.changes()
    for name, value in config.values().items():
        leaf = name.partition(".")[2] if name.split(".")[0] in config.sensors else ""
        if name in changed or leaf in _ALWAYS or (name in stated and leaf in _FOUND):
            homes = [pattern for pattern in patterns if name in sections[pattern]]
            for pattern in homes or patterns[-1:]:
                sections[pattern][name] = value
    if not any("enabled" in section for section in sections.values()):
        sections[patterns[-1]]["enabled"] = False
    sources = ", ".join(ascii(log.name) for log in logs)
    notes = [f"From `secure-fusion calibrate` {__version__} on {sources}, against {result.basis}."]
    notes += [*findings(result), *_LEGEND.split("\n")]
    return "".join(f"# {line}".rstrip() + "\n" for line in notes) + sections_file(sections)
