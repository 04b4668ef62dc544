"""What `Pipeline` and `Guard` have in common: their parameters, and how they take sensors' data."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection, Sent, as_list
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.placement import from_mount
from secure_fusion_ros.fusion.inputs.reader import Readers
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.parameters.sharing import own_parameters
from secure_fusion_ros.wiring.values import as_number, as_stamp

MAX_WARNINGS = 100


def load_configs(parameters: Mapping[str, Any]) -> tuple[FusionConfig, CaccConfig]:
    if not isinstance(parameters, Mapping):
        raise InputError(f"expected parameters by their names, got {parameters!r}")
    known = [*FusionConfig.names(), *CaccConfig.names()]
    for name, value in own_parameters(parameters, known).items():
        if "." not in name and name not in known and value not in (None, {}):
            raise InputError(f"{name}: unknown parameter; {suggest(name, known)}")
    fusion = FusionConfig.load(own_parameters(parameters, FusionConfig.names()))
    controller = CaccConfig.load(own_parameters(parameters, CaccConfig.names()))
    return fusion, controller


class Intake(ABC):
    """Turns values and messages into readings and lists, and hands those to `add`."""

    def __init__(self, config: FusionConfig, path: OwnPath) -> None:
        self._names = config.sensors
        self._readers = Readers(config.sensor_configs, path, config.bumper)
        self._mounts = [from_mount(sensor.mount) for sensor in config.sensor_configs]
        self._warned: set[str] = set()

    def add_range(
        self, sensor: str, distance: float, stamp_ns: int, now: int, rate: float | None = None
    ) -> None:
        """In m, with `+Inf` for no target. `rate` is its growth in m/s."""
        rate = None if rate is None else as_number(rate)
        self.add(
            Reading(self._index(sensor), as_stamp(stamp_ns), as_number(distance), rate=rate), now
        )

    def add_objects(
        self, sensor: str, objects: Iterable[Detection], stamp_ns: int, now: int
    ) -> None:
        """All that the sensor sees. An empty list says that it sees nothing."""
        index, stamp = self._index(sensor), as_stamp(stamp_ns)
        try:
            found = [_checked(Detection(*each)) for each in islice(objects, MAX_OBJECTS + 1)]
        except TypeError:
            found = None
        if found is None or len(found) > MAX_OBJECTS:
            self._warn_once(f"{sensor}: expected a list of up to {MAX_OBJECTS} of Detection")
            self.add(Reading(index, stamp, math.nan), now)
        else:
            moved = self._mounts[index].moved
            found = [Detection(*moved(x, y, 0.0)[:2], width, rate) for x, y, width, rate in found]
            self.add(as_list(index, stamp, found), now)

    def add_message(self, sensor: str, message: object, now: int) -> None:
        """A message of the sensor's `type`, from rclpy or a bag, or anything with its fields."""
        index, now = self._index(sensor), self._move_to(now)
        try:
            sent = self._readers.all[index].read(message, now)
        except InputError as error:
            self._warn_once(str(error))
            sent = Reading(index, stamp_of(message), math.nan)
        if problem := self._readers.all[index].problem:
            self._warn_once(problem)
        if sent:
            self.add(sent, now)

    def add_transforms(self, message: object) -> None:
        """A message of `/tf_static`. With `bumper`, it places the sensors of `add_message`."""
        try:
            self._readers.frames.add(message)
        except (AttributeError, TypeError) as error:
            self._warn_once(f"expected a tf2_msgs/TFMessage: {error}")

    @abstractmethod
    def add(self, sent: Sent, now: int) -> None:
        """As `SecureFusion.add` takes it."""

    @abstractmethod
    def _move_to(self, now: int) -> int:
        """Take note of the caller's time, and give it as an `int`."""

    def _index(self, sensor: str) -> int:
        names = self._names
        if sensor not in names:
            raise InputError(f"there is no sensor {sensor!r}; {suggest(str(sensor), names)}")
        return names.index(sensor)

    def _warn_once(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < MAX_WARNINGS:
            self._warned.add(text)
            logging.getLogger("secure_fusion_ros").warning(text)


def _checked(found: Detection) -> Detection:
    rate = None if found.rate is None else as_number(found.rate)
    return Detection(as_number(found.x), as_number(found.y), as_number(found.width), rate)
