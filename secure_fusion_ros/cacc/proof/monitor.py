"""The envelope at work: which floors bind us, and whether the proof holds now."""

import math

from secure_fusion_ros.bounds.round import MAX_GAP, Round, Sight
from secure_fusion_ros.cacc.config import CaccConfig, Safety
from secure_fusion_ros.cacc.own_motion import OwnMotion
from secure_fusion_ros.cacc.proof.easing import Easing
from secure_fusion_ros.cacc.proof.floor import Floor, Floors, Place
from secure_fusion_ros.cacc.proof.price import (
    assumptions,
    kept_margin,
    learning_time,
    our_point,
    provable_gap,
)
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.numbers import approach
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.safety.envelope import (
    Outlook,
    least_gap,
    look_ahead,
    safe_command,
)
from secure_fusion_ros.safety.monitor import Proof

SIGHT_TIME = 3.0
"""The bounds' usual width and age are those of about this many s. They set no limit."""


class ProofMonitor:
    def __init__(self, config: CaccConfig) -> None:
        self.config = config
        self.state = Proof.OFF
        self.margin = math.nan
        """The least gap that can follow from the last command, in m."""
        self.sight: Sight | None = None
        self._floors, self._easing = Floors(config), Easing(config)
        self._bounds_arrival = NEVER
        self._watched = 0.0
        """For how long there has been a car ahead, in s."""

    @property
    def free_road(self) -> float:
        """How far the road is seen to be clear, if a car may stand just beyond that."""
        boxes = [box for floor in self._floors.all[:1] for box in floor.boxes]
        return min((box.gaps[0] for box in boxes if box.gaps[1] >= MAX_GAP), default=math.inf)

    def watch(self, inputs: Inputs, own: OwnMotion, now: int, dt: float) -> None:
        """Take this step's rounds, in every mode."""
        if inputs.round.pieces and inputs.age(now) <= 2 * self.config.gap_timeout:
            self._learn_sight(inputs.round, max(inputs.age(now), 0.0), dt)
        if self.config.safety is not Safety.PROVEN or not own.heard:
            return
        self._floors.age(Place(now, own.odometer, own.speed))
        for fused in sorted(inputs.new_rounds, key=lambda each: each.time_ns):
            time = min(fused.time_ns, now)
            if fused.pieces and own.remembers(time):
                self._floors.take(fused, Place(time, *own.motion_at(time)))
                self._bounds_arrival = now
        if self._floors.all and self.sight:
            self._easing.watch(self._floors.all[0], self.sight, now, dt)

    def stand_by(self) -> None:
        """Someone else drives, and may leave the envelope."""
        self.state, self.margin = Proof.OFF, math.nan
        for floor in self._floors.all:
            floor.binds = False

    def doubt_bounds(self) -> None:
        """They deny a car that q + 1 sensors saw a moment ago. The floors stay as they are."""
        self.state = Proof.NO_BOUNDS

    def limit(
        self, wanted: float, previous: float, inputs: Inputs, own: OwnMotion, now: int
    ) -> float:
        """The command to give in place of `wanted`. Once inside an envelope, we stay inside."""
        config, floors = self.config, self._floors
        assumed, kept = assumptions(config, own.disturbance), kept_margin(config)
        ours = our_point(config, own.top_speed, own.driveline.acceleration + assumed.push)
        committed, outlooks = own.driveline.committed(now), []
        for floor in floors.all:
            if floors.is_hidden(floor):
                continue
            outlook = Outlook(ours, floor.motion, floor.motion.position - ours.position)
            outlook = look_ahead(outlook, committed, assumed)
            if not floor.binds:
                entry = self._entry_margin(floor, own, inputs.age(now), now)
                floor.binds = least_gap(outlook, wanted, assumed) >= entry
            if floor.binds and self.sight:
                if stall := self._easing.stall_time(floor, own.speed, self.sight, now):
                    wanted = self._easing.command(outlook, wanted, previous, stall, assumed)
                wanted = safe_command(outlook, wanted, previous, kept, assumed)
            if floor.binds or floor is floors.all[0]:
                outlooks.append(outlook)
        self.margin = min((least_gap(each, wanted, assumed) for each in outlooks), default=math.nan)
        self.state = self._state(inputs, own, now)
        return wanted

    def _entry_margin(self, floor: Floor, own: OwnMotion, age: float, now: int) -> float:
        """Room for the time in which the floor may not rise. Entering with less means braking."""
        config, sight = self.config, self.sight
        if not floor.boxes or sight is None:
            return math.inf
        learning = learning_time(sight, assumptions(config)) - (now - floor.since) / SECOND
        blind = sight.age + (max(learning, 0.0) if floor.boxes[0].gaps[1] < MAX_GAP else 0.0)
        if floor.motion.position + sight.width >= provable_gap(config, sight, own.speed):
            blind -= min(age, sight.age)  # We will not fall back further, so none is to spare.
        return kept_margin(config) + max(own.speed, 0.0) * blind

    def _state(self, inputs: Inputs, own: OwnMotion, now: int) -> Proof:
        fused = inputs.round
        if not own.measured:
            return Proof.NO_SPEED
        if own.driver_acts:
            return Proof.OFF
        if fused.sight and math.isnan(fused.sight.width):
            return Proof.NO_QUORUM
        if now - self._bounds_arrival > self.config.gap_timeout * SECOND:
            return Proof.NO_BOUNDS
        holds = self._floors.all[0].binds and self.margin >= self.config.margin
        return Proof.HOLDS if holds else Proof.TOO_CLOSE

    def _learn_sight(self, fused: Round, age: float, dt: float) -> None:
        """A fusion that does not say how well it sees is judged by its bounds."""
        width = 0.0 if fused.upper == math.inf else fused.upper - fused.lower
        told = fused.sight or Sight(min(width, fused.lower + self.config.margin))
        if math.isnan(told.width):
            return
        age = max(age, told.age - 1 / self.config.rate)
        usual = self.sight or Sight(0.0, age)
        width, rate_width = usual.width, usual.rate_width
        if fused.pieces[0].high < math.inf:
            self._watched += dt
            width += (told.width - width) * dt / (min(self._watched, SIGHT_TIME) or math.inf)
            rate_width = told.rate_width
        self.sight = Sight(width, max(age, approach(usual.age, age, SIGHT_TIME, dt)), rate_width)
