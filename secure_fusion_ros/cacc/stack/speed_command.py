"""The speed to ask of a stack that takes one."""

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.numbers import clamp

LEASH, LEASH_SHARE = 0.5, 0.1
"""The reference stays within this many m/s, plus this share, of the measured speed."""


class SpeedCommand:
    """A command built on the measured speed would feed on itself in a base that runs fast.

    So where the speed alone drives the vehicle, it is the integral of our acceleration.
    """

    def __init__(self, config: CaccConfig) -> None:
        self._output = config.command_output
        self._lag = config.limits.emergency_deceleration * (config.actuator_delay + config.tau)
        """Under full braking the measured speed trails the reference by this much, in m/s."""
        self.reference = self._last = 0.0

    def restart(self, speed: float) -> None:
        self.reference = self._last = max(speed, 0.0)

    def step(self, acceleration: float, speed: float, set_speed: float, dt: float) -> float:
        """Never above `set_speed`, except on the way down to it."""
        if self._output.is_speed_only:
            leash = LEASH + LEASH_SHARE * abs(speed)
            least = speed - leash - self._lag
            reference = clamp(self.reference + acceleration * dt, least, speed + leash)
            speed = self.reference = clamp(reference, 0.0, max(set_speed, self.reference))
        ceiling = max(set_speed, self._last)
        self._last = clamp(speed + acceleration * self._output.speed_preview, 0.0, ceiling)
        return self._last
