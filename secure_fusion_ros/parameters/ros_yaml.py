"""ROS 2 parameter files, read and written without ROS."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import flatten, nest
from secure_fusion_ros.parameters.yaml_files import read_yaml


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """The dotted parameters under each node pattern of a file, such as `/**`."""
    return sections_of(read_yaml(path), path)


def sections_of(content: object, path: Path) -> dict[str, dict[str, Any]]:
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

    walk(content, "")
    return sections


def matches(pattern: str, node: str) -> bool:
    """Whether ROS gives the section `pattern` to the node with the full name `node`."""
    wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
    tokens = pattern.strip("/").split("/")
    expression = "".join(wildcards.get(token, "/" + re.escape(token)) for token in tokens)
    return re.fullmatch(expression, node) is not None


def parameters_for(path: Path, node: str, required: bool = True) -> dict[str, Any]:
    """What ROS gives from a file to the node with the full name `node`.

    Refuses a file that was plainly meant for this node and misses it, and one that has nothing
    for it although that is `required`.
    """
    sections = read_sections(path)
    chosen = [pattern for pattern in sections if matches(pattern, node)]
    name = node.rsplit("/", 1)[1]
    meant = f"/{name}" in sections and not any(pattern.endswith(name) for pattern in chosen)
    if meant or (required and not chosen):
        found = f"/{name}" if meant else ", ".join(sections)
        raise InputError(
            f"{path}: its section '{found.lstrip('/')}' does not apply to {node}, because a key "
            "must match the namespace too. Not starting on defaults: "
            f"use '/**' or '/**/{name}' as the key"
        )
    return {key: value for pattern in chosen for key, value in sections[pattern].items()}


def addressed_to(path: Path, node: str) -> set[str]:
    """The names that a file gives to `node` by its name, rather than to all nodes."""
    return {
        name
        for pattern, values in read_sections(path).items()
        if matches(pattern, node) and not pattern.endswith("*")
        for name in values
    }


def node_patterns(path: Path, sections: Mapping[str, object], node: str) -> list[str]:
    """The sections of a file that are for the node called `node`, in whichever namespace."""
    own = [pattern for pattern in sections if pattern.endswith(f"/{node}")]
    namespaces = [pattern for pattern in own if "*" not in pattern]
    if len(namespaces) > 1:
        raise InputError(f"{path}: has sections for {' and '.join(namespaces)}; keep one")
    chosen = [pattern for pattern in sections if pattern.endswith("*") or pattern in own]
    if not chosen and len(sections) != 1:
        raise InputError(f"{path}: no section for '/**' or '{node}'")
    return chosen or list(sections)


def read_node_parameters(path: Path, node: str) -> dict[str, Any]:
    """What a file sets for the node called `node`."""
    sections = read_sections(path)
    patterns = node_patterns(path, sections, node)
    return {name: value for pattern in patterns for name, value in sections[pattern].items()}


def sections_file(sections: Mapping[str, Mapping[str, Any]]) -> str:
    """The text of a parameter file, from the dotted values under each node pattern."""
    content = {pattern: {"ros__parameters": nest(values)} for pattern, values in sections.items()}
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def parameter_file(values: Mapping[str, Any]) -> str:
    """The text of a parameter file that gives dotted `values` to any node."""
    return sections_file({"/**": values})


class _Dumper(yaml.SafeDumper):
    """Writes lists on one line, and no aliases, which ROS does not read."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        return super().represent_sequence(tag, sequence, flow_style=True)
