"""Users' YAML, in any encoding and within limits."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.key_limits import MAX_DEPTH, MAX_KEY_LENGTH, MAX_WIDTH, check_key

MAX_YAML_BYTES = 1_000_000
MAX_YAML_VALUES = 100_000


def _check_width(node: yaml.MappingNode) -> None:
    if len(node.value) > MAX_WIDTH:
        raise InputError(f"a section has more than the limit of {MAX_WIDTH} keys")


class _Loader(yaml.SafeLoader):
    """Refuses a key with two values, of which PyYAML would silently keep the last.

    The limits are checked while parsing, which is slow, so that a refusal comes early.
    """

    _depth = 0

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        if self._depth > MAX_DEPTH:
            raise InputError(f"nested deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(parent, yaml.MappingNode):
            _check_width(parent)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        super().flatten_mapping(node)
        _check_width(node)  # Each line of `<<: [*a, *a]` doubles it.

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen: dict[str, yaml.Node] = {}
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                first = seen.setdefault(key.value, value)
                if (first.tag, first.value) != (value.tag, value.value):
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
        return super().construct_mapping(node, deep)


# launch_ros writes the lists of its parameter files with this tag.
_Loader.yaml_constructors = _Loader.yaml_constructors | {
    "tag:yaml.org,2002:python/tuple": _Loader.construct_sequence
}


def read_text(path: Path) -> str:
    """Of a YAML file, in any encoding that an editor saves."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_YAML_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_YAML_BYTES} bytes")
    return _decoded(data, path)


def read_yaml(path: Path) -> dict[Any, Any]:
    content = parse_yaml(read_text(path), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected lines of the form 'name: value'")
    return content


def parse_yaml(text: str, source: str) -> Any:
    try:
        content = _load(text)
        _check_expanded(content)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = "; the file has no-break spaces, so type those again" * ("\xa0" in text)
        hint += "; indent with spaces, not tabs" * (r"'\t'" in str(error.problem))
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    return content


def _load(text: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError:
        # YAML has a limit on keys too, and reports a longer one as a misplaced colon.
        for word in re.findall(r"[^\s{,]+", text):
            if len(word) > MAX_KEY_LENGTH and word.endswith(":"):
                check_key(word)
        raise


def _check_expanded(content: Any) -> None:
    """A few lines of aliases can stand for billions of values, or for themselves."""
    pending, count = [("", content)], 0
    while pending:
        name, value = pending.pop()
        count += 1
        if count > MAX_YAML_VALUES:
            raise InputError(f"more than the limit of {MAX_YAML_VALUES} values")
        check_key(name[1:])
        if isinstance(value, dict):
            pending.extend((f"{name}.{key}", item) for key, item in value.items())
        elif isinstance(value, list):
            pending.extend((name, item) for item in value)


def _decoded(data: bytes, path: Path) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(_decoded_line(line, f"{path}, line {n}") for n, line in enumerate(lines, 1))


def _decoded_line(line: bytes, place: str) -> str:
    """UTF-8, or else Western text. Another code page can only be read past, in a comment."""
    with suppress(UnicodeDecodeError):
        return line.decode()
    content = re.split(rb"(?:^|\s)#", line)[0]
    is_western = not re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]", content)
    if not is_western:
        raise InputError(f"{place}: the text is in an unknown encoding; save the file as UTF-8")
    return line.decode("cp1252", errors="replace")
