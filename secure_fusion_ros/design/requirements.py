"""What designed gains promise, and the check of that promise on the digits that are printed."""

from dataclasses import dataclass, replace

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design import model
from secure_fusion_ros.design.analysis import is_string_stable
from secure_fusion_ros.design.model import Sensing, Setting
from secure_fusion_ros.parameters.groups import Group, parameter

DIGITS = 4
LEAST_KDD = 1e-4
"""The paper wants every gain above 0, though gamma is often best with no kdd at all."""


@dataclass(frozen=True)
class Requirements(Group):
    delay_margin: float = parameter(
        0.0, "Spare delay beyond the actuator's.", "s", minimum=0, maximum=5
    )
    # Gamma falls for ever as the gains grow. At 5, kd leaves a quick driveline about 0.2 s of
    # delay, and passes on less than half the speed noise of the paper's gains.
    max_gain: float = parameter(5.0, "Limit on each of kp, kd and kdd.", minimum=0.01, maximum=100)

    def rounded(self, gains: Gains) -> Gains:
        return Gains(*(min(float(f"{gain:.{DIGITS}g}"), self.max_gain) for gain in gains))

    def met_by(self, gains: Gains, setting: Setting) -> bool:
        """String stability is asked of every `Sensing`, as the node changes between them."""
        return (
            0 < min(gains) <= max(gains) <= self.max_gain
            and gains.kd > gains.kp * setting.tau
            and all(is_string_stable(gains, replace(setting, sensing=each)) for each in Sensing)
            and model.tolerated_delay(gains, setting) >= setting.actuator_delay + self.delay_margin
        )
