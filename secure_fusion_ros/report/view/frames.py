"""What the view shows of one moment, and its compact form in JSON."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from secure_fusion_ros.common.numbers import clamp

FAR = 1_000_000
"""Stands for an infinite distance, which JSON cannot hold."""
V2V = -1
"""Stands for V2V among the indices of the attacked and of the isolated sensors."""
MAX_OBJECTS = 60
"""Of one sensor in one frame."""
Frame = list[object]
_CAUSE = 8
"""Its place in a packed `CarState`."""


class Outline(NamedTuple):
    """Of a car: the middles of its two ends, and its width."""

    rear: complex
    front: complex
    width: float


class Member(NamedTuple):
    """One of our vehicles in a scene."""

    number: int
    car: int
    sender: int | None
    """Indices into the scene's `cars`: its own, and that of the sender that it has matched."""
    sender_name: str


class Scene(NamedTuple):
    """From above. A point is the m ahead of our bumper, plus i times the m to the left."""

    road: Sequence[complex]
    """Along the middle of its right lane."""
    lanes: tuple[int, int, float]
    """How many are ours and oncoming, and their width."""
    travelled: float
    cars: Sequence[Outline]
    """Ours comes first."""
    objects: Sequence[Sequence[complex]]
    """Each sensor's."""
    lead: complex | None
    cause: complex | None = None
    """The object that set the command."""
    platoon: Sequence[Member] = ()
    lead_is_sure: bool = True

    def packed(self) -> list[object]:
        """In the order in which `unpackScene` in scene.js reads it."""
        cars = [[*_flat([car.rear, car.front]), car.width] for car in self.cars]
        objects = [_flat(points[:MAX_OBJECTS]) for points in self.objects]
        marks = [None if each is None else _flat([each]) for each in (self.lead, self.cause)]
        road = [_flat(self.road), self.lanes, round(self.travelled, 1)]
        return [*road, self.platoon, cars, objects, *marks, self.lead_is_sure]


@dataclass
class CarState:
    """In SI units. NaN or empty: not known."""

    speed: float = math.nan
    truth: float = math.nan
    fused: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    margin: float = math.nan
    mode: str = ""
    proof: str = ""
    isolated: Sequence[object] = ()
    """A flag for each sensor."""
    readings: Sequence[float] = ()
    attacked: Sequence[object] = ()
    """A flag for each sensor, where the truth is known."""
    v2v_attacked: object = False
    v2v_mismatch: object = False
    cause: str = ""
    """The command, and what set it."""
    sender: str = ""
    """The id of the V2V sender that it takes for its lead."""
    scene: object = None
    """A `Scene`, packed."""

    def packed(self) -> list[object]:
        """In the order in which `unpackFrame` in view.js reads it."""
        numbers = (self.speed, self.truth, self.fused, self.lower, self.upper, self.margin)
        isolated, attacked = (
            [index for index, flag in enumerate(flags) if flag]
            for flags in (self.isolated, self.attacked)
        )
        attacked += [V2V] * bool(self.v2v_attacked)
        isolated += [V2V] * bool(self.v2v_mismatch)
        readings = [_short(reading) for reading in self.readings]
        scene = [self.scene] if self.scene else []
        words = self.mode, self.proof, self.cause, self.sender
        return [*map(_short, numbers), *words, attacked, isolated, readings, *scene]


def command_in_words(acceleration: float | None, cause: object) -> str:
    return "" if acceleration is None else f"{round(acceleration, 1) + 0.0:+.1f} m/s²: {cause}"


def commands_in(packed: Any) -> Iterator[tuple[float, str]]:
    """Each car's acceleration and its cause, back from a `frame`. NaN: it had no command."""
    for car in packed[1:]:
        number, unit, cause = car[_CAUSE].partition(" m/s²: ")
        yield float(number) if unit else math.nan, cause


def frame(time: float, cars: Sequence[CarState]) -> Frame:
    return [round(time, 3), *(car.packed() for car in cars)]


def _flat(points: Sequence[complex]) -> list[float]:
    shown = [point for point in points if abs(point.real) + abs(point.imag) < FAR]
    return [round(part, 1) for point in shown for part in (point.real, point.imag)]


def _short(value: float) -> float | None:
    return None if math.isnan(value) else round(clamp(float(value), -FAR, FAR), 2)
