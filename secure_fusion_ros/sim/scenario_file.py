"""Scenario files, and the options that change them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from secure_fusion_ros.attacks.config import parse_attack, parse_v2v_attack
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import shipped_or_path
from secure_fusion_ros.logs.tables.leader_trace import LeaderTrace, read_leader_trace
from secure_fusion_ros.parameters.groups import flatten, load_section, nest
from secure_fusion_ros.parameters.key_limits import check_key
from secure_fusion_ros.parameters.yaml_files import parse_yaml, read_yaml
from secure_fusion_ros.plugins.loading import Plugin
from secure_fusion_ros.plugins.peer_config import is_peer
from secure_fusion_ros.sim.leader import LeaderConfig
from secure_fusion_ros.sim.scenario import Scenario, build_scenario

TraceReader = Callable[[Path, str | None, str | None, str | None], LeaderTrace]
"""`read_leader_trace`, or a cache around it."""

MAX_BASES = 8
_REPLACED_WHOLE = ("sensors", "leader", "attack", "v2v_attack", "cars")
"""Mixing one of these sections with that of the base would give neither."""


def load_scenario(
    name: str,
    overrides: Iterable[str] = (),
    read_trace: TraceReader = read_leader_trace,
    plugins: Sequence[Plugin] = (),
) -> Scenario:
    """A shipped scenario or a file, changed by `overrides` such as `vehicle.tau=0.3`.

    `method=`, `attack=`, `v2v_attack=` and `leader=` take what the command line's options of those
    names take. `sensors=` replaces all sensors, and `sensors.*.noise=` changes each of them.
    """
    path = shipped_or_path(name, "scenarios")
    values = _read(path, MAX_BASES)
    for override in overrides:
        values = _overridden(values, override, plugins)
    try:
        leader = load_section(LeaderConfig, "leader", nest(values).get("leader"))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    trace = None
    if leader.file:
        trace = read_trace(
            Path(leader.file),
            leader.time_column or None,
            leader.speed_column or None,
            leader.unit or None,
        )
    try:
        return build_scenario(path.stem, values, trace, plugins)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def scenario_inputs(name: str, scenarios: Sequence[Scenario]) -> set[Path]:
    """The files behind `scenarios`, all loaded from `name`: it, its bases, traces and plugins."""
    files = [shipped_or_path(name, "scenarios")]
    while len(files) <= MAX_BASES and (base := read_yaml(files[-1]).get("base")) is not None:
        files.append(shipped_or_path(str(base), "scenarios", files[-1].parent))
    leaders = {scenario.settings.leader.file for scenario in scenarios}
    code = {path for scenario in scenarios for path in scenario.plugin_files}
    return {*files, *(Path(each) for each in leaders | code if each)}


def _read(path: Path, depth: int) -> dict[str, Any]:
    values = flatten(read_yaml(path))
    if isinstance(values.get("leader.file"), str) and values["leader.file"]:
        values["leader.file"] = str((path.parent / values["leader.file"]).resolve())
    changes = {name[4:]: values.pop(name) for name in list(values) if name.startswith("set.")}
    if (base := values.pop("base", None)) is not None:
        if depth == 0:
            raise InputError(f"{path}: base: more than {MAX_BASES} deep, or a circle")
        inherited = _read(shipped_or_path(str(base), "scenarios", path.parent), depth - 1)
        inherited.pop("description", None)
        sections = {name.split(".")[0] for name in values}
        values = _without(inherited, sections.intersection(_REPLACED_WHOLE)) | values
    for name, value in changes.items():
        values = _changed(values, name, value)
    return values


def _without(values: Mapping[str, Any], sections: Iterable[str]) -> dict[str, Any]:
    sections = set(sections)
    return {name: value for name, value in values.items() if name.split(".")[0] not in sections}


def _overridden(values: dict[str, Any], override: str, plugins: Sequence[Plugin]) -> dict[str, Any]:
    name, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not name or name == "base":
        raise InputError(f"expected NAME=VALUE, such as vehicle.tau=0.3, got '{override}'")
    check_key(name)
    if name == "leader":  # A recording brings its own length and first speed.
        kept = _without(values, ["leader", "duration", "initial_speed", "initial_leader_speed"])
        return kept | {"leader.file": str(Path(text).expanduser().resolve())}
    if name in ("attack", "v2v_attack"):
        attack = (
            parse_attack(text, plugins) if name == "attack" else parse_v2v_attack(text, plugins)
        )
        shared = {k: v for k, v in values.items() if not re.match(rf"vehicle_\d+\.{name}\b", k)}
        return _without(shared, [name]) | flatten({name: attack.values() | {"kind": attack.name}})
    if name == "method":
        shared = {
            k: v for k, v in values.items() if not re.match(r"vehicle_\d+\.fusion\.method$", k)
        }
        if is_peer(text, plugins):
            return shared | {"peer.kind": text}
        return shared | {"peer.kind": "none", "fusion.method": text}
    is_text = name.startswith("leader.") and name.endswith(("file", "column", "unit"))
    if name == "vehicles" and text.isdecimal():  # The last vehicles go, with their own sections.
        numbers = {int(found[1]) for key in values if (found := re.match(r"vehicle_(\d+)", key))}
        values = _without(values, [f"vehicle_{n}" for n in numbers if n > int(text)])
    return _changed(values, name, text if is_text else parse_yaml(text, name))


def _changed(values: dict[str, Any], name: str, value: object) -> dict[str, Any]:
    if name.startswith("sensors.*."):
        return values | {
            name.replace("*", sensor): value for sensor in nest(values).get("sensors", ())
        }
    return _without(values, ["sensors"] if name == "sensors" else []) | flatten({name: value})
