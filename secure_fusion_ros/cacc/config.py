"""The parameters of the controller: those of `cacc_node` and of a scenario's `controller`."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.cacc.stability import delay_margin, is_stable
from secure_fusion_ros.cacc.stack.config import CommandOutput, OverrideInput, SpeedInput
from secure_fusion_ros.cacc.stack.radio_config import PoseInput, V2VInput
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.parameters.groups import Group, group, parameter
from secure_fusion_ros.parameters.inputs import RangeRateInput
from secure_fusion_ros.safety.kinematics import GRAVITY, REST_SPEED

USUAL_MARGIN = 1.0
CAR_AT_REST, LEAST_SIZE = 2.0, 0.02
"""No car stands nearer to another than so many m; what does is smaller, down to this share."""
USUAL_DECELERATION = 3.5


def _positive(default: float, meaning: str, unit: str, maximum: float, **more: Any) -> Any:
    return parameter(default, meaning, unit, above=0, maximum=maximum, **more)


class Safety(Enum):
    REACTIVE = "reactive"
    PROVEN = "proven"


@dataclass(frozen=True)
class Limits(Group):
    """Magnitudes, so all are positive."""

    acceleration: float = _positive(2.0, "Most that is ever commanded.", "m/s²", 20)
    deceleration: float = _positive(
        USUAL_DECELERATION, "Hardest braking outside an emergency.", "m/s²", 20
    )
    jerk: float = _positive(5.0, "Fastest change of the command outside an emergency.", "m/s³", 1e3)
    emergency_deceleration: float = _positive(
        8.0, "Hardest braking that the vehicle is sure to deliver.", "m/s²", 20
    )
    emergency_jerk: float = _positive(50.0, "Fastest change in an emergency.", "m/s³", 1e3)
    lateral_acceleration: float | None = parameter(
        None, "Slow for bends to keep within this. Unset: no slowing.", "m/s²", above=0, maximum=20
    )

    @property
    def gentle(self) -> float:
        """The braking for what is in no way urgent: 1 m/s² for a car."""
        return min(self.deceleration / USUAL_DECELERATION, 1.0)

    def validate(self) -> None:
        if self.deceleration > self.emergency_deceleration:
            raise InputError("deceleration: must not exceed emergency_deceleration")
        if self.jerk > self.emergency_jerk:
            raise InputError("jerk: must not exceed emergency_jerk")


@dataclass(frozen=True)
class V2VConfig(Group):
    """How far the predecessor's messages are believed."""

    timeout: float = _positive(0.35, "Silence after which the controller drops to ACC.", "s", 10)
    recovery_time: float = _positive(
        2.0, "How long V2V must be present and plausible before CACC resumes.", "s", 600
    )
    speed_tolerance: float = _positive(
        0.4, "Largest honest error of the predecessor's speed less our own.", "m/s", 10
    )
    max_delay: float = parameter(
        0.1, "Longest honest delay that its stamps do not show.", "s", minimum=0, maximum=1
    )
    gap_tolerance: float = _positive(
        1.0, "Largest error of the fused gap, where the fusion publishes no bounds.", "m", 100
    )
    scale_tolerance: float = parameter(
        0.03,
        "That error as a share of our speed, if that is more: two cars' wheel speeds differ.",
        minimum=0,
        maximum=0.2,
    )
    position_error: float = _positive(
        1.5, "One standard deviation of a position that comes without one, ours too.", "m", 100
    )
    always_lead: bool = parameter(
        False,
        "True: whoever feeds `v2v/in/...`, or sets `v2v_input.sender`, has already chosen the car "
        "ahead, after a cut-in too.",
    )


