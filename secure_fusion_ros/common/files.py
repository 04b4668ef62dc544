"""Finding the shipped files, and the form and place of results."""

import json
import math
import site
import sys
from pathlib import Path

from secure_fusion_ros import __version__
from secure_fusion_ros.common.errors import InputError, suggest

PACKAGE = "secure_fusion_ros"
RESULT_FORMAT = 1
"""Version of the files in a results folder, stored as `format` in `summary.json`."""
RESULT_HEAD = {"format": RESULT_FORMAT, "version": __version__}
"""How every `summary.json` begins."""


def config_folder() -> Path:
    """The shipped `config` folder: of the checkout, or else of the prefix that holds us."""
    package = Path(__file__).resolve().parents[1]
    prefixes = [*package.parents, Path(sys.prefix), Path(site.getuserbase())]
    for share in [package.parent, *(prefix / "share" / PACKAGE for prefix in prefixes)]:
        if (share / "config" / "scenarios").is_dir():
            return share / "config"
    raise FileNotFoundError(f"share/{PACKAGE}/config is missing: install the package again")


def shipped_or_path(name: str, folder: str, relative_to: Path = Path()) -> Path:
    """The shipped YAML file of that name in `config/<folder>`, or else the user's file."""
    shipped = {path.stem: path for path in sorted((config_folder() / folder).glob("*.yaml"))}
    if name in shipped:
        return shipped[name]
    path = relative_to / Path(name).expanduser()
    if not path.is_file():
        raise InputError(
            f"{name}: no such file, nor one of the shipped {folder}; {suggest(name, shipped)}"
        )
    return path


def to_json(content: object) -> str:
    """Strict JSON, in which a number that is not finite becomes `null`."""

    def finite(value: object) -> object:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(finite(content), indent=2, allow_nan=False) + "\n"


def new_results_folder(name: str) -> Path:
    """`results/<name>-<n>` with the first number that is free. It is not created."""
    number = 1
    while (folder := Path("results", f"{name}-{number}")).exists():
        number += 1
    return folder
