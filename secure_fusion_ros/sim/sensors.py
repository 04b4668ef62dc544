"""Honest range sensors: noise, spikes, span, rate and latency."""

import math
import random
from collections import deque
from dataclasses import dataclass
from enum import Enum

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND, nanoseconds
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.parameters.groups import Group, parameter


class Distribution(Enum):
    UNIFORM = "uniform"
    GAUSSIAN = "gaussian"


@dataclass(frozen=True)
class SensorModel(Group):
    noise: float = parameter(
        0.2,
        "Bound of uniform noise; three standard deviations of Gaussian noise. The fusion takes "
        "it as `noise_bound` unless told otherwise.",
        "m",
        above=0,
        maximum=1000,
    )
    distribution: Distribution = parameter(Distribution.UNIFORM, "Of the noise.")
    spike_probability: float = parameter(
        0.0, "Share of readings with a spike.", minimum=0, maximum=1
    )
    spike_size: float = parameter(
        2.0, "Largest spike, to either side.", "m", minimum=0, maximum=1e4
    )
    rate: float | None = parameter(None, "Unset: one reading a step.", "Hz", minimum=0.1)
    latency: float = parameter(0.0, "From measuring to delivering.", "s", minimum=0, maximum=5)
    min_range: float = parameter(0.0, "Below this it reports `-Inf`.", "m", minimum=0)
    max_range: float | None = parameter(None, "Beyond this it reports `+Inf`.", "m", above=0)

    @property
    def deviation(self) -> float:
        """Standard deviation of the noise, spikes aside."""
        return self.noise / (math.sqrt(3) if self.distribution is Distribution.UNIFORM else 3)

    def validate(self) -> None:
        if self.min_range and self.min_range >= (self.max_range or 0.0):
            raise InputError("min_range: needs a max_range above it")


class Metronome:
    """Ticks at `rate` on average, on the steps of a clock that may not be a multiple of it."""

    def __init__(self, rate: float | None) -> None:
        self._period_ns = math.floor(SECOND / rate) if rate else 0
        self._next = 0

    def ticks(self, now: int) -> bool:
        if now < self._next:
            return False
        self._next += self._period_ns
        return True


class Sensor:
    def __init__(self, index: int, model: SensorModel, rng: random.Random) -> None:
        self._index, self._model, self._rng = index, model, rng
        self._metronome = Metronome(model.rate)
        self._latency_ns = nanoseconds(model.latency)
        self._span = as_float32(model.min_range), as_float32(model.max_range or 0.0)
        self._on_the_way: deque[Reading] = deque()

    def read(self, gap: float, now: int) -> Reading | None:
        """Call this at every step; it gives the reading that is delivered now, if any."""
        reading = self._measure(gap, now) if self._metronome.ticks(now) else None
        if not self._latency_ns:
            return reading
        on_the_way = self._on_the_way
        if reading:
            on_the_way.append(reading)
        due = on_the_way and on_the_way[0].stamp_ns + self._latency_ns <= now
        return on_the_way.popleft() if due else None

    def _measure(self, gap: float, now: int) -> Reading:
        model, rng = self._model, self._rng
        if model.distribution is Distribution.UNIFORM:
            value = gap + model.noise * (2.0 * rng.random() - 1.0)
        else:
            value = gap + rng.gauss(0.0, model.noise / 3)
        if model.spike_probability and rng.random() < model.spike_probability:
            value += rng.uniform(-model.spike_size, model.spike_size)
        nearest, farthest = self._span
        if farthest and value > farthest:
            value = math.inf
        elif nearest and value < nearest:
            value = -math.inf
        return Reading(self._index, now, as_float32(value), nearest, farthest)
