"""Which files in a results folder an earlier run of ours wrote."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.files import RESULT_FORMAT, to_json

MANIFEST, SUMMARY, REPORT, BAG = ".secure-fusion.json", "summary.json", "report.html", "bag"
BAG_FILES = (f"{BAG}/bag.mcap", f"{BAG}/metadata.yaml")


def digest(path: Path) -> str:
    content = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            content.update(block)
    return content.hexdigest()


def write_manifest(folder: Path, digests: Mapping[str, str]) -> None:
    content = {"format": RESULT_FORMAT, "sha256": dict(digests)}
    (folder / MANIFEST).write_text(to_json(content), encoding="utf-8")


def own_files(folder: Path) -> dict[str, str]:
    """Their digests by relative name. A file that was changed since is no longer ours."""
    listed = _json_object(folder / MANIFEST).get("sha256")
    if not isinstance(listed, dict):
        names = [name for name in _unlisted_files(folder) if _is_inside(folder, name)]
        return {name: digest(folder / name) for name in names}
    return {
        name: written
        for name, written in listed.items()
        if _is_inside(folder, name) and digest(folder / name) == written
    }


def _is_inside(folder: Path, name: str) -> bool:
    """Whether it is a plain file, and neither `..` nor a link leads to it."""
    path = folder.resolve() / name
    return os.path.isfile(path) and not Path(name).is_absolute() and path.resolve() == path


def _json_object(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes()) if path.is_file() else {}
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _unlisted_files(folder: Path, outermost: bool = True) -> list[str]:
    """The first release wrote no manifest: go by its summary, and by how each file begins."""
    summary = _json_object(folder / SUMMARY)
    if summary.get("format") != 1:
        return []
    page = {SUMMARY: "{", REPORT: "<!doctype html"}
    bag = dict.fromkeys(BAG_FILES, "") if (folder / BAG_FILES[0]).exists() else {}
    if isinstance(summary.get("vehicles"), list) and "collisions" in summary:
        followers = [f"vehicle_{n + 1}.csv" for n in range(len(summary["vehicles"]))]
        starts = page | bag | dict.fromkeys(["leader.csv", *followers], "time,position,speed,acc")
        starts |= {"scenario.yaml": "# `secure-fusion", "fusion.yaml": "# the fusion of vehicle_1"}
        starts |= {"nodes.log": ""} if "wall_time" in summary else {}
    elif "incidents" in summary:
        starts = page | bag | {"fused.csv": "time,fused,"}
    elif "suite" in summary and "runs" in summary:
        starts = page | {"results.csv": "sweep,scenario,"}
    elif "example_1" in summary:
        starts = page | {f"example_{n}.png": "" for n in (1, 2, 3)}
    elif isinstance(summary.get("logs"), list) and "attack_found" in summary and outermost:
        parts = [str(log.get("folder")) for log in summary["logs"] if isinstance(log, dict)]
        return [SUMMARY, *(f"{p}/{n}" for p in parts for n in _unlisted_files(folder / p, False))]
    else:
        return []
    return [name for name, start in starts.items() if _begins(folder / name, start)]


def _begins(path: Path, start: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(start)).lower() == start.encode()
