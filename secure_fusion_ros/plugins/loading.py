"""Plugin files. Only `--plugin` names one: nothing in a YAML file ever causes code to be loaded."""

import functools
import hashlib
import inspect
import math
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.parameters.groups import G, load_section
from secure_fusion_ros.plugins.interface import FusionMethod, RadioAttack, SensorAttack

MAX_BYTES = 1_000_000
_STEPS: dict[type, str] = {SensorAttack: "lie", RadioAttack: "lie", FusionMethod: "fuse"}
"""Each base class, and the method that a plugin must define."""
_NAME = re.compile(r"[A-Za-z]\w{0,39}", re.ASCII)


@dataclass(frozen=True)
class Plugin:
    """One named class. It carries its file's content, so a worker needs no copy of that file."""

    name: str
    base: type
    path: str
    line: int
    """Of its `lie` or `fuse`."""
    magnitude: float
    digest: str
    source: bytes = field(repr=False)

    def make(self) -> Any:
        classes = _named_classes(_module(self.path, self.source))
        (found,) = (c for c in classes if c.name == self.name and issubclass(c, self.base))
        with self.running():
            return found()

    def running(self) -> Any:
        """Around each call into it, and each check of what it returns."""
        return _blamed(self.path, self.line, f"'{self.name}'")


class NonsenseError(Exception):
    """A plugin has returned what it may not. The message goes on from its name."""


def read_plugins(paths: Iterable[Path], taken: Mapping[type, Iterable[str]]) -> list[Plugin]:
    """Run these files. `taken` has the built-in names, by base class."""
    plugins: list[Plugin] = []
    for path in dict.fromkeys(path.resolve() for path in paths):
        for each in _read(path):
            others = [other.name for other in plugins if other.base is each.base]
            if each.name in (*taken[each.base], *others):
                raise InputError(f"{path}:{each.line}: the name '{each.name}' is taken")
            plugins.append(each)
    return plugins


def load_choice(
    kind: type[G], name: str, values: object, plugins: Sequence[Plugin], base: type
) -> G:
    """Load a section whose `kind` may name a plugin. That then stands in its field `plugin`."""
    chosen = values.get("kind") if isinstance(values, Mapping) else None
    own = {each.name: each for each in plugins if each.base is base}
    built_in = [each.value for each in dict(kind.describe())["kind"].kind]
    if not (isinstance(values, Mapping) and isinstance(chosen, str)) or chosen in built_in:
        return load_section(kind, name, values)
    if chosen not in own:
        raise InputError(f"{name}.kind: {unknown_choice(chosen, [*built_in, *own])}")
    return load_section(kind, name, {**values, "kind": "none"}, plugin=own[chosen])


def unknown_choice(chosen: str, known: Iterable[str]) -> str:
    return f"unknown choice {chosen!r}; {suggest(chosen, known)} (your own need --plugin FILE)"


def provenance(plugins: Iterable[Plugin | None]) -> dict[str, str]:
    """For results: the SHA-256 of each file, by its path."""
    return {each.path: each.digest for each in plugins if each}


def _read(path: Path) -> Iterator[Plugin]:
    if not path.is_file():
        raise InputError(f"--plugin {path}: no such file")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"--plugin {path}: it is past the limit of {MAX_BYTES} bytes")
    source = path.read_bytes()
    classes = _named_classes(_module(str(path), source))
    if not classes:
        bases = ", ".join(base.__name__ for base in _STEPS)
        raise InputError(f"--plugin {path}: it has no subclass of {bases} that sets `name`")
    for each in classes:
        base = next(base for base in _STEPS if issubclass(each, base))
        line, magnitude = _line_of(each, _STEPS[base], path), getattr(each, "magnitude", 0.0)
        place = f"{path}:{line}: {each.__name__}"
        if inspect.isabstract(each):
            raise InputError(f"{place} must define `{_STEPS[base]}`")
        if not (isinstance(each.name, str) and _NAME.fullmatch(each.name)):
            raise InputError(f"{place}.name must be a word of up to 40 letters, digits and _")
        if not (isinstance(magnitude, Real) and math.isfinite(magnitude)):
            raise InputError(f"{place}.magnitude must be a finite number")
        digest = hashlib.sha256(source).hexdigest()
        yield Plugin(each.name, base, str(path), line, float(magnitude), digest, source)


def _line_of(own: type, step: str, path: Path) -> int:
    """That of the method if this file defines it, and else that of the class."""
    code = getattr(getattr(own, step), "__code__", None)
    if code and code.co_filename == str(path):
        return int(code.co_firstlineno)
    heading = re.compile(rb"\s*class\s+" + re.escape(own.__name__.encode()) + rb"\b")
    lines = enumerate(path.read_bytes().splitlines(), start=1)
    return next((number for number, text in lines if heading.match(text)), 1)


@functools.cache
def _module(path: str, source: bytes) -> ModuleType:
    module = ModuleType(f"plugin_{hashlib.sha256(path.encode() + source).hexdigest()[:16]}")
    module.__file__, sys.modules[module.__name__] = path, module
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)  # It may import the files beside it.
    with _blamed(path, 1, "the plugin"):
        exec(compile(source, path, "exec"), module.__dict__)
    return module


def _named_classes(module: ModuleType) -> list[Any]:
    classes = dict.fromkeys(each for each in vars(module).values() if isinstance(each, type))
    own = (each for each in classes if each.__module__ == module.__name__)
    return [each for each in own if issubclass(each, tuple(_STEPS)) and "name" in vars(each)]


@contextmanager
def _blamed(path: str, line: int, who: str) -> Iterator[None]:
    """Turn whatever goes wrong into an error that names the last line reached in that file."""
    try:
        yield
    except NonsenseError as error:
        raise InputError(f"{path}:{line}: {who} {error}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        if isinstance(error, SyntaxError) and error.filename == path:
            lines.append(error.lineno)
        place = f"{path}:{lines[-1] if lines else line}"
        raise InputError(f"{place}: {who} raised {type(error).__name__}: {error}") from None
