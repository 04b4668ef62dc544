"""Suite files: which runs to make."""

import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil, prod
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import shipped_or_path
from secure_fusion_ros.evaluation.campaign import campaign_run
from secure_fusion_ros.evaluation.list_campaign import list_run
from secure_fusion_ros.evaluation.run import Run
from secure_fusion_ros.parameters.groups import Group, flatten, parameter
from secure_fusion_ros.parameters.yaml_files import read_yaml
from secure_fusion_ros.sim.traffic.config import SumoModel

FORMAT = 1
MAX_RUNS = 20_000
STRETCH = 5.0
"""A suite's km are driven in runs of up to this many."""
_SECTIONS = ["sensors", "set", "variants"]


@dataclass(frozen=True)
class Sweep(Group):
    """Every combination of these lists is run."""

    format: int = parameter(FORMAT, "Version of the file format.", minimum=1, maximum=FORMAT)
    description: str = parameter("", "One line for the report.")
    scenarios: tuple[str, ...] = parameter(
        ("highway",), "Shipped names, or files beside the suite."
    )
    methods: tuple[str, ...] = parameter(("subset",), "As for `--method`.")
    attacks: tuple[str, ...] = parameter((), "As for `--attack`. Empty: the scenario's.")
    v2v_attacks: tuple[str, ...] = parameter((), "As for `--v2v-attack`. Empty: the scenario's.")
    seeds: tuple[int, ...] = parameter((0,), "One run for each.", minimum=0)
    random_runs: int = parameter(
        0,
        "In place of the lists: this many runs of the random campaign.",
        minimum=0,
        maximum=MAX_RUNS,
    )
    lists: bool = parameter(False, "With `random_runs`: draw sensors that list objects.")
    first_seed: int = parameter(0, "Of the random campaign, or of `km`.", minimum=0, maximum=2**30)
    km: float | None = parameter(
        None,
        "In place of `seeds`: drive this far in SUMO's traffic with each attack, in equal parts on "
        "the scenarios.",
        above=0,
        maximum=1e6,
    )
    baselines: tuple[SumoModel, ...] = parameter(
        (SumoModel.KRAUSS,),
        "With `km`: which of SUMO's models `Krauss`, `IDM`, `ACC` and `Ploeg` drive the same "
        "seeds. Our speed is held against that of the first.",
    )
    ploeg_headways: tuple[float, ...] = parameter(
        (0.5,),
        "`Ploeg` drives at each of these, with each of `v2v_attacks`.",
        "s",
        above=0,
        maximum=10,
    )

    @classmethod
    def names(cls) -> list[str]:
        return [*super().names(), *_SECTIONS, "sweeps"]


def load_suite(
    name: str,
    first_seed: int | None = None,
    random_runs: int | None = None,
    km: float | None = None,
) -> tuple[dict[str, str], list[Run]]:
    """Each sweep's description by its name, and all runs. The numbers replace the file's."""
    path = shipped_or_path(name, "suites")
    content = read_yaml(path)
    descriptions: dict[str, str] = {}
    runs: list[Run] = []
    try:
        sweeps = _section(content.pop("sweeps", None), "sweeps") or {path.stem: {}}
        for title, own in sweeps.items():
            values = content | _section(own, f"sweeps.{title}")
            values["set"] = _section(content.get("set"), "set") | _section(values.get("set"), "set")
            sections = {key: _section(values.pop(key, None), key) for key in _SECTIONS}
            sweep = Sweep.load(values | ({} if first_seed is None else {"first_seed": first_seed}))
            if random_runs is not None:
                if not sweep.random_runs or random_runs < 1:
                    raise InputError(f"{title}: --runs takes 1 or more, in a suite of random_runs")
                sweep = dataclasses.replace(sweep, random_runs=random_runs)
            if km is not None:
                if not sweep.km:
                    raise InputError(f"{title}: --km is for a suite that has km, such as traffic")
                sweep = dataclasses.replace(sweep, km=km)
            if sweep.first_seed and not (sweep.random_runs or sweep.km):
                raise InputError(f"{title}: first_seed goes with random_runs or km; use seeds here")
            if sweep.lists and not sweep.random_runs:
                raise InputError(f"{title}: lists goes with random_runs")
            if sweep.km and "seeds" in sweep.changes():
                raise InputError(f"{title}: km draws its own seeds, from first_seed")
            descriptions[str(title)] = sweep.description
            runs += _runs(str(title), sweep, sections, path.parent, MAX_RUNS - len(runs))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return descriptions, runs


