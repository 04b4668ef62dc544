"""Changing a few values in a user's parameter file, whose comments and layout stay."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import yaml

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.ros_yaml import read_sections, sections_file, sections_of
from secure_fusion_ros.parameters.yaml_files import parse_yaml, read_text

Changes = Mapping[str, Mapping[str, float]]
"""For each node pattern, numbers by their top-level names."""


def patterns_of(sections: Mapping[str, object], node: str) -> list[str]:
    return [pattern for pattern in sections if pattern.endswith(("*", f"/{node}"))]


def with_values(path: Path, node: str, values: Mapping[str, float]) -> str:
    """The file's text. Each value is set where `node` gets it now, or else in its last section."""
    text, sections = read_text(path), read_sections(path)
    patterns = patterns_of(sections, node) or [f"/**/{node}"]
    changes: dict[str, dict[str, float]] = {}
    for name, value in values.items():
        for pattern in [p for p in patterns if name in sections.get(p, ())] or patterns[-1:]:
            changes.setdefault(pattern, {})[name] = value
    wanted = {p: sections.get(p, {}) | changes.get(p, {}) for p in [*sections, *changes]}
    with suppress(ValueError, InputError):
        edited = _edited(text, changes)
        if sections_of(parse_yaml(edited, str(path)), path) == wanted:
            return edited
    # Aliases make one place stand for several. Then the comments go on top.
    comments = re.findall(r"(?:^|\s)(#.*)", "\n".join(text.splitlines()))
    return "".join(f"{each.rstrip()}\n" for each in comments) + sections_file(wanted)


def _edited(text: str, changes: Changes) -> str:
    newline, edits = "\r\n" if "\r\n" in text else "\n", []
    found = dict(_sections(yaml.compose(text, yaml.SafeLoader), ""))
    for pattern, values in changes.items():
        if not (section := found.get(pattern)):
            added = newline * (not text.endswith("\n")) + sections_file({pattern: values})
            edits.append((len(text), len(text), added))
            continue
        places, first = {key.value: value for key, value in section.value}, section.value[0][0]
        indent = " " * first.start_mark.column
        start = first.start_mark.index if section.flow_style else _below_heading(text, first)
        for name, value in values.items():
            number = yaml.safe_dump(value).partition("\n")[0]
            if name in places:
                edits.append((places[name].start_mark.index, places[name].end_mark.index, number))
            else:
                line = f"{name}: {number}"
                edits.append(
                    (start, start, f"{line}, " if section.flow_style else indent + line + newline)
                )
    for start, end, new in sorted(edits, key=lambda edit: edit[0])[::-1]:
        text = text[:start] + new + text[end:]
    return text


def _below_heading(text: str, first: yaml.Node) -> int:
    """The line after `ros__parameters:`, so that a comment stays with the key that it is about."""
    return text.index("\n", text.rindex("ros__parameters", 0, first.start_mark.index)) + 1


def _sections(branch: yaml.Node | None, pattern: str) -> Iterator[tuple[str, yaml.MappingNode]]:
    for key, value in branch.value if isinstance(branch, yaml.MappingNode) else ():
        if key.value == "ros__parameters" and isinstance(value, yaml.MappingNode) and value.value:
            yield pattern, value
        else:
            yield from _sections(value, f"{pattern}/{str(key.value).strip('/')}")
