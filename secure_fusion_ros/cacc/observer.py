"""The predecessor's speed and acceleration, from the secured gap and our own speed alone."""

import math

from secure_fusion_ros.cacc.law import approach

GAP_VARIANCE = 0.25**2
JERK_DENSITY = 0.3
"""In m²/s⁵, for calm driving: low enough that the gap's noise does not reach the passengers."""
SURPRISE_TIME = 0.1
"""The surprise is the mean innovation over this many s."""
SURPRISE, MAX_BOOST = 0.15, 100.0
"""A surprise of about this many m widens the filter, by up to this factor, for ordinary braking."""
PROVEN_SURPRISE, CLOSE_SURPRISE, FAR_SURPRISE = 0.15, 0.3, 0.5
"""What counts as a hard manoeuvre. The first needs a prediction outside the gap's guaranteed
bounds, which no lying sensor can feign. The last is for a gap that leaves time to be sure."""
MANOEUVRE_AGE, MANOEUVRE_VARIANCE = 0.4, 5.0**2
"""When it is noticed, it is taken to have begun this many s ago, with about this many m/s²."""
JUMP = 2.5
"""A gap this many m from its prediction, beyond the filter's own doubt, is another target."""
NEW_SPEED_VARIANCE, NEW_ACCELERATION_VARIANCE = 15.0**2, 1.0


class LeadObserver:
    """A Kalman filter on gap, lead speed and lead acceleration, written out for speed.

    Our own speed is a known input, so the filter's lag is not part of our own control loop.
    """

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.gap = self.speed = math.nan
        self.acceleration = self._surprise = self._since_manoeuvre = 0.0
        self._covariance = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    @property
    def speed_doubt(self) -> float:
        """Standard deviation of `speed`, in m/s."""
        return math.sqrt(max(self._covariance[3], 0.0))

    def predict(self, own_speed: float, dt: float) -> None:
        if self.speed <= 0.0 and self.acceleration < 0.0:
            self.acceleration = 0.0  # A car that has braked to rest does not go on backwards.
        self._since_manoeuvre += dt
        half = dt * dt / 2
        self.gap += (self.speed - own_speed) * dt + self.acceleration * half
        self.speed += self.acceleration * dt

        gg, gv, ga, vv, va, aa = self._covariance
        boost = min(1.0 + (self._surprise / SURPRISE) ** 6, MAX_BOOST)
        # F P F', row by row.
        g0, g1, g2 = gg + dt * gv + half * ga, gv + dt * vv + half * va, ga + dt * va + half * aa
        v1, v2 = vv + dt * va, va + dt * aa
        self._covariance = (
            g0 + dt * g1 + half * g2,
            g1 + dt * g2,
            g2,
            v1 + dt * v2,
            v2,
            aa + JERK_DENSITY * boost * dt,
        )

    def correct(
        self,
        gap: float,
        weight: float,
        bounds: tuple[float, float] | None,
        own_speed: float,
        interval: float,
    ) -> bool:
        """Take a gap, measured `interval` s after the last. Says whether the target is new.

        `weight` is 1 for a gap of the usual precision, and less for a vaguer one. `bounds` hold the
        true gap. Give them only while it is short: they make the filter nervous.
        """
        gg, gv, ga, vv, va, aa = self._covariance
        innovation = gap - self.gap
        if not abs(innovation) <= JUMP + 3 * math.sqrt(max(gg, 0.0)):
            self.forget()
            self.gap, self.speed = gap, own_speed
            self._covariance = (
                GAP_VARIANCE,
                0,
                0,
                NEW_SPEED_VARIANCE,
                0,
                NEW_ACCELERATION_VARIANCE,
            )
            return True
        self._surprise = approach(
            self._surprise, innovation, max(SURPRISE_TIME, 4 * interval), interval * weight
        )
        if self._since_manoeuvre > MANOEUVRE_AGE and self._shows_manoeuvre(bounds):
            self._since_manoeuvre = 0.0
            g, v, variance = MANOEUVRE_AGE**2 / 2, MANOEUVRE_AGE, MANOEUVRE_VARIANCE
            gg, gv, ga = gg + variance * g * g, gv + variance * g * v, ga + variance * g
            vv, va, aa = vv + variance * v * v, va + variance * v, aa + variance
        total = gg + GAP_VARIANCE / weight
        k0, k1, k2 = gg / total, gv / total, ga / total
        self.gap += k0 * innovation
        self.speed += k1 * innovation
        self.acceleration += k2 * innovation
        self._covariance = (
            gg - k0 * gg,
            gv - k0 * gv,
            ga - k0 * ga,
            vv - k1 * gv,
            va - k1 * ga,
            aa - k2 * ga,
        )
        return False

    def _shows_manoeuvre(self, bounds: tuple[float, float] | None) -> bool:
        if bounds is None:
            return abs(self._surprise) > FAR_SURPRISE
        outside = self.gap > bounds[1] if self._surprise < 0.0 else self.gap < bounds[0]
        return abs(self._surprise) > (PROVEN_SURPRISE if outside else CLOSE_SURPRISE)
