"""`fusion_node` and `cacc_node` as one object."""

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.inputs.pairing import KEPT
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.wiring.intake import Intake, as_number, as_stamp, as_time, load_configs

Link = Callable[[Sequence[Round], Inputs, int], None]
"""Carries the fusion's new rounds to the controller, once in each step."""


class Fusion(Protocol):
    """`SecureFusion`, or a rival to compare it with."""

    config: FusionConfig
    round: Round
    path: OwnPath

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


class Pipeline(Intake):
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
        super().__init__(fusion.config, fusion.path)
        self.fusion, self.controller, self._link = fusion, controller, link
        self._fused: Fused | None = None
        self._rounds: deque[Round] = deque(maxlen=KEPT)
        self._now, self._has_news = NEVER, False
        self._commanded_at = NEVER

    @classmethod
    def load(cls, parameters: Mapping[str, Any]) -> "Pipeline":
        """From what stands under `ros__parameters`: both nodes' values, nested or dotted."""
        fusion, controller = load_configs(parameters)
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
        ego = EgoMotion(as_number(speed), as_number(yaw_rate))
        self.fusion.add_own_speed(ego.speed, now, ego.yaw_rate)
        self.add_speed(ego.speed, stamp_ns, now)
        self.controller.inputs.yaw_rate.set(ego.yaw_rate, as_stamp(stamp_ns), now)

    def add_speed(self, speed: float, stamp_ns: int, now: int) -> None:
        """For the controller alone, as where the fusion has no `odometry`."""
        now = self._move_to(now)
        self.controller.inputs.speed.set(as_number(speed), as_stamp(stamp_ns), now)

    def add_acceleration(self, acceleration: float, stamp_ns: int, now: int) -> None:
        """Our own, in m/s², as from an IMU. It is optional."""
        now = self._move_to(now)
        self.controller.inputs.acceleration.set(as_number(acceleration), as_stamp(stamp_ns), now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """d(gap)/dt in m/s. It counts where `range_rate` or `relative_speed` has a topic."""
        now, rate, stamp = self._move_to(now), as_number(rate), as_stamp(stamp_ns)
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
        if not math.isnan(as_number(command)):
            self._commanded_at = now
        elif acceleration is not None and speed is not None:
            silence = (now - self._commanded_at) / SECOND
            if not 0.0 <= silence <= self.controller.config.v2v.timeout:
                command = acceleration
        values = (command, acceleration, speed)
        for signal, value in zip(self.controller.inputs.v2v, values, strict=True):
            if value is not None:
                signal.set(as_number(value), as_stamp(stamp_ns), now)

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

    def rethrow(self) -> None:
        """Raise the internal error, if there was one, for which the vehicle is being stopped."""
        if isinstance(self.fusion, SecureFusion):
            self.fusion.breaker.rethrow()
        self.controller.breaker.rethrow()

    def publish(self, fused: Fused | None) -> Fused | None:
        """Hand on what `fusion` has just given, for a caller that ends its rounds itself."""
        self._has_news = False
        if fused:
            self._fused = fused
            self._rounds.append(self.fusion.round)
        return fused

    def _move_to(self, now: int) -> int:
        """The node would have fused what has come so far, whenever the next step is."""
        now = as_time(now)
        if now < self._now:
            self._fused, self._has_news = None, False
            self._rounds.clear()
        elif now > self._now and self._has_news:
            self.publish(self.fusion.poll(self._now))
        self._now = now
        return now
