"""Honest range sensors: noise, slow errors, spikes, misses, span, rate and latency."""

import math
import random
from collections import deque
from dataclasses import dataclass
from enum import Enum

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.inputs.config import MAX_NOISE_FRACTION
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
    noise_fraction: float = parameter(
        0.0, "This times the gap adds to `noise`.", minimum=0, maximum=MAX_NOISE_FRACTION
    )
    correlation_time: float = parameter(
        0.0, "How slowly the noise changes. 0: anew for each reading.", "s", minimum=0
    )
    scale: float = parameter(1.0, "It reports the gap divided by this.", minimum=0.1, maximum=10)
    stamp_delay: float = parameter(
        0.0, "The part of `latency` that its stamps hide; the fusion's `latency`.", "s", minimum=0
    )
    miss_probability: float = parameter(
        0.0, "Share of readings that say no target.", minimum=0, maximum=1
    )
    miss_time: float | None = parameter(
        None,
        "Misses in a row last less than this, which the fusion is told. Unset: no limit.",
        "s",
        above=0,
        maximum=5,
    )
    rate_noise: float | None = parameter(
        None,
        "If set, it also reports the rate, with this much noise; the fusion's `rate_bound`.",
        "m/s",
        above=0,
        maximum=100,
    )

    def deviation(self, gap: float) -> float:
        """Standard deviation of the noise, spikes aside."""
        return (self.noise + self.noise_fraction * gap) / (
            math.sqrt(3) if self.distribution is Distribution.UNIFORM else 3
        )

    def validate(self) -> None:
        if self.min_range and self.min_range >= (self.max_range or 0.0):
            raise InputError("min_range: needs a max_range above it")
        if self.stamp_delay > self.latency:
            raise InputError("stamp_delay: is a part of latency, and cannot exceed it")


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


class Errors:
    """The errors that one sensor makes about one target."""

    def __init__(self, model: SensorModel, rng: random.Random) -> None:
        self._model, self._rng = model, rng
        self._slow, self._slow_time = 0.0, NEVER
        self._silent_since: int | None = None

    def white(self, bound: float) -> float:
        if self._model.distribution is Distribution.UNIFORM:
            return bound * (2.0 * self._rng.random() - 1.0)
        return self._rng.gauss(0.0, bound / 3)

    def noise(self, bound: float, now: int) -> float:
        model, rng = self._model, self._rng
        is_uniform = model.distribution is Distribution.UNIFORM
        if not model.correlation_time:
            return self.white(bound)
        kept = math.exp(-(now - self._slow_time) / SECOND / model.correlation_time)
        self._slow = kept * self._slow + rng.gauss(0.0, math.sqrt(1 - kept**2))
        self._slow_time = now
        return bound * (math.erf(self._slow / math.sqrt(2)) if is_uniform else self._slow / 3)

    def spike(self) -> float:
        model, rng = self._model, self._rng
        if model.spike_probability and rng.random() < model.spike_probability:
            return rng.uniform(-model.spike_size, model.spike_size)
        return 0.0

    def misses(self, now: int) -> bool:
        model, since = self._model, self._silent_since
        if not model.miss_probability or self._rng.random() >= model.miss_probability:
            return False
        return (
            model.miss_time is None or since is None or now - since < nanoseconds(model.miss_time)
        )

    def note_silence(self, is_silent: bool, now: int) -> None:
        """Whether it has just said no target, for whatever reason."""
        if not is_silent:
            self._silent_since = None
        elif self._silent_since is None:
            self._silent_since = now


class Sensor:
    def __init__(self, index: int, model: SensorModel, rng: random.Random) -> None:
        self._index, self._model, self._errors = index, model, Errors(model, rng)
        self._metronome = Metronome(model.rate)
        self._latency_ns = nanoseconds(model.latency) - nanoseconds(model.stamp_delay)
        """From the stamp to the delivery."""
        self._span = as_float32(model.min_range), as_float32(model.max_range or 0.0)
        self._on_the_way: deque[Reading] = deque()

    def read(self, gap: float, rate: float, now: int) -> Reading | None:
        """Call this at every step; it gives the reading that is delivered now, if any."""
        reading = self._measure(gap, rate, now) if self._metronome.ticks(now) else None
        on_the_way = self._on_the_way
        if reading:
            on_the_way.append(reading)
        due = on_the_way and on_the_way[0].stamp_ns + self._latency_ns <= now
        return on_the_way.popleft() if due else None

    def _measure(self, gap: float, rate: float, now: int) -> Reading:
        model, errors, (nearest, farthest) = self._model, self._errors, self._span
        value = gap + errors.noise(model.noise + model.noise_fraction * max(gap, 0.0), now)
        value = (value + errors.spike()) / model.scale
        if errors.misses(now) or gap == math.inf or (farthest and value > farthest):
            value = math.inf
        elif nearest and value < nearest:
            value = -math.inf
        errors.note_silence(value == math.inf, now)
        stamp = now + nanoseconds(model.stamp_delay)
        if model.rate_noise is None:
            return Reading(self._index, stamp, as_float32(value), nearest, farthest)
        rate += errors.white(model.rate_noise)
        return Reading(self._index, stamp, as_float32(value), rate=rate)
