"""The gap in a list of objects, or in a stream of one message for each."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.inputs.choice import LeadChoice, Target
from secure_fusion_ros.fusion.inputs.config import Reference, SensorConfig
from secure_fusion_ros.fusion.inputs.layouts import Layout, recognise
from secure_fusion_ros.fusion.inputs.path import OwnPath, mounted

MAX_OBJECTS = 10_000
MAX_CYCLE_NS = SECOND // 5
_path = cache(FieldPath)


class View(NamedTuple):
    """One list from above, in the vehicle's axes."""

    x: np.ndarray
    y: np.ndarray
    lead: Target | None
    curvature: float
    corridor: float


class Cycle(NamedTuple):
    objects: Sequence[object]
    stamp_ns: int


class ObjectReader:
    def __init__(self, sensor: SensorConfig, path: OwnPath, layout: Layout | None = None) -> None:
        self._sensor, self._own_path, self._layout = sensor, path, layout
        self._choice = LeadChoice(sensor.corridor)
        self._gathered: dict[str, object] = {}
        self._began = self._stamp = 0
        self.view: View | None = None
        self.rate: float | None = None
        """Of the last list's lead, in the sensor's unit."""

    def cycle(self, message: object, stamp: int, now: int) -> Cycle | None:
        """The whole list, once it is there. Single objects are gathered until an id comes again."""
        self._layout = layout = self._layout or recognise(self._sensor, message)
        if layout is None:
            return Cycle([], stamp)
        if not layout.id:
            objects = _path(layout.field).get(message)
            count = int(_path(layout.count).get(message)) if layout.count else len(objects)
            return Cycle(objects[: max(count, 0)], stamp)
        name, done = str(_path(layout.id).get(message)), None
        if name in self._gathered or not 0 <= now - self._began <= MAX_CYCLE_NS:
            done = Cycle(list(self._gathered.values()), self._stamp) if self._gathered else None
            self._gathered, self._began, self._stamp = {}, now, stamp
        self._gathered[name] = message
        return done

    def gap(self, objects: Sequence[object], now: int) -> float:
        """`+Inf` if none is in our path; NaN if none has a position."""
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"it lists more than the limit of {MAX_OBJECTS} objects")
        curvature, layout = self._own_path.curvature(now), self._layout or Layout()
        with np.errstate(all="ignore"):
            x, y = self._positions(objects, layout)
            near = self._choice.worth_a_look(x, y, curvature)
        targets = {
            Target(max(float(x[i]) - self._to_rear(objects[i], layout), 0.0), float(y[i])): i
            for i in np.flatnonzero(near).tolist()
            if self._counts(objects[i], layout)
        }
        lead = self._choice.choose(list(targets), curvature, self._own_path.speed(now), now)
        self.rate = _optional(layout.rate, objects[targets[lead]]) if lead and layout.rate else None
        self.view = View(x, y, lead, curvature, self._choice.corridor)
        if lead:
            return lead.x
        has_position = (np.isfinite(x) & np.isfinite(y)).any()
        is_blind = not has_position and any(self._counts(o, layout) for o in objects)
        return math.nan if is_blind else math.inf

    def _positions(
        self, objects: Sequence[object], layout: Layout
    ) -> tuple[np.ndarray, np.ndarray]:
        def column(path: str, scale: float) -> np.ndarray:
            values = map(_path(path).get, objects) if len(objects) else ()
            return np.fromiter(values, float, len(objects)) * scale

        sensor = self._sensor
        if not layout.range:
            x, y = (column(path, sensor.position_scale) for path in (layout.x, layout.y))
            return mounted(x, y, sensor.mount)
        ranges = column(layout.range, sensor.position_scale)
        angles = column(layout.azimuth, sensor.azimuth_scale)
        return mounted(ranges * np.cos(angles), ranges * np.sin(angles), sensor.mount)

    def _counts(self, item: object, layout: Layout) -> bool:
        sensor = self._sensor
        if layout.valid and _path(layout.valid).get(item) in sensor.invalid_values:
            return False
        if sensor.min_score is None:
            return True
        if not layout.score:
            raise InputError("min_score needs object_score, the path of the score")
        return not _optional(layout.score, item) < sensor.min_score

    def _to_rear(self, item: object, layout: Layout) -> float:
        if not layout.length or self._sensor.object_reference is Reference.REAR:
            return 0.0
        length = _optional(layout.length, item) * self._sensor.position_scale
        return length / 2 if 0.0 < length < math.inf else 0.0


def _optional(path: str, item: object) -> float:
    """NaN where a list on the way is empty. A misspelt name still raises."""
    try:
        return float(_path(path).get(item))
    except IndexError:
        return math.nan
