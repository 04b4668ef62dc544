"""`fusion_node` and `cacc_node` as one object."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.wiring.control_half import ControlHalf
from secure_fusion_ros.wiring.fusion_half import Fusion, FusionHalf
from secure_fusion_ros.wiring.intake import Intake, load_configs

Link = Callable[[Sequence[Round], Inputs, int], None]
"""Carries the fusion's new rounds to the controller, once in each step."""


class Step(NamedTuple):
    fused: Fused | None
    """The newest result of the fusion; `None` until there is one."""
    command: Command
    proof: str
    """As `cacc/proof`: `holds`, `off`, or why it does not hold."""


def _directly(rounds: Sequence[Round], inputs: Inputs, now: int) -> None:
    for each in rounds:
        inputs.set_round(each, now)


class Pipeline(FusionHalf, ControlHalf, Intake):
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
        FusionHalf.__init__(self, fusion)
        ControlHalf.__init__(self, controller)
        Intake.__init__(self, fusion.config, fusion.path)
        self._link = link

    @classmethod
    def load(cls, parameters: Mapping[str, Any]) -> "Pipeline":
        """From what stands under `ros__parameters`: both nodes' values, nested or dotted."""
        fusion, controller = load_configs(parameters)
        controller.check_bounds(fusion.has_bounds)
        return cls(SecureFusion(fusion), CaccController(controller, fusion.has_bounds))

    def add_odometry(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """Our speed in m/s and our yaw rate to the left in rad/s, for fusion and controller."""
        FusionHalf.add_odometry(self, speed, yaw_rate, stamp_ns, now)
        self.add_speed(speed, stamp_ns, now)
        self.add_yaw_rate(yaw_rate, stamp_ns, now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """d(gap)/dt in m/s. It counts where `range_rate` or `relative_speed` has a topic."""
        FusionHalf.add_range_rate(self, rate, stamp_ns, now)
        ControlHalf.add_range_rate(self, rate, stamp_ns, now)

    def step(self, now: int) -> Step:
        """`poll`, which ends the fusion's round if it is due, and then `control`."""
        self.poll(now)
        command = self.control(now)
        return Step(self.fused, command, self.controller.proof)

    def control(self, now: int) -> Command:
        """Hand the new rounds to the controller, and work out the next command."""
        now = self._move_to(now)
        self._link(self.take_rounds(), self.controller.inputs, now)
        return super().control(now)

    def rethrow(self) -> None:
        """Raise the internal error, if there was one, for which the vehicle is being stopped."""
        if isinstance(self.fusion, SecureFusion):
            self.fusion.breaker.rethrow()
        self.controller.breaker.rethrow()