@dataclass(frozen=True)
class CaccConfig(Group):
    """The law and its supervisor. docs/vehicle.md says how the gains were designed."""

    kp: float = _positive(1.544, "Gain on the spacing error.", "1/s²", 1e4)
    kd: float = _positive(4.766, "Gain on its rate.", "1/s", 1e4)
    kdd: float = parameter(0.2896, "Gain on its second derivative.", minimum=0, maximum=1e4)
    headway: float = _positive(0.5, "Time gap in CACC (h in the paper).", "s", 10, changeable=True)
    standstill_distance: float = parameter(
        3.0,
        "Gap at rest (r in the paper). Under 2, it also sets the vehicle's size.",
        "m",
        minimum=0,
        maximum=100,
    )
    tau: float = _positive(0.1, "Lag of the driveline.", "s", 10)
    actuator_delay: float = parameter(
        0.0, "Dead time from the command to the driveline.", "s", minimum=0, maximum=2
    )
    rate: float = parameter(50.0, "Commands per second.", "Hz", minimum=1, maximum=1000)
    enabled: bool = parameter(True, "False: stay in `standby` until `cacc/enable` is called.")
    supervisor: bool = parameter(True, "False: the paper's bare law, with no limits or fallbacks.")
    set_speed: float = parameter(
        30.0,
        "Speed with no target, and the most with one.",
        "m/s",
        minimum=0,
        maximum=100,
        changeable=True,
    )
    acc_headway: float = _positive(
        1.5, "Time gap without V2V; `headway` if that is longer.", "s", 10, changeable=True
    )
    gap_timeout: float = _positive(0.3, "Age at which the fused gap is stale.", "s", 10)
    ride_through: float = parameter(
        0.5, "How long to go on without a gap before stopping.", "s", minimum=0, maximum=5
    )
    stop_deceleration: float = _positive(
        2.5, "Of a controlled stop, within `limits.deceleration`.", "m/s²", 20
    )
    guard_margin: float | None = parameter(
        None,
        "Gap that hard braking must leave. Unset: 1, or half of `standstill_distance` if less.",
        "m",
        minimum=0,
        maximum=100,
    )
    limits: Limits = group(Limits)
    v2v: V2VConfig = group(V2VConfig)
    relative_speed: RangeRateInput = group(RangeRateInput)
    speed_input: SpeedInput = group(SpeedInput)
    command_output: CommandOutput = group(CommandOutput)
    v2v_input: V2VInput = group(V2VInput)
    safety: Safety = parameter(
        Safety.REACTIVE,
        "`reactive` brakes for what it sees. `proven` also keeps the distance that rules out a "
        "collision (docs/proof.md). It can be changed only in `lockstep`.",
        changeable=True,
    )
    lead_deceleration: float = _positive(
        8.0, "The hardest braking of the car ahead that `proven` covers.", "m/s²", 12
    )
    odometry_error: float = parameter(
        0.01, "Largest share by which our own speed is off.", minimum=0, maximum=0.2
    )
    max_slope: float = parameter(
        0.0,
        "Steepest downgrade that the proof covers, such as 0.06 for 6 %.",
        minimum=0,
        maximum=0.3,
    )
    override: OverrideInput = group(OverrideInput)
    resume_time: float | None = parameter(
        None,
        "After standing this long, wait for `cacc/resume`. Unset: drive on.",
        "s",
        minimum=0,
        maximum=3600,
        changeable=True,
    )
    follow: bool = parameter(
        True,
        "False, in line: no following. The stack drives, and the safety kernel alone limits its "
        "command, whatever `safety` says.",
    )
    pose_input: PoseInput = group(PoseInput)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.guard_margin is None:
            object.__setattr__(self, "guard_margin", self._usual_margin)

    def changes(self) -> dict[str, Any]:
        changes = super().changes()
        if self.guard_margin == self._usual_margin:
            del changes["guard_margin"]
        return changes

    @property
    def _usual_margin(self) -> float:
        return min(USUAL_MARGIN, self.standstill_distance / 2)

    @property
    def is_proven(self) -> bool:
        """Whether the safety kernel has the last word."""
        return self.safety is Safety.PROVEN or not self.follow

    @property
    def margin(self) -> float:
        """The gap, in m, that hard braking must leave."""
        return self.guard_margin or 0.0

    @property
    def controlled_stop(self) -> float:
        """The deceleration of a stop that is no emergency, in m/s²."""
        return min(self.stop_deceleration, self.limits.deceleration)

    @property
    def gap_at_rest(self) -> float:
        """`standstill_distance`, or more if an ordinary stop would otherwise touch the margin."""
        return max(self.standstill_distance, self.margin + min(self.margin, USUAL_MARGIN))

    @cached_property
    def size(self) -> float:
        """1 for a car. A smaller vehicle's thresholds in m and m/s are less by this factor."""
        size = (self.standstill_distance or CAR_AT_REST) / CAR_AT_REST
        return clamp(size, LEAST_SIZE, 1.0)

    @cached_property
    def rest_speed(self) -> float:
        """What is slower than this stands."""
        return REST_SPEED * self.size

    @property
    def reaction_time(self) -> float:
        """From a command of full braking until that acts, as if it came all at once, in s."""
        build_up = self.limits.emergency_deceleration / self.limits.emergency_jerk
        return self.actuator_delay + self.tau + build_up / 2

    @property
    def speed_time(self) -> float:
        """The shortest time constant with which this vehicle settles on a speed, in s."""
        return max(3 * (self.actuator_delay + self.tau), self.command_output.speed_preview)

    @cached_property
    def gains(self) -> Gains:
        return Gains(self.kp, self.kd, self.kdd)

    def check_bounds(self, fusion_has_them: bool) -> None:
        if not (self.follow or fusion_has_them):
            raise InputError("follow: `false` needs a noise_bound for each sensor")
        if self.safety is Safety.PROVEN and not fusion_has_them:
            raise InputError("safety: `proven` needs a noise_bound for each sensor")

    def validate(self) -> None:
        if self.safety is Safety.PROVEN and not self.supervisor:
            raise InputError("safety: `proven` needs the supervisor")
        if self.v2v_input.finds_sender and not (self.pose_input.topic and self.supervisor):
            raise InputError(
                "v2v_input.sender: set it; or else, to find the sender by its position, set "
                "pose_input.topic and keep the supervisor"
            )
        if not (self.follow or self.command_output.input_topic):
            raise InputError(
                "follow: `false` needs a stack to guard: set command_output.input_topic"
            )
        if GRAVITY * self.max_slope >= self.limits.emergency_deceleration:
            raise InputError("max_slope: limits.emergency_deceleration cannot stop a car on it")
        if self.follow and not is_stable(
            self.gains, self.headway, self.tau, self.actuator_delay, self.rate
        ):
            raise InputError(
                f"kp, kd, kdd: these gains are unstable at {self.rate:g} Hz with tau {self.tau:g} s"
                f" and an actuator_delay of {self.actuator_delay:g} s; they tolerate "
                f"{delay_margin(self.gains, self.tau):.3f} s of delay. "
                "`secure-fusion design` finds gains for this vehicle"
            )
