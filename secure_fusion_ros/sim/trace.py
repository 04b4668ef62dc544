"""The time series of a run, as the simulator observes them."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.sight import spacing_at
from secure_fusion_ros.sim.world import World

Series = dict[str, np.ndarray]
"""One vehicle's columns by name. Flags are 0 or 1, and `mode` is text."""

MODES = [mode.value for mode in Mode]
_MODE_NUMBERS = {name: number for number, name in enumerate(MODES)}
_MOTION = ["time", "position", "speed", "acceleration"]
_SCALARS = [
    "gap",
    "command",
    "mode",
    "v2v_mismatch",
    "fused_time",
    "fused",
    "lower",
    "upper",
    "attack",
    "proof_holds",
    "proof_margin",
    "v2v_attacked",
]


@dataclass(slots=True)
class Observed:
    """What one follower's attacker, fusion and controller have published."""

    attacked: Sequence[bool]
    isolated: Sequence[bool]
    detected: bool = False
    fused_time_ns: int = 0
    fused: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    mode: str = Mode.STANDBY.value
    v2v_mismatch: bool = False
    proof: str = Proof.OFF.value
    margin: float = math.nan
    v2v_attacked: bool = False
    # The rest is of the present step only.
    readings: list[Reading] = field(default_factory=list)
    command: float | None = None
    packet: tuple[float, float, float] | None = None


class Trace:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.steps = 0
        self._sensors = len(scenario.sensors)
        self._rows = [array("d") for _ in range(len(scenario.followers) + 1)]
        self.observed = [
            Observed([False] * self._sensors, [False] * self._sensors) for _ in scenario.followers
        ]

    def add(self, world: World) -> None:
        """Note the present step."""
        self.steps += 1
        time, leader = world.now / SECOND, world.leader
        self._rows[0].fromlist([time, leader.position, leader.speed, leader.acceleration])
        for rows, car, seen in zip(self._rows[1:], world.cars, self.observed, strict=True):
            vehicle = car.vehicle
            readings = [math.nan] * self._sensors
            for reading in seen.readings:
                readings[reading.sensor] = reading.distance
            rows.fromlist(
                [
                    time,
                    vehicle.position,
                    vehicle.speed,
                    vehicle.acceleration,
                    car.gap,
                    math.nan if seen.command is None else seen.command,
                    _MODE_NUMBERS[seen.mode],
                    seen.v2v_mismatch,
                    seen.fused_time_ns / SECOND,
                    seen.fused,
                    seen.lower,
                    seen.upper,
                    seen.detected,
                    seen.proof == Proof.HOLDS.value,
                    math.nan if seen.proof == Proof.OFF.value else seen.margin,
                    seen.v2v_attacked,
                    *readings,
                    *seen.attacked,
                    *seen.isolated,
                ]
            )

    def keep_last(self, steps: int) -> None:
        """Forget what came before."""
        for rows in self._rows:
            del rows[: max(self.steps - steps, 0) * len(rows) // self.steps]
        self.steps = min(self.steps, steps)

    def series(self) -> list[Series]:
        """The leader's, then each follower's."""
        scenario = self._scenario
        kinds = ("reading", "attacked", "isolated")
        names = (
            _MOTION + _SCALARS + [f"{kind}_{name}" for kind in kinds for name in scenario.sensors]
        )
        vehicles = [_columns(self._rows[0], _MOTION)]
        for rows, follower in zip(self._rows[1:], scenario.followers, strict=True):
            columns = _columns(rows, names)
            columns["mode"] = np.array(MODES)[columns["mode"].astype(int)]
            at_rest, headway = spacing_at(scenario, follower, columns["speed"])
            columns["spacing_error"] = columns["gap"] - (at_rest + headway * columns["speed"])
            vehicles.append(columns)
        return vehicles


def _columns(rows: array, names: Sequence[str]) -> Series:
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T, strict=True))
