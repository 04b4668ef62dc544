"""ROS 2 parameter files, read without ROS."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import read_yaml
from secure_fusion_ros.common.parameters import flatten


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """The dotted parameters under each node pattern of a file, such as `/**`."""
    sections: dict[str, dict[str, Any]] = {}

    def walk(branch: Any, pattern: str) -> None:
        if not isinstance(branch, Mapping):
            raise InputError(
                f"{path}: '{pattern[1:]}' is not under 'ros__parameters'; "
                "a parameter file starts with '/**:' and, below it, 'ros__parameters:'"
            )
        for key, value in branch.items():
            if key == "ros__parameters" and isinstance(value, Mapping):
                sections.setdefault(pattern, {}).update(flatten(value))
            else:
                walk(value, f"{pattern}/{str(key).strip('/')}")

    walk(read_yaml(path), "")
    return sections


def matches(pattern: str, node: str) -> bool:
    """Whether ROS gives the section `pattern` to the node with the full name `node`."""
    wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
    tokens = pattern.strip("/").split("/")
    expression = "".join(wildcards.get(token, "/" + re.escape(token)) for token in tokens)
    return re.fullmatch(expression, node) is not None


def read_node_parameters(path: Path, node: str) -> dict[str, Any]:
    """What a file sets for the node called `node`, in whichever namespace the file puts it."""
    sections = read_sections(path)
    own = [pattern for pattern in sections if pattern.endswith(f"/{node}")]
    namespaces = [pattern for pattern in own if "*" not in pattern]
    if len(namespaces) > 1:
        raise InputError(f"{path}: has sections for {' and '.join(namespaces)}; keep one")
    chosen = [pattern for pattern in sections if pattern.endswith("*") or pattern in own]
    if not chosen and len(sections) != 1:
        raise InputError(f"{path}: no section for '/**' or '{node}'")
    return {k: v for pattern in chosen or sections for k, v in sections[pattern].items()}
