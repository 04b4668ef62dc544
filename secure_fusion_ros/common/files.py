"""Finding the shipped files, reading users' YAML, and writing without overwriting."""

import codecs
import json
import math
import site
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from secure_fusion_ros.common.errors import InputError, suggest

PACKAGE = "secure_fusion_ros"
MAX_YAML_BYTES = 1_000_000
MAX_YAML_VALUES = 100_000
RESULT_FORMAT = 1
"""Version of the files in a results folder, stored as `format` in `summary.json`."""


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


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


# launch_ros writes the lists of its parameter files with this tag.
_Loader.yaml_constructors = _Loader.yaml_constructors | {
    "tag:yaml.org,2002:python/tuple": _Loader.construct_sequence
}


def read_yaml(path: Path) -> dict[Any, Any]:
    """The mapping in a YAML file, in any encoding that an editor saves."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_YAML_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_YAML_BYTES} bytes")
    content = parse_yaml(_decoded(data), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected lines of the form 'name: value'")
    return content


def parse_yaml(text: str, source: str) -> Any:
    try:
        content = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = "; the file has no-break spaces, so type those again" * ("\xa0" in text)
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    # A few lines of aliases can stand for billions of values, or for themselves.
    pending, count = [content], 0
    while pending:
        value = pending.pop()
        count += 1
        if count > MAX_YAML_VALUES:
            raise InputError(f"{source}: more than the limit of {MAX_YAML_VALUES} values")
        if isinstance(value, dict | list):
            pending.extend(value.values() if isinstance(value, dict) else value)
    return content


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:  # Names and numbers are ASCII; only comments can differ.
        return data.decode("cp1252", errors="replace")


def prepare_output(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """Create `folder`, refusing if that would let us overwrite one of `names` unasked."""
    for name in names:
        if (folder / name).exists() and not overwrite:
            raise InputError(f"{folder / name} exists: choose another --out, or pass --overwrite")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot create this folder: {error.strerror}") from None


def refuse_to_replace(inputs: Iterable[Path], outputs: Sequence[Path]) -> None:
    """Not even `--overwrite` may cost an input."""
    for source in inputs:
        for output in outputs:
            if source.resolve().is_relative_to(output.resolve()):
                raise InputError(f"{output} would replace the input {source}: choose another --out")


def to_json(content: Any) -> str:
    """Strict JSON, in which a number that is not finite becomes `null`."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(finite(content), indent=2, allow_nan=False) + "\n"


def new_results_folder(name: str) -> Path:
    """Create `results/<name>-<n>` with the first number that is free."""
    number = 1
    while (folder := Path("results", f"{name}-{number}")).exists():
        number += 1
    folder.mkdir(parents=True)
    return folder
