"""The time series of a run without other cars, as the simulator observes them."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.sight import WantedGap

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


def series_name(vehicle: int) -> str:
    return f"vehicle_{vehicle}.csv" if vehicle else "leader.csv"


class Trace:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.steps = 0
        self._rows = [array("d") for _ in range(len(scenario.followers) + 1)]

    def add(self, run: Run) -> None:
        """Note the present step."""
        self.steps += 1
        time, leader = run.world.time, run.world.bodies[0]
        self._rows[0].fromlist([time, leader.rear, leader.speed, leader.acceleration])
        for rows, car, seen in zip(self._rows[1:], run.world.cars, run.observed, strict=True):
            vehicle = car.vehicle
            readings = [math.nan] * len(seen.attacked)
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
        vehicles = [_columns(self._rows[0], _MOTION)]
        for rows, follower in zip(self._rows[1:], scenario.followers, strict=True):
            of_sensors = [f"{kind}_{name}" for kind in kinds for name in follower.sensors]
            columns, wanted = (
                _columns(rows, _MOTION + _SCALARS + of_sensors),
                WantedGap(scenario, follower),
            )
            columns["mode"] = np.array(MODES)[columns["mode"].astype(int)]
            gaps = [wanted.at(speed)[0] for speed in columns["speed"].tolist()]
            columns["spacing_error"] = columns["gap"] - gaps
            vehicles.append(columns)
        return vehicles


def _columns(rows: array, names: Sequence[str]) -> Series:
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T, strict=True))
