"""One description of each parameter.

A group of parameters is a frozen dataclass whose fields come from `parameter` and `group`. That
one description validates YAML files and Python calls, declares the ROS parameters and fills the
reference tables in the docs.
"""

import dataclasses
import functools
import math
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.parameters.key_limits import check_key

G = TypeVar("G", bound="Group")
T = TypeVar("T")
REQUIRED: Any = dataclasses.MISSING


@dataclass(frozen=True)
class Description:
    """What a user needs to know of one parameter."""

    meaning: str
    unit: str = ""
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    changeable: bool = False
    """Whether it may be set while a node runs."""
    default: Any = None
    kind: Any = None

    @property
    def limits(self) -> str:
        """The values that are accepted, in words; empty if the type says it all."""
        if isinstance(self.kind, type) and issubclass(self.kind, Enum):
            return ", ".join(member.value for member in self.kind)
        words = [("at least", self.minimum), ("above", self.above), ("at most", self.maximum)]
        return ", ".join(f"{word} {value:.10g}" for word, value in words if value is not None)


class Identifier(str):
    """The type of a parameter that is a name or a whole number, and is compared as text."""


def parameter(default: object, meaning: str, unit: str = "", **limits: Any) -> Any:
    """A field that users can set. `limits` are further fields of `Description`."""
    description = Description(meaning, unit, default=default, **limits)
    return dataclasses.field(default=default, metadata={"description": description})


def group(kind: type) -> Any:
    """A field that holds a nested group, with that group's defaults."""
    return dataclasses.field(default_factory=kind, metadata={"group": kind})


class Group:
    """Base of the parameter dataclasses: checks and converts every value on construction."""

    def __post_init__(self) -> None:
        for name, description in _leaves(type(self)).items():
            object.__setattr__(self, name, _checked(name, getattr(self, name), description))
        self.validate()

    def validate(self) -> None:
        """Raise `InputError` for values that are wrong only in combination."""

    @classmethod
    def load(cls: type[G], values: Mapping[str, Any], **fixed: Any) -> G:
        """Build from nested or dotted names. `fixed` gives the fields that are no parameters."""
        given = nest(values)
        groups = _groups(cls)
        for name in given:
            if name not in cls.names():
                raise InputError(f"{name}: unknown parameter; {suggest(name, cls.names())}")
        for name, description in _leaves(cls).items():
            if description.default is REQUIRED and name not in given:
                raise InputError(f"{name}: this parameter is required")
        for name in groups.keys() & given.keys():
            given[name] = load_section(groups[name], name, given[name])
        return cls(**given, **fixed)

    @classmethod
    def names(cls) -> list[str]:
        return [*_leaves(cls), *_groups(cls)]

    @classmethod
    def describe(cls, prefix: str = "") -> Iterator[tuple[str, Description]]:
        """Every parameter of the class, by dotted name."""
        for name, description in _leaves(cls).items():
            yield prefix + name, description
        for name, kind in _groups(cls).items():
            yield from kind.describe(f"{prefix}{name}.")

    def entries(self, prefix: str = "") -> Iterator[tuple[str, Description, Any]]:
        """Every parameter of this instance: dotted name, description and plain value."""
        for name, description in _leaves(type(self)).items():
            yield prefix + name, description, _plain(getattr(self, name))
        for name in _groups(type(self)):
            yield from getattr(self, name).entries(f"{prefix}{name}.")

    def values(self) -> dict[str, Any]:
        """The parameters that have a value, by dotted name. `load` takes them back."""
        return {name: value for name, _, value in self.entries() if value not in (None, [])}

    def changes(self) -> dict[str, Any]:
        """Those of `values` that differ from their defaults."""
        return {
            name: value
            for name, description, value in self.entries()
            if value != _plain(description.default)
        }


def load_section(kind: type[G], name: str, values: object, /, **fixed: Any) -> G:
    """Load the group under `name`, so that errors give the whole dotted name."""
    if not isinstance(values, Mapping | None):
        raise InputError(f"{name}: expected a section with names and values, got {values!r}")
    try:
        return kind.load(values or {}, **fixed)
    except InputError as error:
        raise InputError(f"{name}.{error}") from None


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"a": {"b": 1}}` as `{"a.b": 1}`."""
    flat = {}
    for name, value in values.items():
        if isinstance(value, Mapping) and value:
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[f"{prefix}{name}"] = {} if isinstance(value, Mapping) else value
    return flat


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """`{"a.b": 1}` as `{"a": {"b": 1}}`."""
    tree: dict[str, Any] = {}
    for dotted, value in flatten(values).items():
        check_key(dotted)
        *parents, name = dotted.split(".")
        branch = tree
        for parent in parents:
            if branch.get(parent) is None:
                branch[parent] = {}
            branch = branch[parent]
            if not isinstance(branch, dict):
                raise InputError(f"{dotted}: '{parent}' is a value, not a section")
        if not isinstance(branch.get(name), dict):
            branch[name] = value
        elif value not in (None, {}):
            raise InputError(f"{dotted}: this is a section, not a value")
    return tree


def _once_per_class(function: Callable[[Any], T]) -> Callable[[Any], T]:
    return functools.cache(function)


@_once_per_class
def _leaves(cls: Any) -> dict[str, Description]:
    leaves = {}
    for field in dataclasses.fields(cls):
        if "description" in field.metadata:
            kind = field.type
            if isinstance(kind, types.UnionType):  # `X | None`
                kind = typing.get_args(kind)[0]
            leaves[field.name] = dataclasses.replace(field.metadata["description"], kind=kind)
    return leaves


@_once_per_class
def _groups(cls: Any) -> dict[str, Any]:
    return {f.name: f.metadata["group"] for f in dataclasses.fields(cls) if "group" in f.metadata}


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.value if isinstance(value, Enum) else value


def _checked(name: str, value: object, description: Description) -> object:
    # `ros2 param dump` writes what is unset as null, and ROS reads that back as text.
    if value is None or (value == "null" and description.kind is not str):
        if description.default not in (None, ()):
            raise InputError(f"{name}: has no value; give one, or leave the name out")
        return description.default
    try:
        return _converted(value, description.kind, description)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _converted(value: object, kind: Any, description: Description) -> object:
    if typing.get_origin(kind) is tuple:
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list such as [a, b], got {value!r}")
        return tuple(_converted(item, typing.get_args(kind)[0], description) for item in value)
    if issubclass(kind, Enum):
        choices = [member.value for member in kind]
        if _plain(value) not in choices:
            raise InputError(f"unknown choice {value!r}; {suggest(str(value), choices)}")
        return kind(value)
    if kind in (int, float):
        return _number(value, kind, description)
    if kind is Identifier and type(value) in (int, str):
        return str(value)
    if not isinstance(value, kind):
        raise InputError(f"expected {'true or false' if kind is bool else 'text'}, got {value!r}")
    return value


def _number(value: Any, kind: type, description: Description) -> float:
    try:
        # Text is tried too: YAML 1.1 reads `1e-3` as text.
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise InputError(f"expected a {'whole' if kind is int else 'finite'} number, got {value!r}")
    if (
        (description.minimum is not None and number < description.minimum)
        or (description.above is not None and number <= description.above)
        or (description.maximum is not None and number > description.maximum)
    ):
        raise InputError(
            f"must be {description.limits} {description.unit}".strip() + f", got {value}"
        )
    return kind(number)
