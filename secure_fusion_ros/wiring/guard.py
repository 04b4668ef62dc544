"""The safety kernel around any planner: both of its halves, and nothing else."""

from collections.abc import Mapping
from typing import Any

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.limits import vehicle_limits
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import NEVER
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.kernel import report, survey_limits
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.safety.monitor import Monitor, Proof, Verdict
from secure_fusion_ros.safety.survey import Survey
from secure_fusion_ros.wiring.intake import Intake, load_configs
from secure_fusion_ros.wiring.values import as_number, as_stamp, as_time


class Guard(Intake):
    """Lowers a planner's acceleration so that the vehicle keeps its margin. See docs/guard.md.

    Add what the sensors send, as for `Pipeline`, and call `limit` at the `rate` of the parameters.
    If `now` goes back, all starts afresh.

    >>> sensors = {name: {"noise_bound": 0.5} for name in "abc"}
    >>> guard = Guard.load({"sensors": ["a", "b", "c"], **sensors})
    >>> guard.add_odometry(10.0, 0.0, 1000, now=1000)
    >>> for name, distance in zip("abc", [40.0, 3.0, 40.5]):
    ...     guard.add_range(name, distance, 1000, now=1000)
    >>> guard.limit(1.5, now=1000)
    Verdict(acceleration=1.5, proof='holds')
    """

    def __init__(self, fusion: FusionConfig, controller: CaccConfig) -> None:
        """`load` builds one from parameters."""
        if not fusion.has_bounds:
            raise InputError(f"{fusion.sensors[0]}.noise_bound: a Guard needs it for each sensor")
        if controller.command_output.is_speed_only:
            raise InputError(
                "command_output: a Guard needs a vehicle that takes an acceleration; cacc_node "
                "with `follow: false` also guards one that takes a speed"
            )
        super().__init__(fusion, OwnPath(fusion.odometry, fusion.sensor_configs))
        self._fusion, self._vehicle = fusion, vehicle_limits(controller)
        self._restart()
        self._now = NEVER
        self.enabled = controller.enabled
        """False: wishes pass unchanged."""
        self.override = False
        """True while a driver has the pedals: wishes pass unchanged."""

    @classmethod
    def load(cls, parameters: Mapping[str, Any]) -> "Guard":
        """From the same parameters as `Pipeline.load`."""
        return cls(*load_configs(parameters))

    def limit(self, wish: float, now: int) -> Verdict:
        """The acceleration to send in place of `wish`, in m/s², and whether the proof holds."""
        now, wish = self._move_to(now), as_number(wish)
        self._monitor.take(self._survey.tally(now), now)
        if self.override or not self.enabled:
            self._monitor.stand_by()
            return Verdict(wish, Proof.OFF.value)
        self._monitor.advance(now)
        return self._monitor.limit(wish)

    def add_odometry(self, speed: float, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """Our speed in m/s and our yaw rate to the left in rad/s."""
        now, ego = self._move_to(now), EgoMotion(as_number(speed), as_number(yaw_rate))
        self._readers.path.add(ego, now)
        self._survey.add_odometry(ego.speed, ego.yaw_rate, now)
        self._monitor.odometry.add(ego.speed, as_stamp(stamp_ns), now)

    def add(self, sent: Sent, now: int) -> None:
        now = self._move_to(now)
        report(self._survey, sent, self._fusion.sensor_configs[sent.sensor], now)

    def _move_to(self, now: int) -> int:
        now = as_time(now)
        if now < self._now:
            self._restart()
        self._now = now
        return now

    def _restart(self) -> None:
        """Unlike `fusion_node`, it knows how fast the vehicle's limits let the gap close."""
        limits, vehicle = survey_limits(self._fusion), self._vehicle
        closing = vehicle.assumed.lead_deceleration + vehicle.acceleration + vehicle.assumed.push
        closing = max(closing, limits.closing_acceleration)
        self._survey = Survey(limits._replace(closing_acceleration=closing))
        self._monitor = Monitor(vehicle, drops_back=True)
