"""How a sensor's readings have lain about the prediction, in units of its bound."""

import math

from secure_fusion_ros.common.numbers import clamp

SIGMAS = 2.0
SHORT_MEMORY, LONG_MEMORY = 5, 50
"""In readings."""
LEAST_LASTING = 0.25
"""Four standard errors of a long mean of noise that fills its bound."""


class Residuals:
    """Until it has seen better, it takes the noise to fill the bound."""

    def __init__(self) -> None:
        self._error = self.short_mean = self.long_mean = 0.0
        self._fast = self._total = 1 / 3
        """Variances: of what is new in each reading, which a slow lie leaves alone; and of all."""

    def start_at(self, error: float) -> None:
        """The filter has started again elsewhere, so the last few errors no longer say anything."""
        self._error = self.short_mean = error

    def add(self, error: float) -> None:
        step, self._error = error - self._error, error
        if abs(step) <= 2:  # More is a spike.
            self.short_mean += (error - self.short_mean) / SHORT_MEMORY
            self.long_mean += (error - self.long_mean) / LONG_MEMORY
            self._fast += (step**2 / 2 - self._fast) / LONG_MEMORY
            self._total += ((error - self.long_mean) ** 2 - self._total) / LONG_MEMORY

    @property
    def variance(self) -> float:
        """Between that of a bound of six standard deviations, and that of a filled one."""
        return clamp(self._total, 1 / 36, 1 / 3)

    @property
    def gate(self) -> float:
        """For one reading. At least half the bound, which leaves room for slow honest errors."""
        return clamp(SIGMAS * math.sqrt(self._fast), 0.5, 1.0)

    @property
    def lasting_error(self) -> float:
        """The most that an honest sensor's `long_mean` is expected to be.

        That is the whole bound if its noise has a slow part. Else it is the size of that noise,
        or what the noise leaves of the bound.
        """
        if self._total > 2 * self._fast:
            return 1.0
        left = max(1 - math.sqrt(3 * self._fast), 0.0)
        return min(SIGMAS * math.sqrt(self._fast), left + LEAST_LASTING)
