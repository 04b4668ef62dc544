"""Honest sensors that list objects."""

import cmath
import math
import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList
from secure_fusion_ros.parameters.groups import parameter
from secure_fusion_ros.sim.sensors import Errors, Metronome, SensorModel
from secure_fusion_ros.sim.traffic.outlook import Seen

STANDING = 0.5
"""In m/s."""


@dataclass(frozen=True)
class ListModel(SensorModel):
    """Noise, spikes and misses are drawn for each object."""

    objects: bool = parameter(False, "True: it lists objects, and takes the keys below.")
    field_of_view: float = parameter(1.5, "In all.", "rad", above=0, maximum=math.pi)
    occlusion: bool = parameter(True, "False: it also sees what nearer cars hide.")
    sideways_noise: float = parameter(0.1, "Bound of that noise.", "m", minimum=0, maximum=100)
    bearing_noise: float = parameter(
        0.0, "This times the distance adds to it.", "rad", minimum=0, maximum=1
    )
    sideways_bias: float = parameter(0.0, "To the left.", "m", minimum=-100, maximum=100)
    factor_per_car: bool = parameter(
        False, "True: the `noise_fraction` part of the error is one factor for each car."
    )
    widths: bool = parameter(True, "False: it gives no widths.")
    sees_standing: bool = parameter(True, "False: it leaves out what stands, as many radars do.")
    clutter: float = parameter(
        0.0, "Mean number of false objects in a list; they seem to stand.", minimum=0, maximum=200
    )

    def validate(self) -> None:
        super().validate()
        if self.max_range is None or self.max_range > 500:
            raise InputError("max_range: a sensor that lists objects needs one, of up to 500 m")


class _Watched:
    """The errors that a sensor makes about one car."""

    def __init__(self, model: ListModel, rng: random.Random) -> None:
        self.errors = Errors(model, rng)
        self.factor = self.errors.white(model.noise_fraction) if model.factor_per_car else None


class ListSensor:
    def __init__(self, index: int, name: str, model: ListModel, rng: random.Random) -> None:
        self._index, self._name, self._model, self._rng = index, name, model, rng
        self._metronome, self._errors = Metronome(model.rate), Errors(model, rng)
        self._watched: dict[str, _Watched] = {}
        self._on_the_way: deque[tuple[int, ObjectList]] = deque()

    def read(self, ahead: Callable[[], list[Seen]], speed: float, now: int) -> ObjectList | None:
        """Call this at every step; it gives the list that is delivered now, if any."""
        model, on_the_way = self._model, self._on_the_way
        if self._metronome.ticks(now):
            listed = [*self._measure(ahead(), now), *self._clutter(speed)]
            stamp = now + nanoseconds(model.stamp_delay)
            arrival = now + nanoseconds(model.latency)
            on_the_way.append((arrival, ObjectList(self._index, stamp, listed)))
        return on_the_way.popleft()[1] if on_the_way and on_the_way[0][0] <= now else None

    def _measure(self, ahead: list[Seen], now: int) -> list[Detection]:
        before, self._watched, listed = self._watched, {}, []
        for seen in filter(self._can_see, ahead):
            watched = before.get(seen.body.name) or _Watched(self._model, self._rng)
            self._watched[seen.body.name] = watched
            missed = watched.errors.misses(now)
            watched.errors.note_silence(missed, now)
            if not missed:
                listed.append(self._detection(seen, watched, now))
        return listed

    def _can_see(self, seen: Seen) -> bool:
        model, body, (right, left) = self._model, seen.body, seen.angles
        return (
            model.min_range <= abs(seen.face) <= (model.max_range or math.inf)
            and right <= model.field_of_view / 2
            and left >= -model.field_of_view / 2
            and not (model.occlusion and seen.is_hidden)
            and (model.sees_standing or math.hypot(body.speed, body.side_speed) > STANDING)
            and self._name not in body.lost_by
        )

    def _detection(self, seen: Seen, watched: _Watched, now: int) -> Detection:
        """Its error of distance lies along the line of sight."""
        model, errors, distance = self._model, watched.errors, abs(seen.face)
        if watched.factor is None:
            error = errors.noise(model.noise + model.noise_fraction * distance, now)
        else:
            error = errors.noise(model.noise, now) + watched.factor * distance
        point = seen.face * (1 + (error + errors.spike()) / distance) / model.scale
        aside = errors.white(model.sideways_noise + model.bearing_noise * distance)
        return Detection(
            point.real,
            point.imag + model.sideways_bias + aside,
            seen.body.width if model.widths else 0.0,
            None if model.rate_noise is None else seen.rate + errors.white(model.rate_noise),
        )

    def _clutter(self, speed: float) -> list[Detection]:
        model, rng, listed = self._model, self._rng, []
        left = model.clutter
        while left and (left := left - rng.expovariate(1.0)) > 0.0:  # So many as Poisson says.
            bearing = rng.uniform(-0.5, 0.5) * model.field_of_view
            point = cmath.rect(rng.uniform(model.min_range, model.max_range or 0.0), bearing)
            rate = None if model.rate_noise is None else -speed * math.cos(bearing)
            listed.append(Detection(point.real, point.imag, rate=rate))
        return listed