def _section(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict | None):
        raise InputError(f"{name}: expected a section with names and values, got {value!r}")
    return value or {}


def _settings(values: Mapping[str, Any]) -> list[str]:
    return [
        f"{name}={value if value and isinstance(value, str) else json.dumps(value, default=str)}"
        for name, value in flatten(values).items()
    ]


def _runs(
    title: str, sweep: Sweep, sections: Mapping[str, dict[str, Any]], folder: Path, room: int
) -> Iterator[Run]:
    variants = sections["variants"] or {"": {}}
    scenarios = [
        str((folder / name).resolve()) if name.endswith((".yaml", ".yml")) else name
        for name in sweep.scenarios
    ]
    seeds, stretch = _stretches(sweep)
    axes: list[Any] = [
        scenarios,
        variants,
        sweep.methods,
        sweep.attacks or [""],
        sweep.v2v_attacks or [""],
        seeds,
    ]
    rivals = (
        list(product(_rivals(sweep), scenarios, seeds)) if stretch and len(seeds) <= room else []
    )
    count = sweep.random_runs or prod(map(len, axes)) + len(rivals)
    if not 0 < count <= room:
        raise InputError(
            f"{title}: a suite takes from 1 to {MAX_RUNS} runs; this sweep adds {count}"
        )
    if sweep.random_runs:
        if any(sections.values()) or sweep.changes().keys() - {
            "random_runs",
            "lists",
            "first_seed",
            "description",
        }:
            raise InputError(f"{title}: random_runs draws everything, and takes no other setting")
        draw = list_run if sweep.lists else campaign_run
        yield from (draw(title, sweep.first_seed + index) for index in range(count))
        return
    sensors = (
        [f"sensors={json.dumps(sections['sensors'], default=str)}"] if sections["sensors"] else []
    )
    for scenario, variant, method, attack, v2v_attack, seed in product(*axes):
        changes = _section(variants[variant], f"variants.{variant}")
        settings = (*sensors, *_settings(flatten(sections["set"]) | flatten(changes)), *stretch)
        yield Run(title, scenario, str(variant), method, attack, v2v_attack, seed, settings)
    for (driver, v2v_attack), scenario, seed in rivals:
        settings = (*_settings(sections["set"]), *stretch, *driver)
        yield Run(title, scenario, "", "", "none", v2v_attack, seed, settings)


def _rivals(sweep: Sweep) -> Iterator[tuple[list[str], str]]:
    """The settings of each baseline, and the attack on its V2V."""
    for model in sweep.baselines:
        driver = ["traffic.driver=sumo", f"traffic.sumo_model={model.value}"]
        if model is not SumoModel.PLOEG:
            yield driver, ""
            continue
        for headway, v2v_attack in product(sweep.ploeg_headways, sweep.v2v_attacks or [""]):
            yield [*driver, f"traffic.ploeg_headway={headway:g}"], v2v_attack


def _stretches(sweep: Sweep) -> tuple[Sequence[int], list[str]]:
    """The seeds, and the setting that says how far each of them is driven."""
    if not (sweep.km and sweep.scenarios):
        return sweep.seeds, []
    each = sweep.km / len(sweep.scenarios)
    count = ceil(each / STRETCH)
    return range(sweep.first_seed, sweep.first_seed + count), [f"km={each / count:.6g}"]
