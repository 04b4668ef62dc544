"""The best estimate of something that moves: a Kalman filter on a value and its rate."""


class Kalman:
    """
    >>> estimate = Kalman(0.0, 1.0, rate=0.0, rate_variance=100.0)
    >>> for second in range(1, 20):
    ...     estimate.predict(1.0, density=0.1)
    ...     estimate.correct(3.0 * second, 1.0)
    >>> round(estimate.rate, 2)
    3.0
    """

    def __init__(self, value: float, variance: float, rate: float, rate_variance: float) -> None:
        self.value, self.variance = value, variance
        self.rate, self.rate_variance = rate, rate_variance
        self._covariance = 0.0

    def predict(self, dt: float, density: float) -> None:
        """`density` is that of the white noise that changes the rate."""
        self.value, variance = self.expects(dt)
        self.variance = variance + density * dt**3 / 3
        self._covariance += dt * self.rate_variance + density * dt * dt / 2
        self.rate_variance += density * dt

    def expects(self, dt: float = 0.0) -> tuple[float, float]:
        """The value `dt` from now, and its variance."""
        variance = self.variance + dt * (2 * self._covariance + dt * self.rate_variance)
        return self.value + self.rate * dt, variance

    def correct(self, measured: float, variance: float, dt: float = 0.0) -> None:
        """By a measurement of the value `dt` from now."""
        expected, doubt = self.expects(dt)
        of_value = self.variance + dt * self._covariance
        of_rate = self._covariance + dt * self.rate_variance
        self._move(measured - expected, doubt + variance, of_value, of_rate)

    def correct_rate(self, measured: float, variance: float) -> None:
        total = self.rate_variance + variance
        self._move(measured - self.rate, total, self._covariance, self.rate_variance)

    def _move(self, error: float, total: float, of_value: float, of_rate: float) -> None:
        """The last two are the covariances of the state with what was measured."""
        self.value += of_value / total * error
        self.rate += of_rate / total * error
        self.variance -= of_value * of_value / total
        self._covariance -= of_value * of_rate / total
        self.rate_variance -= of_rate * of_rate / total


def even_variance(bound: float) -> float:
    """Of noise that fills its bound evenly."""
    return bound * bound / 3
