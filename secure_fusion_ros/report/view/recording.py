"""A run or a replay as the view in a report plays it."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.report.view.colours import colour_slots
from secure_fusion_ros.report.view.frames import CarState, Frame, frame

PERIOD = 0.1
"""Frames are at least this many s apart, and further where the size limit asks for it."""
MAX_BYTES = 1_500_000
MAX_CARS, MAX_INCIDENTS = 10, 60
Series = Mapping[str, np.ndarray]
Protection = Sequence[tuple[float, bool]]
"""Each time from which a car was unprotected, or was not."""


class Moment(NamedTuple):
    """Something to jump to."""

    time: float
    car: int
    words: str


@dataclass(frozen=True)
class Recording:
    cars: Sequence[str]
    sensors: Sequence[Sequence[str]]
    """Each car's."""
    frames: Sequence[Frame]
    incidents: Sequence[Moment]
    """The player opens on the first."""
    protection: Sequence[Protection] = field(default_factory=list)
    """Each car's."""

    def as_json(self) -> str:
        """Safe inside a script element."""
        data = vars(self) | {"colours": list(map(colour_slots, self.sensors))}
        return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def most_frames(cars: int, sensors: int) -> int:
    """A number takes up to 10 bytes, each of a sensor's two flags 3, and the words 103."""
    return max(MAX_BYTES // (cars * (163 + 16 * sensors)), 2)


class Reel:
    """One car's frames, in fixed memory: when it is full, every second frame is dropped."""

    def __init__(self, sensors: int) -> None:
        self.frames: list[Frame] = []
        self._most, self._period, self._next = most_frames(1, sensors), PERIOD, -math.inf

    def wants(self, time: float) -> bool:
        return time >= self._next

    def add(self, time: float, car: CarState) -> None:
        self.frames.append(frame(time, [car]))
        if len(self.frames) > self._most:
            self.frames, self._period = self.frames[::2], 2 * self._period
        self._next = time + 0.95 * self._period


def sensors_of(columns: Series) -> list[str]:
    return [name.removeprefix("reading_") for name in columns if name.startswith("reading_")]


def platoon_recording(
    followers: Sequence[Series], protection: Sequence[Protection] = ()
) -> Recording:
    followers = followers[:MAX_CARS]
    sensors = list(map(sensors_of, followers))
    time = followers[0]["time"]
    wanted = min(
        int((time[-1] - time[0]) / PERIOD) + 1, most_frames(len(followers), max(map(len, sensors)))
    )
    steps = np.unique(np.linspace(0, len(time) - 1, wanted).round().astype(int))
    cars = [_states(columns, own, steps) for columns, own in zip(followers, sensors, strict=True)]
    frames = [frame(time[step], states) for step, *states in zip(steps, *cars, strict=True)]
    incidents = [m for car, columns in enumerate(followers) for m in _incidents(car, columns)]
    names = [f"vehicle {number}" for number in range(1, len(followers) + 1)]
    return Recording(names, sensors, frames, collisions_first(incidents), protection)


def collisions_first(moments: Sequence[Moment]) -> list[Moment]:
    """And then by time, up to the limit."""
    return sorted(moments, key=lambda each: ("collision" not in each.words, each))[:MAX_INCIDENTS]


def _states(columns: Series, sensors: Sequence[str], steps: np.ndarray) -> list[CarState]:
    def at_steps(name: str) -> np.ndarray:
        return columns[name][steps] if name in columns else np.full(len(steps), np.nan)

    numbers = [at_steps(n) for n in ("speed", "gap", "fused", "lower", "upper", "proof_margin")]
    readings = np.array([_held(columns[f"reading_{name}"])[steps] for name in sensors]).T
    isolated, attacked = (
        np.array([at_steps(f"{flag}_{name}") > 0 for name in sensors]).T
        for flag in ("isolated", "attacked")
    )
    proofs = np.where(np.isnan(numbers[-1]), "", "too close")
    proofs = np.where(at_steps("proof_holds") > 0, "holds", proofs)
    words, lies = (
        (at_steps("mode").tolist(), proofs.tolist()),
        (attacked, at_steps("v2v_attacked") > 0, at_steps("v2v_mismatch") > 0),
    )
    rows = zip(*numbers, *words, isolated, readings, *lies, strict=True)
    return [CarState(*row) for row in rows]


def _held(readings: np.ndarray) -> np.ndarray:
    """A slow sensor's reading stands until its next."""
    latest = np.maximum.accumulate(np.where(np.isnan(readings), 0, np.arange(len(readings))))
    return readings[latest]


def _incidents(car: int, columns: Series) -> list[Moment]:
    kinds = {
        "sensor alarm": columns["attack"] > 0,
        "V2V alarm": columns["v2v_mismatch"] > 0,
        "emergency": columns["mode"] == "emergency",
        "controlled stop": columns["mode"] == "stop",
        "collision": columns["gap"] < 0.4,
    }
    return [
        Moment(float(columns["time"][step]), car, f"{words} in vehicle {car + 1}")
        for words, flags in kinds.items()
        for step in np.flatnonzero(np.diff(flags.astype(int), prepend=0) > 0)[:3]
    ]
