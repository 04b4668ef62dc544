"""The vehicle's half of the safety kernel, as the controller runs it.

It hands on the raw odometry and the pieces. What the estimating code doubts can take `holds` away,
and nothing here can give it.
"""

import math

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.proof.limits import vehicle_limits
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.safety.monitor import Monitor, Proof
from secure_fusion_ros.safety.survey import Tally
from secure_fusion_ros.safety.vote import Piece


class Kernel:
    def __init__(self, config: CaccConfig) -> None:
        self._config = config
        self._restart()
        self.state = Proof.OFF

    @property
    def margin(self) -> float:
        """The least gap that can follow from the last command, in m."""
        return self.monitor.least_gap

    def _restart(self) -> None:
        self.monitor = Monitor(vehicle_limits(self._config), drops_back=not self._config.follow)
        self._is_reckoning = False
        self.pieces: tuple[Piece, ...] = ()
        """The last that it was given."""

    def watch(self, inputs: Inputs, reckoned_speed: float, now: int) -> None:
        """Take this step's news, in every mode.

        Without odometry nothing is promised, and the floors go on from the `reckoned_speed`. They
        would otherwise make an emergency of a controlled stop. They start afresh once it is back.
        """
        speed = inputs.speed.get(now, self._config.speed_input.timeout)
        if not math.isnan(speed):
            if self._is_reckoning:
                self._restart()
            self.monitor.odometry.add(speed, inputs.speed.time, now)
        elif self._is_reckoning or not self.monitor.odometry.is_fresh(now):
            self._is_reckoning = True
            self.monitor.odometry.add(reckoned_speed, now, now)
        for fused in sorted(inputs.new_rounds, key=lambda each: each.time_ns):
            if fused.pieces:
                self.pieces = fused.pieces
                self.monitor.take(fused.tally, now)
            if fused.sight and math.isnan(fused.sight.width):
                self.monitor.take(Tally(fused.time_ns, ()), now)

    def stand_by(self) -> None:
        """Someone else drives, and may leave the envelope."""
        self.monitor.stand_by()
        self.state = Proof.OFF

    def limit(self, wish: float, doubt: Proof | None) -> float:
        """The command to give in place of `wish`. Call `monitor.advance` first."""
        command, proof = self.monitor.limit(wish)
        self.state = Proof.NO_SPEED if self._is_reckoning else doubt or Proof(proof)
        return command
