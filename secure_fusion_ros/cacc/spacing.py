"""The gap that we aim for, and how it moves from one value to another."""

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.lead.lead import Lead
from secure_fusion_ros.common.numbers import approach, clamp

OPENING_RATE, CLOSING_RATE = 0.1, 0.05
"""How fast the headway changes, in s/s."""
BACK_OFF_SPEED, BACK_OFF_TIME = 0.8, 0.9
"""While it opens, the law is asked to fall back by up to this many m/s, within about this many s.
Left to the spacing error, that would begin seconds later, although the gap is shortest now."""
PREVIEW = 2.0
"""A gap takes about this many s to open. The provable headway grows with the speed, so we aim for
that of the speed which we will have by then."""


class Spacing:
    def __init__(self, config: CaccConfig) -> None:
        self.headway, self.at_rest = config.headway, config.gap_at_rest
        self.back_off = 0.0

    def move(
        self,
        config: CaccConfig,
        lead: Lead | None,
        speed: float,
        least: tuple[float, float],
        engaging: bool,
        dt: float,
    ) -> None:
        """`least` is the distance at rest and the headway that must be kept in any mode."""
        self.at_rest, least_headway = least
        shortest = max(config.headway, least_headway)
        longest = max(shortest, config.acc_headway)
        back_off = 0.0
        if lead is None:
            self.headway = longest
        elif engaging:
            self.headway = clamp(self._present(config, lead, speed), config.headway, longest)
        else:
            aim = shortest if lead.cooperative else longest
            # Room that we have and will need is not given up first.
            self.headway = max(self.headway, min(self._present(config, lead, speed), aim))
            opening = clamp((aim - self.headway) / dt, -CLOSING_RATE, OPENING_RATE) if dt else 0.0
            self.headway += opening * dt
            back_off = clamp(opening * speed, 0.0, BACK_OFF_SPEED)
        self.back_off = approach(self.back_off, back_off, BACK_OFF_TIME, dt)

    def _present(self, config: CaccConfig, lead: Lead, speed: float) -> float:
        return (lead.gap - self.at_rest) / speed if speed > config.size else 0.0
