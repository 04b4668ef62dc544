"""A Kalman filter on the gap and its rate."""

import numpy as np

ACCELERATION_DENSITY = 0.5
"""In m²/s³. With it, a 10 Hz sensor's readings still fit the prediction under full braking."""
UNKNOWN_RATE_VARIANCE = 20.0**2
GAP, RATE = np.eye(2)
"""What a measurement can be of."""


class GapFilter:
    def __init__(self, gap: float, variance: float) -> None:
        self.state = np.array([gap, 0.0])
        self.covariance = np.diag([variance, UNKNOWN_RATE_VARIANCE])

    def predict(self, dt: float) -> None:
        step = np.array([[1.0, dt], [0.0, 1.0]])
        noise = ACCELERATION_DENSITY * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        self.state = step @ self.state
        self.covariance = step @ self.covariance @ step.T + noise

    def expects(self, row: np.ndarray) -> tuple[float, float]:
        """The mean and the variance of `row` times the state."""
        return float(row @ self.state), float(row @ self.covariance @ row)

    def correct(self, row: np.ndarray, measured: float, variance: float) -> None:
        shared = self.covariance @ row
        gain = shared / (row @ shared + variance)
        self.state = self.state + gain * (measured - row @ self.state)
        self.covariance = self.covariance - np.outer(gain, shared)
