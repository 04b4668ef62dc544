"""The parameters of the fusion: those of `fusion_node`, `replay` and a scenario's `fusion`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.subset import check_redundancy, check_subset_count
from secure_fusion_ros.parameters.groups import (
    REQUIRED,
    Description,
    Group,
    group,
    load_section,
    nest,
    parameter,
)
from secure_fusion_ros.parameters.inputs import (
    Bumper,
    OdometryInput,
    RangeRateInput,
)
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import RESERVED_NAMES, own_parameters

MAX_SENSORS = 32
USUAL_FRAME = "base_link"


class Method(Enum):
    SUBSET = "subset"
    MEDIAN = "median"
    INTERVAL = "interval"
    TRACKING = "tracking"
    MEAN = "mean"


class Rules(Enum):
    INTERVAL = "interval"
    PAPER = "paper"


@dataclass(frozen=True)
class RangeRateConfig(RangeRateInput):
    """The relative speed that `tracking` carries its interval with."""

    noise_bound: float = parameter(0.1, "Largest error of an honest value.", "m/s", above=0)
    trusted: bool = parameter(
        False,
        "Publish the narrower tracked bounds. They hold only while the relative speed is honest.",
    )


@dataclass(frozen=True)
class FusionConfig(Group):
    """The whole fusion. Build it with `load`, which also reads each sensor's section."""

    sensors: tuple[str, ...] = parameter(REQUIRED, "Names of the N sensors.")
    max_attacked: int | None = parameter(
        None,
        "How many sensors may lie or fail at once (q in the paper). Unset: (N - 1) // 2.",
        minimum=0,
    )
    method: Method = parameter(Method.SUBSET, "How the gap is estimated.", changeable=True)
    rules: Rules = parameter(
        Rules.INTERVAL, "How attacks are detected and isolated.", changeable=True
    )
    detection_window: int = parameter(
        10, "Clean samples in a row that end an alarm.", minimum=1, changeable=True
    )
    max_range_rate: float | None = parameter(
        None,
        "A fixed limit on how fast the gap changes, by which an ageing reading's bound grows. "
        "Unset: the gap's own history and `odometry` set that limit.",
        "m/s",
        minimum=0,
        maximum=1000,
        changeable=True,
    )
    max_wait: float = parameter(
        0.02,
        "How long a new reading waits for those of the other sensors.",
        "s",
        minimum=0,
        maximum=1,
    )
    bridge_time: float = parameter(
        0.5,
        "How long `tracking` goes on without enough sensors.",
        "s",
        minimum=0,
        maximum=10,
        changeable=True,
    )
    health_time: float = parameter(
        1.0,
        "About how long a sensor must disagree before its health is `attacked`.",
        "s",
        above=0,
        changeable=True,
    )
    seed: int = parameter(0, "Seeds the random reference of the paper's isolation.", minimum=0)
    frame_id: str = parameter(
        USUAL_FRAME,
        "Frame of the published messages. With `bumper`, it is `<bumper.frame>_bumper` unless you "
        "name another.",
    )
    range_rate: RangeRateConfig = group(RangeRateConfig)
    sensor_configs: tuple[SensorConfig, ...] = ()
    """In the order of `sensors`."""
    max_range_acceleration: float = parameter(
        12.0,
        "Largest difference between our acceleration and that of the car ahead.",
        "m/s²",
        above=0,
        maximum=1000,
        changeable=True,
    )
    alarm_samples: int = parameter(
        5,
        "Interval rules: the alarm starts once conflicting samples lead clean ones by this many.",
        minimum=1,
        changeable=True,
    )
    odometry: OdometryInput = group(OdometryInput)
    bumper: Bumper = group(Bumper)

    @classmethod
    def load(cls, values: Mapping[str, Any], **fixed: Any) -> "FusionConfig":
        given = nest(values)
        if "sensors" not in given:
            raise InputError("sensors: this parameter is required, as in 'sensors: [a, b, c]'")
        names = _sensor_names(given["sensors"])
        configs = [load_section(SensorConfig, n, given.pop(n, None), name=n) for n in names]
        for key, value in given.items():
            if key not in cls.names() and isinstance(value, dict):
                hint = suggest(key, [*names, "range_rate", "odometry", "bumper"])
                raise InputError(f"{key}: this section is not named in 'sensors'; {hint}")
        return super().load(given, sensor_configs=tuple(configs), **fixed)

    def entries(self, prefix: str = "") -> Iterator[tuple[str, Description, Any]]:
        # A sensor may have the name of a section that came later, which then has its defaults.
        hidden = tuple(f"{prefix}{name}." for name in self.sensors)
        yield from (entry for entry in super().entries(prefix) if not entry[0].startswith(hidden))
        for sensor in self.sensor_configs:
            yield from sensor.entries(f"{prefix}{sensor.name}.")

    @cached_property
    def tolerated(self) -> int:
        """`max_attacked`, or its default."""
        return (len(self.sensors) - 1) // 2 if self.max_attacked is None else self.max_attacked

    @cached_property
    def quorum(self) -> int:
        """How many sensors must vouch for a value (N - q in the paper)."""
        return len(self.sensors) - self.tolerated

    @cached_property
    def has_bounds(self) -> bool:
        return all(sensor.noise_bound is not None for sensor in self.sensor_configs)

    @property
    def adds_frame(self) -> bool:
        """Whether we publish in a frame of our own at the bumper, and so its transform too."""
        return bool(self.bumper.frame) and self.frame_id in (USUAL_FRAME, self.bumper.frame)

    @property
    def published_frame(self) -> str:
        return f"{self.bumper.frame}_bumper" if self.adds_frame else self.frame_id

    @property
    def gives_rate(self) -> bool:
        """Whether there is a result for `fused/range_rate`."""
        return self.method is Method.TRACKING or any(s.rate_bound for s in self.sensor_configs)

    def validate(self) -> None:
        if self.sensors != tuple(sensor.name for sensor in self.sensor_configs):
            raise InputError("sensors: build this with FusionConfig.load()")
        check_redundancy(len(self.sensors), self.tolerated)
        if self.method is Method.SUBSET or self.rules is Rules.PAPER:
            check_subset_count(len(self.sensors), self.tolerated)
        unbounded = [sensor.name for sensor in self.sensor_configs if sensor.noise_bound is None]
        if unbounded and self.method in (Method.INTERVAL, Method.TRACKING):
            raise InputError(f"{unbounded[0]}.noise_bound: method {self.method.value} needs it")
        if 0 < len(unbounded) < len(self.sensors):
            raise InputError(f"{unbounded[0]}.noise_bound: give one for every sensor, or for none")


def _sensor_names(names: object) -> list[str]:
    if not isinstance(names, list | tuple) or not 1 <= len(names) <= MAX_SENSORS:
        raise InputError(f"sensors: expected a list of 1 to {MAX_SENSORS} names, as in [a, b, c]")
    for name in names:
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise InputError(f"sensors: {name!r} must be a letter, then letters, digits or '_'")
        if name in RESERVED_NAMES:
            raise InputError(f"sensors: '{name}' is the name of a parameter; choose another")
        if names.count(name) > 1:
            raise InputError(f"sensors: '{name}' is named twice")
    return list(names)


def load_fusion_file(path: Path) -> FusionConfig:
    """Read `fusion_node`'s parameter file, which may also hold those of our other nodes."""
    values = read_node_parameters(path, "fusion_node")
    try:
        return FusionConfig.load(own_parameters(values, FusionConfig.names()))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
