"""`fusion_node` and `cacc_node` as one object."""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Protocol

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.inputs.pairing import KEPT
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection, Sent, as_list
from secure_fusion_ros.fusion.inputs.placement import from_mount
from secure_fusion_ros.fusion.inputs.reader import Readers
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.parameters.sharing import own_parameters

Link = Callable[[Sequence[Round], Inputs, int], None]
"""Carries the fusion's new rounds to the controller, once in each step."""
MAX_WARNINGS = 100


class Fusion(Protocol):
    """`SecureFusion`, or a rival to compare it with."""

    config: FusionConfig
    round: Round

    def add(self, reading: Any, now: int) -> None: ...

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None: ...

    def add_own_speed(self, speed: float, now: int, yaw_rate: float = ...) -> None: ...

    def poll(self, now: int) -> Fused | None: ...


class Step(NamedTuple):
    fused: Fused | None
    """The newest result of the fusion; `None` until there is one."""
    command: Command
    proof: str
    """As `cacc/proof`: `holds`, `off`, or why it does not hold."""


def _directly(rounds: Sequence[Round], inputs: Inputs, now: int) -> None:
    for each in rounds:
        inputs.set_round(each, now)


class Pipeline:
    """One vehicle. Add what its sensors send, and call `step` at the controller's `rate`.

    `stamp_ns` is when a value was measured and `now` when it arrives, both in nanoseconds. A value
    that cannot be read counts as NaN, as in the nodes. If `now` goes back, all starts afresh.

    >>> car = Pipeline.load({"sensors": ["a", "b", "c"]})
    >>> car.add_odometry(10.0, 0.0, 1000, now=1000)
    >>> for name, distance in zip("abc", [20.0, 35.0, 20.5]):
    ...     car.add_range(name, distance, 1000, now=1000)
    >>> step = car.step(1000)
    >>> step.fused.distance, step.command.mode.value
    (20.25, 'acc')
    """

    def __init__(self, fusion: Fusion, controller: CaccController, link: Link = _directly) -> None:
        """`load` builds one from parameters."""
        self.fusion, self.controller, self._link = fusion, controller, link
        config = fusion.config
        self._readers = Readers(config.sensor_configs, config.odometry, config.bumper)
        self._mounts = [from_mount(sensor.mount) for sensor in config.sensor_configs]
        self._fused: Fused | None = None
        self._rounds: deque[Round] = deque(maxlen=KEPT)
        self._now, self._has_news = NEVER, False
        self._commanded_at = NEVER
        self._warned: set[str] = set()

    @classmethod
    def load(cls, parameters: Mapping[str, Any]) -> "Pipeline":
        """From what stands under `ros__parameters`: both nodes' values, nested or dotted."""
        if not isinstance(parameters, Mapping):
            raise InputError(f"expected parameters by their names, got {parameters!r}")
        known = [*FusionConfig.names(), *CaccConfig.names()]
        for name, value in own_parameters(parameters, known).items():
            if "." not in name and name not in known and value not in (None, {}):
                raise InputError(f"{name}: unknown parameter; {suggest(name, known)}")
        fusion = FusionConfig.load(own_parameters(parameters, FusionConfig.names()))
        controller = CaccConfig.load(own_parameters(parameters, CaccConfig.names()))
        controller.check_bounds(fusion.has_bounds)
        return cls(SecureFusion(fusion), CaccController(controller, fusion.has_bounds))

    @property
    def enabled(self) -> bool:
        """As the service `cacc/enable` sets it."""
        return self.controller.enabled

    @enabled.setter
    def enabled(self, enabled: bool) -> None:
        self.controller.enabled = bool(enabled)

    @property
    def override(self) -> bool:
        """As the `override` input sets it: true while a driver has the pedals."""
        return self.controller.overridden

    @override.setter
    def override(self, driver_acts: bool) -> None:
        self.controller.overridden = bool(driver_acts)

    def resume(self) -> None:
        """As the service `cacc/resume`."""
        self.controller.resume()

    def add_odometry(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """Our speed in m/s and our yaw rate to the left in rad/s, for fusion and controller."""
        now = self._move_to(now)
        ego = EgoMotion(_number(speed), _number(yaw_rate))
        self._readers.path.add(ego, now)
        self.fusion.add_own_speed(ego.speed, now, ego.yaw_rate)
        self.add_speed(ego.speed, stamp_ns, now)
        self.controller.inputs.yaw_rate.set(ego.yaw_rate, _stamp(stamp_ns), now)

    def add_speed(self, speed: float, stamp_ns: int, now: int) -> None:
        """For the controller alone, as where the fusion has no `odometry`."""
        now = self._move_to(now)
        self.controller.inputs.speed.set(_number(speed), _stamp(stamp_ns), now)

    def add_acceleration(self, acceleration: float, stamp_ns: int, now: int) -> None:
        """Our own, in m/s², as from an IMU. It is optional."""
        now = self._move_to(now)
        self.controller.inputs.acceleration.set(_number(acceleration), _stamp(stamp_ns), now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """d(gap)/dt in m/s. It counts where `range_rate` or `relative_speed` has a topic."""
        now, rate, stamp = self._move_to(now), _number(rate), _stamp(stamp_ns)
        if self.fusion.config.range_rate.topic:
            self.fusion.add_range_rate(rate, stamp, now)
        if self.controller.config.relative_speed.topic:
            self.controller.inputs.relative_speed.set(rate, stamp, now)

    def add_v2v(
        self,
        command: float | None,
        acceleration: float | None,
        speed: float | None,
        stamp_ns: int,
        now: int,
    ) -> None:
        """What the predecessor says of itself, in m/s² and m/s. `None`: not in this message.

        A CAM has only an acceleration and a speed. While no commands come, its acceleration stands
        in for one.
        """
        now = self._move_to(now)
        if not math.isnan(_number(command)):
            self._commanded_at = now
        elif acceleration is not None and speed is not None:
            silence = (now - self._commanded_at) / SECOND
            if not 0.0 <= silence <= self.controller.config.v2v.timeout:
                command = acceleration
        values = (command, acceleration, speed)
        for signal, value in zip(self.controller.inputs.v2v, values, strict=True):
            if value is not None:
                signal.set(_number(value), _stamp(stamp_ns), now)

    def add_range(
        self, sensor: str, distance: float, stamp_ns: int, now: int, rate: float | None = None
    ) -> None:
        """In m, with `+Inf` for no target. `rate` is its growth in m/s."""
        rate = None if rate is None else _number(rate)
        self.add(Reading(self._index(sensor), _stamp(stamp_ns), _number(distance), rate=rate), now)

    def add_objects(
        self, sensor: str, objects: Iterable[Detection], stamp_ns: int, now: int
    ) -> None:
        """All that the sensor sees. An empty list says that it sees nothing."""
        index, stamp = self._index(sensor), _stamp(stamp_ns)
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

    def add(self, sent: Sent, now: int) -> None:
        """As `SecureFusion.add` takes it."""
        self.fusion.add(sent, self._move_to(now))
        self._has_news = True

    def step(self, now: int) -> Step:
        """End the fusion's round if it is due, and work out the next command."""
        self.poll(now)
        command = self.control(now)
        return Step(self._fused, command, self.controller.proof)

    def poll(self, now: int) -> Fused | None:
        """The first half of `step`. Gives the result, if a round has ended."""
        return self.publish(self.fusion.poll(self._move_to(now)))

    def control(self, now: int) -> Command:
        """The second half of `step`."""
        now = self._move_to(now)
        self._link(self._rounds, self.controller.inputs, now)
        self._rounds.clear()
        return self.controller.step(now)

    def publish(self, fused: Fused | None) -> Fused | None:
        """Hand on what `fusion` has just given, for a caller that ends its rounds itself."""
        self._has_news = False
        if fused:
            self._fused = fused
            self._rounds.append(self.fusion.round)
        return fused

    def _move_to(self, now: int) -> int:
        """The node would have fused what has come so far, whenever the next step is."""
        if not math.isfinite(_number(now)):
            raise InputError(f"now: expected a time in nanoseconds, got {now!r}")
        now = int(now)
        if now < self._now:
            self._fused, self._has_news = None, False
            self._rounds.clear()
        elif now > self._now and self._has_news:
            self.publish(self.fusion.poll(self._now))
        self._now = now
        return now

    def _index(self, sensor: str) -> int:
        names = self.fusion.config.sensors
        if sensor not in names:
            raise InputError(f"there is no sensor {sensor!r}; {suggest(str(sensor), names)}")
        return names.index(sensor)

    def _warn_once(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < MAX_WARNINGS:
            self._warned.add(text)
            logging.getLogger("secure_fusion_ros").warning(text)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _checked(found: Detection) -> Detection:
    rate = None if found.rate is None else _number(found.rate)
    return Detection(_number(found.x), _number(found.y), _number(found.width), rate)


def _stamp(value: Any) -> int:
    """Zero, for which the arrival time is used, if it is no time."""
    return int(value) if math.isfinite(_number(value)) and not isinstance(value, str) else 0
